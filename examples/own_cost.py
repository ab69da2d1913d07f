"""A cost of one's own: each vehicle beyond the fifth on a ramp counts twenty times over."""

import pyomo.environ as pyo

import setpc_sumo


def dislike_long_queues(model, freeway):
    ramps = [ramp for ramp, metered in zip(freeway.ramps.ids, freeway.ramps.metered, strict=True) if metered]
    model.beyond = pyo.Var(model.steps, ramps, domain=pyo.NonNegativeReals)
    model.counts_beyond = pyo.Constraint(
        model.steps, ramps, rule=lambda m, k, ramp: m.beyond[k, ramp] >= m.queue_veh[k, ramp] - 5
    )
    # Set-PC's own cost is 1 for each vehicle on the road in each step of the plan.
    model.extra_cost += 20 * pyo.quicksum(model.beyond.values())


scenario = setpc_sumo.load_scenario("four-cell", {"end_s": 300})
for label, settings in (("Set-PC", {}), ("With the cost", {"extend_model": dislike_long_queues})):
    summary = setpc_sumo.run(scenario, setpc_sumo.controller("setpc", **settings)).summary
    print(f"{label}: longest queue {summary['max_ramp_queue_veh']:.0f} vehicles")
