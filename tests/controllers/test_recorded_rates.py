"""Every built-in controller's rates on recorded readings, so that no change of behaviour goes unnoticed.

After a change that is meant, record the rates again: python -m tests.controllers.test_recorded_rates
"""

from pathlib import Path

import numpy as np
import pytest

from setpc_sumo import Observation, load_scenario, run
from setpc_sumo.controllers.registry import BUILT_IN, make_controller
from setpc_sumo.estimation.monitor import Monitor
from setpc_sumo.interfaces import DETECTOR_FIELDS
from setpc_sumo.scenario.layouts import with_layout

RECORD = Path(__file__).with_name("recorded_rates.npz")
READINGS = sorted({"time_s", "exit_passed_veh"}.union(*DETECTOR_FIELDS.values()))
# A jam that clears, with perfect and with field detectors, and the paper's case on the CTM.
CASES = {
    "perfect": ("four-cell", "all", 420),
    "field": ("four-cell", "field", 420),
    "ctm": ("paper-known", "all", 1200),
}
SLOW = ("setpc-paper", "mpc-mhe", "mpc-joint-mhe")  # these get every case's first steps alone


def scenario_of(case):
    name, layout, end_s = CASES[case]
    return with_layout(load_scenario(name, {"end_s": end_s}), layout)


def rates(case, name, record):
    scenario = scenario_of(case)
    freeway, steps = scenario.freeway, 12 if name in SLOW else None
    controller = make_controller(name, freeway, scenario.spec.controllers.get(name, {}))
    monitor, columns = Monitor(freeway), [record[f"{case} {field}"][:steps] for field in READINGS]
    seen = (
        monitor(Observation(**dict(zip(READINGS, readings, strict=True))), rate)
        for rate, *readings in zip(record[f"{case} metered"], *columns, strict=False)
    )
    return np.minimum([controller.decide(observation).rate_veh_h for observation in seen], 2400)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_controller_gives_its_recorded_rates(name):
    record = np.load(RECORD)
    for case in CASES:
        differs = np.abs(rates(case, name, record) - record[f"{case} rates of {name}"]) > 1
        # Where an LP has several optima, another processor may find another one.
        assert differs.mean() <= (0.1 if name.startswith(("setpc", "mpc")) else 0), case


def test_set_pc_removes_half_of_the_delay_in_a_whole_peak():
    none, setpc = (run("four-cell", name, seed=1).summary for name in ("none", "setpc"))
    assert setpc["delay_veh_h"] < 0.5 * none["delay_veh_h"] and setpc["fallback_steps"] == 0


class Recorder:
    def __init__(self, scenario):
        self._controller = make_controller(
            "setpc", scenario.freeway, scenario.spec.controllers.get("setpc", {})
        )
        self.seen = []

    def decide(self, observation):
        self.seen.append(observation)
        return self._controller.decide(observation)


if __name__ == "__main__":
    arrays = {}
    for each in CASES:
        recorder, road = Recorder(scenario_of(each)), scenario_of(each).freeway
        applied = run(scenario_of(each), recorder).to_pandas("ramps")["rate_veh_h"].to_numpy()
        applied = road.to_per_step(applied.reshape(len(recorder.seen), -1))
        arrays[f"{each} metered"] = np.vstack([road.ramps.max_rate, applied[:-1]])
        arrays |= {
            f"{each} {field}": np.array([getattr(o, field) for o in recorder.seen]) for field in READINGS
        }
        arrays |= {f"{each} rates of {name}": rates(each, name, arrays) for name in BUILT_IN}
    np.savez_compressed(RECORD, **arrays)
