"""Two ramps share a street, which holds 40 waiting vehicles in all and can feed them 1,500 veh/h."""

import pyomo.environ as pyo

import setpc_sumo


def share_a_street(model, freeway):
    model.street = pyo.ConstraintList()
    for k in model.steps:
        model.street.add(model.queue_veh[k, "on3"] + model.queue_veh[k, "on4"] <= 40)
        model.street.add(model.rate_veh_h[k, "on3"] + model.rate_veh_h[k, "on4"] <= 1500)


scenario = setpc_sumo.load_scenario("four-cell", {"end_s": 300})
result = setpc_sumo.run(scenario, setpc_sumo.controller("setpc", extend_model=share_a_street))
rates = result.to_pandas("ramps").pivot(index="time_s", columns="ramp", values="rate_veh_h")
print(f"Greatest joint rate: {(rates['on3'] + rates['on4']).max():.0f} veh/h")
print(f"Fallbacks: {result.summary['fallback_steps']}")
