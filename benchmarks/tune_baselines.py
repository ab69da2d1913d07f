"""Tune every feedback baseline on every bundled SUMO road, and keep the settings in benchmarks/tuned.toml.

Run from the project's root: python -m benchmarks.tune_baselines [ROAD]... [--trials N] [--seeds 1-5]
"""

import argparse

import tomlkit

from benchmarks.catalogue import BASELINES, BUNDLED, OUT, TUNED, seed_range
from setpc_sumo import load_scenario
from setpc_sumo.studies.tune.tuning import tune


def tune_road(road: str, trials: int | None, seeds: range, names: list[str]) -> None:
    scenario, tables = load_scenario(road), tomlkit.table(is_super_table=True)
    for name in names:
        if name == "hero" and len(scenario.spec.on_ramps) == 1:
            tables[name] = dict(tables["pi-alinea"])  # with one ramp they are the same law
            continue
        trials_file = OUT / f"{road}-{name}-trials.csv"
        found = tune(scenario, name, trials_file=trials_file, store=OUT / "runs", seeds=seeds, trials=trials)
        tables[name] = found.best.settings
        seeds_text = f"seeds {seeds[0]}-{seeds[-1]}, confirmed on {found.fresh_seeds or 'none'}"
        tables[name].comment(f"{len(found.trials)} trials on {seeds_text}")
        print(road, name, found.best.settings or "its defaults", *found.warnings, flush=True)
    document = tomlkit.parse(TUNED.read_text(encoding="utf-8") if TUNED.exists() else "")
    document[road] = tables
    TUNED.write_text(tomlkit.dumps(document), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("roads", nargs="*", default=BUNDLED)
    parser.add_argument("--trials", type=int, help="left out: the default of `setpc-sumo tune`")
    parser.add_argument("--seeds", type=seed_range, default="1-5")
    parser.add_argument("--controllers", default=",".join(BASELINES))
    arguments = parser.parse_args()
    OUT.mkdir(parents=True, exist_ok=True)
    for chosen in arguments.roads:
        tune_road(chosen, arguments.trials, arguments.seeds, arguments.controllers.split(","))
