"""A controller of your own, run beside a built-in one."""

import numpy as np

import setpc_sumo


class Threshold:
    """Meter hard while the cell that a ramp feeds holds more than `limit_veh`."""

    search_space = {"limit_veh": (30.0, 70.0)}  # for `setpc-sumo tune`

    def __init__(self, freeway, limit_veh=50.0):
        self.fed_cell, self.limit_veh = freeway.ramps.cell, limit_veh

    def decide(self, observation):
        crowded = observation.cell_estimate_veh[self.fed_cell] > self.limit_veh
        return setpc_sumo.Decision(rate_veh_h=np.where(crowded, 300.0, np.inf))


setpc_sumo.register_controller("threshold", Threshold)
scenario = setpc_sumo.load_scenario("merge", {"end_s": 600, "threshold.limit_veh": 30})
for controller in ("none", "threshold"):
    result = setpc_sumo.run(scenario, controller, seed=11)
    print(controller, round(result.summary["delay_veh_h"], 2), result.to_pandas("ramps")["rate_veh_h"].min())
