"""Readings written by hand, for the road `merge`: stations at 270, 1270, 2270, 3150 and 3270 m."""

import numpy as np

from setpc_sumo import Observation, load_scenario
from setpc_sumo.estimation.monitor import Monitor
from setpc_sumo.scenario.layouts import with_layout
from setpc_sumo.simulation.sensing import SensorModel

NONE = np.array([np.nan])


class Loops:
    """Shows steady traffic to the loops of `merge`, and keeps what a controller would see."""

    def __init__(self, layout="loops", seed=1, **keys):
        scenario = with_layout(load_scenario("merge", keys), layout)
        self.freeway, self.monitor = scenario.freeway, Monitor(scenario.freeway)
        self._sensors = SensorModel(scenario.spec.sensing, self.freeway, seed)
        self._random, self.time_s, self.seen = np.random.default_rng(0), -5.0, []

    def show(self, seconds, flow_veh_h=1800, speed_kmh=90, entering=0, passing=None, rate=1800, covered=0.0):
        """`flow_veh_h` and `speed_kmh` are one value, or one for each station. The rest is about the ramp."""
        stations = self.freeway.stations
        flow, speed = np.broadcast_arrays(flow_veh_h, speed_kmh, stations.position_m)[:2]
        entered, passed = np.array([[entering], [entering if passing is None else passing]]) / 720
        for _ in range(round(seconds / 5)):
            self.time_s += 5
            jitter = 1 + 1e-3 * self._random.random()  # real readings never repeat
            readings = Observation(
                self.time_s,
                np.full(3, np.nan),
                flow / 720,
                jitter * flow / speed / 1000 / stations.full_density_veh_m,
                speed * 1.0,
                NONE,
                entered,
                passed,
                np.empty(0),
                ramp_entrance_occupancy=jitter * (covered + entered / 20),
                ramp_entered_veh=entered,
                ramp_passage_occupancy=jitter * passed / 20,
            )
            self.seen.append(self.monitor(self._sensors(readings), np.array([rate / 720])))
        return self.seen[-1].traffic

    def faults(self):
        return {(fault["detector"], fault["fault"]) for fault in self.monitor.faults()}
