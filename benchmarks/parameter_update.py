"""One parameter update at L = 5 with cells 1 and 3 measured: the real-time method against the exact one.

Run from the project's root: python -m benchmarks.parameter_update [SECONDS FOR EACH BOUND]
"""

import sys
import time
import timeit

from setpc_sumo.controllers.assembly import SETPC_DUAL_MODE
from setpc_sumo.estimation.sets.exact import ExactTightener
from setpc_sumo.estimation.sets.parameters import tighten_realtime
from setpc_sumo.simulation.ctm_scenario import ctm_plant
from setpc_sumo.simulation.scenarios import load_scenario

STEPS = (5, 30)  # while the jam clears, and under the local rule
REPEATS = 200


def closed_loop_updates():
    """The box before, and the window, of the updates at STEPS."""
    scenario = load_scenario("paper-unknown", {"sensing.unmeasured_cells": ["c2", "c4"]})
    plant = ctm_plant(scenario, scenario.spec.ctm, 1)
    controller = SETPC_DUAL_MODE(scenario.freeway, **scenario.spec.controllers["setpc-dual-mode"])
    parameters = controller.estimator.parameters
    for step in range(max(STEPS) + 1):
        before = parameters.theta
        plant.advance(controller.decide(plant.observe()[0]).rate_veh_h)
        if step in STEPS:
            yield step, before, parameters.window()


def main(time_limit_s: float) -> None:
    for step, box, window in closed_loop_updates():
        timer = timeit.Timer(
            lambda box=box, window=window: tighten_realtime(box, window), timer=time.process_time
        )
        realtime_s = timer.timeit(REPEATS) / REPEATS
        tighten, started = ExactTightener("scip", time_limit_s), time.process_time()
        exact = tighten(box, window)
        exact_s = time.process_time() - started
        uncertain = box.width > 0
        kept = [
            (new.width[uncertain] / box.width[uncertain]).mean()
            for new in (tighten_realtime(box, window), exact)
        ]
        print(
            f"Step {step}: real time {1e3 * realtime_s:.3f} ms, exact {exact_s:.1f} s of CPU, "
            f"{exact_s / realtime_s:,.0f} times as long; "
            f"{tighten.unfinished} of {tighten.solves} solves timed out; "
            f"widths kept {kept[0]:.1%} and {kept[1]:.1%}"
        )


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 1.0)
