"""Train a linear metering policy by random search, and compare it with Set-PC and ALINEA."""

import argparse

import gymnasium
import numpy as np

import setpc_sumo.gym

TRAINING_SEEDS = (1, 2)


def linear(weights):
    """Return the policy with these weights: a row for each ramp, whose last number is a constant."""
    return lambda observation: np.clip(weights @ np.append(observation, 1), -1, 1)


def hours_spent(env, policy):
    """Return the mean time spent. Every policy meets the same traffic, so that luck does not choose."""
    total = 0.0
    for seed in TRAINING_SEEDS:
        (observation, _), over = env.reset(seed=seed), False
        while not over:
            observation, reward, terminated, truncated, _ = env.step(policy(observation))
            total, over = total - reward, terminated or truncated
    return total / len(TRAINING_SEEDS)


def train(env, trials):
    """Try random changes to the best weights so far, and keep each that saves time."""
    names, random = env.unwrapped.feature_names, np.random.default_rng(0)
    best = np.zeros((*env.action_space.shape, len(names) + 1))
    least = hours_spent(env, linear(best))
    # Densities are shares of the jam density, and so vary far less than the other numbers.
    spread = np.array([2.0 if name.startswith("density") else 0.3 for name in [*names, "constant"]])
    for trial in range(1, trials + 1):
        weights = best + spread * random.normal(size=best.shape)
        if (hours := hours_spent(env, linear(weights))) < least:
            best, least = weights, hours
        print(f"Trial {trial}: {hours:.1f} veh-h, and the best is {least:.1f}", flush=True)
    return linear(best)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=25)
    parser.add_argument("--end", type=float, help="seconds to simulate; the whole peak if left out")
    parser.add_argument("--seeds", default="11-15", help="for the comparison")
    parser.add_argument("--jobs", type=int, help="runs at once in the comparison")
    parser.add_argument("--out", default="results/policy")
    flags = parser.parse_args()

    scenario = setpc_sumo.load_scenario("merge", {"end_s": flags.end} if flags.end else {})
    with gymnasium.make("setpc_sumo/RampMetering-v0", scenario=scenario) as env:
        learnt = env.unwrapped.as_controller(train(env, flags.trials))
    controllers = {"none": "none", "alinea": "alinea", "setpc": "setpc", "learnt": learnt}
    comparison = setpc_sumo.compare(
        scenario, controllers, seeds=flags.seeds, subject="learnt", jobs=flags.jobs, out=flags.out
    )
    print(comparison.to_pandas("runs").groupby("controller")["delay_veh_h"].mean().round(1))
    print(f"The report is {flags.out}/report.html")
