"""Loops that miscount, entrance loops, and the record of what a controller believed."""

import numpy as np
import pytest

from setpc_sumo import Decision, load_scenario, run
from setpc_sumo.model.box import Box
from setpc_sumo.model.ctm import CAPACITY
from tests.support.commands import copy_scenario, edit


class Watcher:
    def __init__(self, rate_veh_h):
        self.rate_veh_h, self.seen = rate_veh_h, []

    def decide(self, observation):
        self.seen.append(observation)
        return Decision(np.full(len(observation.ramp_count_veh), self.rate_veh_h))

    def total(self, name):
        return np.nansum([getattr(observation, name) for observation in self.seen], axis=0)


def test_each_loop_site_miscounts_by_its_own_fixed_share():
    exact, biased, other_seed = Watcher(np.inf), Watcher(np.inf), Watcher(np.inf)
    for watcher, bias, seed in ((exact, 0, 1), (biased, 0.1, 1), (other_seed, 0.1, 2)):
        keys = {"end_s": 180, "sensing.loop_bias": bias, "sensing.speed_error": bias}
        run(load_scenario("four-cell", keys), watcher, seed=seed)
    names = (
        "station_passed_veh",
        "station_occupancy",
        "ramp_passed_veh",
        "ramp_entered_veh",
        "exit_passed_veh",
    )
    share = {name: biased.total(name) / exact.total(name) - 1 for name in (*names, "station_speed_kmh")}
    np.testing.assert_allclose(share["station_passed_veh"], share.pop("station_occupancy"))
    every = np.concatenate(list(share.values()))
    assert len(set(every.round(6))) == len(every) and -0.11 <= every.min() < 0 < every.max() <= 0.11
    assert min(read.ramp_arrived_veh.min() for read in biased.seen) >= 0
    stored = biased.total("ramp_arrived_veh") - biased.total("ramp_passed_veh")
    np.testing.assert_allclose(
        stored, exact.total("ramp_arrived_veh") - exact.total("ramp_passed_veh"), atol=0.5
    )
    counted = other_seed.total("station_passed_veh")[0] / (1 + share["station_passed_veh"][0])
    assert counted != pytest.approx(round(counted))


def test_a_meter_is_off_by_its_own_loops_miscount():
    watcher = Watcher(500.0)
    scenario = load_scenario("four-cell", {"end_s": 900, "demand_scale": 1.3, "sensing.loop_bias": 0.3})
    run(scenario, watcher, seed=2)
    counted = np.array([seen.ramp_passed_veh[3] for seen in watcher.seen if seen.time_s > 180])
    gain = counted[counted > 0].min()
    assert abs(gain - 1) > 0.08 and counted.sum() == pytest.approx(100, abs=3)


def test_entrance_loops_show_a_queue_that_reaches_them(tmp_path):
    path = copy_scenario("merge", tmp_path)
    loops = [f'<inductionLoop id="at{m}" lane="storage_0" pos="-{m}" file="NUL"/>' for m in (60, 900)]
    edit(tmp_path / "merge.add.xml", "</additional>", "".join(loops) + "</additional>")
    occupancy = {}
    for names in (["at900"], ["at900", "at60"], []):
        watcher = Watcher(0.0)
        overrides = {"end_s": 480, "demand_scale": 1.3, "on_ramps.ramp.entrance_loops": names}
        run(load_scenario(path, overrides), watcher)
        occupancy[len(names)] = np.mean([o.ramp_entrance_occupancy for o in watcher.seen if o.time_s > 390])
    assert 0 < occupancy[1] < 0.1 and occupancy[2] > 0.2 and np.isnan(occupancy[0])


def test_parameters_get_a_row_for_each_noticeable_change_and_for_the_last_value():
    scenario = load_scenario("paper-known", {"end_s": 6000})
    freeway = scenario.freeway

    class Drifting:
        def decide(self, observation):
            best = freeway.theta_best.copy()
            best[CAPACITY, 0] *= 1 + 0.035 * observation.time_s / 6000
            bounds = Box(0.5 * freeway.theta_best, 1.5 * freeway.theta_best)
            return Decision(np.full(4, np.inf), parameter_set=bounds, parameter_estimate=best)

    table = run(scenario, Drifting()).to_pandas("parameters")
    first = table.query("time_s == 0 and cell == 'c1' and parameter == 'capacity_veh_h'").iloc[0]
    assert (first["lower"], first["upper"]) == pytest.approx((0.5 * first["best"], 1.5 * first["best"]))
    later = table.query("time_s > 0")["best"] / first["best"]
    np.testing.assert_allclose(later, [1.01, 1.02, 1.03, 1.035], atol=0.002)
