"""The comparisons of the README and docs/results.md, as Markdown tables.

Run from the project's root: python -m benchmarks.comparisons [TABLE]... [--seeds 101-120]
Runs are kept under results/, so the same command resumes.
"""

import argparse
import re
import shutil
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import gmean

from benchmarks.catalogue import BASELINES, OUT, ROADS, TUNED, road, row, seed_range
from setpc_sumo import calibrate
from setpc_sumo.batch.jobs import run_queue
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.ctm import CAPACITY
from setpc_sumo.scenario.layouts import with_layout
from setpc_sumo.scenario.learnt import with_parameters
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.stored.statistics import paired_difference

DELAY, TIME_SPENT, OVERFLOW = "delay_veh_h", "total_time_spent_veh_h", "ramp_overflow_veh_h"
FIELD_ROADS = ("urban", "merge", "four-cell", "corridor", "two-merges", "short-chain")
STRONGEST = ("pi-alinea", "metaline", "hero")
SHORT_RAMPS = ("urban", "short-chain", "short-last-ramp")
TEXTBOOK_ALINEA = {"controllers.alinea": {"source": "occupancy"}}


class Runs:
    """The summaries of one controller on one scenario, in the order of the seeds."""

    def __init__(self, scenario: Scenario, controller: str, seeds: range) -> None:
        if controller == "hero" and len(scenario.spec.on_ramps) == 1:
            controller = "pi-alinea"  # with one ramp they are the same law
        with run_queue(scenario, OUT / "runs") as queue:
            keys = [queue.submit(scenario, controller, seed) for seed in seeds]
            if not queue.wait(keys):
                raise KeyboardInterrupt
        for error in filter(None, (queue.outcomes[key].error for key in keys)):
            raise error
        self.summaries: list[Any] = [queue.outcomes[key].summary for key in keys]
        self.delay = self[DELAY]

    def __getitem__(self, key: str) -> Array:
        return np.array([summary[key] for summary in self.summaries], dtype=float)


def tuned(name: str, layout: str = "all") -> Scenario:
    tables = tomllib.loads(TUNED.read_text(encoding="utf-8")).get(name, {})
    return with_layout(road(name).with_overrides({"controllers": tables}), layout)


def change(ours: Array, theirs: Array) -> str:
    """Return the change of the mean in percent, with its paired 95% interval."""
    found = paired_difference(list(ours), list(theirs))
    mean, lower, upper = (found[f"{end}_percent"] for end in ("difference", "lower", "upper"))
    return f"{mean:+.0f}% ({'unbounded' if lower is None else f'{lower:+.0f} to {upper:+.0f}'})"


def overall(ours: Sequence[Array], theirs: Sequence[Array]) -> str:
    """Return the change as a geometric mean over roads, with a 95% interval from resampling the seeds."""
    random, ratios, resampled = np.random.default_rng(0), [], []
    for top, bottom in zip(ours, theirs, strict=True):
        drawn = random.integers(len(top), size=(2000, len(top)))
        ratios.append(top.mean() / bottom.mean())
        resampled.append(top[drawn].mean(axis=1) / bottom[drawn].mean(axis=1))
    lower, upper = 100 * np.quantile(gmean(resampled), [0.025, 0.975]) - 100
    return f"{100 * gmean(ratios) - 100:+.0f}% ({lower:+.0f} to {upper:+.0f})"


def roads(seeds: range) -> Iterator[str]:
    """Every road with perfect detectors. ALINEA and AD-ALINEA trail the others, and are left out."""
    controllers, delays = ("setpc", *STRONGEST, "none"), []
    yield row("Delay", *controllers, "Against the best", "Longest wait", "Time spent", "Overflow", "Skill")
    for name in ROADS:
        runs = {controller: Runs(tuned(name), controller, seeds) for controller in controllers}
        setpc, none = runs["setpc"], runs["none"]
        best = min((runs[controller].delay for controller in STRONGEST), key=np.mean)
        delays.append({controller: found.delay for controller, found in runs.items()})
        yield row(
            *(name, *(found.delay.mean() for found in runs.values()), change(setpc.delay, best)),
            f"{setpc['max_ramp_wait_s'].max():.0f} s",
            f"{setpc[TIME_SPENT].mean() / none[TIME_SPENT].mean() - 1:+.1%}",
            f"{setpc[OVERFLOW].mean():.1f} / {none[OVERFLOW].mean():.1f}",
            f"{setpc['model_skill'].mean():.2f}",
        )
    ours = [delay["setpc"] for delay in delays]
    yield row(
        "Set-PC against it", "", *(overall(ours, [delay[c] for delay in delays]) for c in controllers[1:])
    )


def urban(seeds: range) -> Iterator[str]:
    """The road with real ramps, with both kinds of detectors."""
    yield row(
        "Detectors", "Controller", "Delay", "Set-PC against it", "Longest wait", "Over the limit", "Blocked"
    )
    for layout in ("all", "field"):
        setpc = Runs(tuned("urban", layout), "setpc", seeds)
        for controller in ("setpc", *BASELINES, *["none"] * (layout == "all")):
            runs = Runs(tuned("urban", layout), controller, seeds)
            longest_s = max(w["max_unblocked_s"] for s in runs.summaries for w in s["ramp_waits"].values())
            over = (int(runs[key].sum()) for key in ("waits_over_limit", "waits_over_limit_blocked"))
            yield row(
                layout,
                controller,
                runs.delay.mean(),
                change(setpc.delay, runs.delay),
                f"{longest_s:.0f} s",
                *over,
            )


def loops(seeds: range) -> Iterator[str]:
    """Set-PC with field detectors, against itself with perfect ones and against ALINEA on occupancy."""
    yield row(
        "Delay", "Perfect", "Field", "Change", "Textbook ALINEA", "Set-PC against it", "Coverage", "Width"
    )
    pairs = []
    for name in FIELD_ROADS:
        perfect, field = (Runs(tuned(name, layout), "setpc", seeds) for layout in ("all", "field"))
        textbook = Runs(tuned(name, "field").with_overrides(TEXTBOOK_ALINEA), "alinea", seeds).delay
        pairs.append((field.delay, perfect.delay))
        yield row(
            *(name, perfect.delay.mean(), field.delay.mean(), change(field.delay, perfect.delay)),
            *(textbook.mean(), change(field.delay, textbook)),
            *(f"{field['state_coverage'].mean():.1%}", field["state_width_veh"].mean()),
        )
    yield row("Geometric mean", "", "", overall(*zip(*pairs, strict=True)))


def faults(seeds: range) -> Iterator[str]:
    """Dead loops on `merge` with field detectors, from the 20th minute, when the meter holds a queue."""
    merge = tuned("merge", "field")
    yield row("Dead", "For", "Listed", "Delay", "Without the fault, or known to be missing", "Change")
    for ids, minutes in ((["s4"], 1), (["s2", "s3"], 10), (["ramp"], 10), (["s4"], None)):

        def broken(kind: str, ids: list[str] = ids, minutes: int | None = minutes) -> Scenario:
            span = {"kind": kind, "begin_s": 1200} | ({"end_s": 1200 + 60 * minutes} if minutes else {})
            return merge.with_overrides({"sensing.outages": [span | {"id": name} for name in ids]})

        runs, usual = (
            Runs(broken("dead"), "setpc", seeds),
            Runs(merge if minutes else broken("missing"), "setpc", seeds),
        )
        listed = sum(
            {fault["detector"] for fault in s["detector_faults"]} >= set(ids) for s in runs.summaries
        )
        lasting = f"{minutes} min" if minutes else "good"
        means = runs.delay.mean(), usual.delay.mean()
        yield row(
            ", ".join(ids), lasting, f"{listed} of {len(seeds)}", *means, change(runs.delay, usual.delay)
        )


def sets(seeds: range) -> Iterator[str]:
    """Set-PC against the same controller with its sets shrunk to points."""
    yield row("Delay", "Detectors", "With sets", "With points", "Change")
    pairs = []
    for name, layout in (
        *((name, "all") for name in SHORT_RAMPS),
        ("urban", "field"),
        ("four-cell", "field"),
    ):
        scenario = tuned(name, layout)
        points = scenario.with_overrides({"controllers.setpc.caution": 0})
        pairs.append([Runs(each, "setpc", seeds).delay for each in (scenario, points)])
        yield row(name, layout, *(delay.mean() for delay in pairs[-1]), change(*pairs[-1]))
    yield row("Geometric mean", "", "", "", overall(*zip(*pairs, strict=True)))


def bounds(seeds: range) -> Iterator[str]:
    """Set-PC on `merge` with a wrong guess of capacity, and with drivers whose capacity does not drop."""
    merge = tuned("merge")
    usual = Runs(merge, "setpc", seeds).delay
    yield row("Case", "Set-PC", "Compared with", "Change")
    for factor in (0.85, 1.15):
        wrong = Runs(_with_capacity(merge, factor), "setpc", seeds).delay
        yield row(
            f"Delay, capacity guessed {factor - 1:+.0%}", wrong.mean(), usual.mean(), change(wrong, usual)
        )
    stable = _with_default_vehicle(merge)  # these runs scatter little, so five seeds will do
    setpc, none = (Runs(stable, name, seeds[:5])[TIME_SPENT] for name in ("setpc", "none"))
    yield row("Time spent, SUMO's default vehicle", setpc.mean(), none.mean(), change(setpc, none))


def calibration(seeds: range) -> Iterator[str]:
    """Set-PC on four uncalibrated roads, before and after `calibrate`."""
    yield row("Delay", "From init", "After calibrate", "Change")
    pairs = []
    for name in ("storm", "lane-drop", "urban", "short-chain"):
        scenario = tuned(name)
        before, after = (Runs(each, "setpc", seeds).delay for each in (scenario, _calibrated(scenario)))
        pairs.append((after, before))
        yield row(name, before.mean(), after.mean(), change(after, before))
    yield row("Geometric mean", "", "", overall(*zip(*pairs, strict=True)))


def _calibrated(scenario: Scenario) -> Scenario:
    path = OUT / "calibrated" / scenario.path.parent.name / "bounds.toml"
    if not path.exists():
        calibrate(scenario, out=path.parent)
    return scenario.with_overrides({"bounds": str(path.resolve())})


def _with_capacity(scenario: Scenario, factor: float) -> Scenario:
    """Scale each merge's best estimate of capacity, and with it the critical count."""
    freeway, best = scenario.freeway, scenario.freeway.theta_best.copy()
    best[CAPACITY, freeway.ramps.cell] *= factor
    theta = Box(np.minimum(freeway.theta.lower, best), np.maximum(freeway.theta.upper, best))
    return replace(scenario, bounds=with_parameters(scenario.bounds, freeway, theta, best))


def _with_default_vehicle(merge: Scenario) -> Scenario:
    folder = shutil.copytree(merge.path.parent, OUT / "default-vehicle-files", dirs_exist_ok=True)
    routes = Path(folder, "merge.rou.xml")
    routes.write_text(re.sub(r'<vType id="car".*?/>', '<vType id="car"/>', routes.read_text()))
    return replace(merge, path=(folder / merge.path.name).resolve())


TABLES = {table.__name__: table for table in (roads, urban, loops, faults, sets, bounds, calibration)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES), help=", ".join(TABLES))
    parser.add_argument("--seeds", type=seed_range, default="101-120")
    arguments = parser.parse_args()
    for chosen in arguments.tables:
        for line in TABLES[chosen](arguments.seeds):
            print(line, flush=True)
