"""How fast the Gymnasium environment simulates, as a share of `run` with the controller `fixed`.

    python benchmarks/gym_speed.py [--scenario merge] [--end 900] [--repeats 15]

Both hold the same rate on the same seed, so they simulate the same traffic. Times are processor time, with
SUMO's start. On a busy machine even that varies twofold, so the ways take turns, and each share is the median
over the rounds. The target is 80%.
"""

import argparse
import time
from functools import partial

import gymnasium
import numpy as np

import setpc_sumo.gym

TARGET = 0.8


def episode(scenario, period_s):
    """Hold each meter at the rate of `fixed`, and return the summary."""
    action = [
        2
        * (900 * ramp.lanes - ramp.applied_min_rate_veh_h)
        / (ramp.applied_max_rate_veh_h - ramp.applied_min_rate_veh_h)
        - 1
        for ramp in scenario.spec.on_ramps
        if ramp.metered
    ]
    with gymnasium.make("setpc_sumo/RampMetering-v0", scenario=scenario, action_period_s=period_s) as env:
        _, info = env.reset(seed=1)
        while "summary" not in info:
            *_, info = env.step(action)
    return info["summary"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="merge")
    parser.add_argument("--end", type=float, default=900)
    parser.add_argument("--repeats", type=int, default=15)
    flags = parser.parse_args()
    scenario = setpc_sumo.load_scenario(flags.scenario, {"end_s": flags.end, "fixed.rate_veh_h": 900})
    ways = {
        "run with fixed": lambda: setpc_sumo.run(scenario, "fixed", seed=1).summary,
        "environment, default period": partial(episode, scenario, None),
        "environment, an action a step": partial(episode, scenario, scenario.spec.step_s),
    }
    speeds, delays = {name: [] for name in ways}, {}
    for _ in range(flags.repeats):
        for name, simulate in ways.items():
            started_s = time.process_time()
            summary = simulate()
            speeds[name].append(summary["decisions"] / (time.process_time() - started_s))
            delays[name] = summary["delay_veh_h"]
    shares = {name: np.median(np.divide(own, speeds["run with fixed"])) for name, own in speeds.items()}
    for name, share in shares.items():
        speed = np.median(speeds[name])
        print(f"{name:30} {speed:6.0f} control steps/s {share:5.0%}   delay {delays[name]:.2f} veh-h")
    print("Target met." if min(shares.values()) >= TARGET else "Target missed.")
    return int(min(shares.values()) < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
