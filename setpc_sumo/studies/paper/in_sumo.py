"""The experiments in SUMO: from the paper's controller to the default, and the paper's own comparison."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from pandas import DataFrame

from setpc_sumo.controllers.registry import resolve_settings
from setpc_sumo.model.ctm import JAM
from setpc_sumo.scenario.bounds import PARAMETERS, Interval
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.results import RunResult
from setpc_sumo.stored.statistics import paired_difference
from setpc_sumo.studies.paper import series
from setpc_sumo.studies.paper.cases import Case, bundled, measured_name

PAPER, DEFAULT = "setpc-paper", "setpc"
SEEDS, QUICK_SEEDS = (101, 102, 103, 104, 105), (1, 2)
QUICK_END_S = {"paper-sumo": 1200, "merge": 1800}

# Each departure gives these settings the default's values, on top of the departures before it.
DEPARTURES = {
    "+ sets learnt over minutes": ("learning",),
    "+ measured demand": ("demand",),
    "+ soft terminal set": ("terminal", "terminal_set", "terminal_queue_weight", "congestion_penalty"),
    "+ one conserving CTM": ("planning_set", "horizon_steps"),
    "+ the default's caution": ("caution",),
}
COMPARED = ("alinea", "mpc-luenberger", "mpc-mhe", "mpc-joint-mhe", PAPER)
PAPERS_ALINEA = "setpc_sumo.studies.paper.alinea:OnThePapersStateSet"
LAYOUTS = ((1, 2, 3, 4), (1, 3), (1,))

Row = dict[str, Any]


@dataclass(frozen=True)
class SumoExperiment:
    cases: Callable[[bool, Sequence[int]], Iterator[Case]]  # given whether to be quick, and the seeds
    means: Callable[[DataFrame], list[Row]]  # over the seeds, from every run's findings
    rows: Callable[[Case, RunResult], DataFrame] | None = None  # if left out, the figure shows the means


def findings(case: Case, result: RunResult) -> Row:
    summary = result.summary
    return {
        **{key: summary[key] for key in ("delay_veh_h", "state_coverage", "decisions", "fallback_steps")},
        "growth_veh_h": series.growth(result) * 3600 / case.scenario.spec.step_s,
    }


def _road(name: str, quick: bool) -> Scenario:
    return bundled(name).with_overrides({"end_s": QUICK_END_S[name]} if quick else {})


def _departures(quick: bool, seeds: Sequence[int]) -> Iterator[Case]:
    for seed, road in product(seeds, QUICK_END_S):
        for name, scenario, controller in walk_to_default(_road(road, quick)):
            yield Case({"road": road, "name": name, "seed": seed}, scenario, controller, seed)


def walk_to_default(scenario: Scenario) -> Iterator[tuple[str, Scenario, str]]:
    """Yield each stage's name, scenario and controller. The last makes whatever departures are left."""
    default = resolve_settings(DEFAULT, scenario.spec.controllers.get(DEFAULT, {}), scenario.path)
    yield "No control", scenario, "none"
    yield "As printed", scenario, PAPER
    for name, keys in DEPARTURES.items():
        scenario = scenario.with_overrides({f"controllers.{PAPER}.{key}": default[key] for key in keys})
        yield name, scenario, PAPER
    yield "+ spare room released: the default", scenario, DEFAULT


def _controllers(quick: bool, seeds: Sequence[int]) -> Iterator[Case]:
    road = _road("paper-sumo", quick)
    runs = [(name, cells, "known") for name, cells in product(COMPARED, LAYOUTS)]
    runs += [
        ("setpc-dual-mode", LAYOUTS[0], "calibrated"),
        *((PAPER, cells, "calibrated") for cells in LAYOUTS[:2]),
    ]
    for seed in seeds:
        yield Case({"bounds": "", "measured": "", "seed": seed}, road, "none", seed)
        for name, cells, bounds in runs:
            scenario = measuring(road, cells)
            labels = {"controller": name, "bounds": bounds, "measured": measured_name(cells), "seed": seed}
            controller = PAPERS_ALINEA if name == "alinea" else name
            yield Case(labels, as_known(scenario) if bounds == "known" else scenario, controller, seed)


def measuring(scenario: Scenario, cells: Sequence[int]) -> Scenario:
    """Keep the lane-area detectors of these cells, numbered from 1, and no other on the mainline."""
    spec = scenario.spec
    return scenario.with_overrides(
        {
            "sensing.unmeasured_cells": [cell.id for n, cell in enumerate(spec.cells, 1) if n not in cells],
            "sensing.removed_stations": [station.id for station in spec.stations],
        }
    )


def as_known(scenario: Scenario) -> Scenario:
    """Take the best estimates for the true parameters, and the CTM for exact, as the paper's comparison does.

    The state set is then the printed one (equation 13a). An unmeasured cell follows the embedding with no
    allowance for error. A measured one takes its reading whatever was predicted: its allowance has no limit.
    """
    cells = []
    for cell, jam_veh in zip(scenario.bounds.cells, scenario.freeway.theta.upper[JAM], strict=True):
        known = {name: Interval(*[getattr(cell, name).best] * 3) for name in PARAMETERS}
        error_veh = 0.0 if cell.id in scenario.spec.sensing.unmeasured_cells else float(jam_veh)
        cells.append(cell.model_copy(update=known | {"model_error_veh": error_veh}))
    return replace(scenario, bounds=scenario.bounds.model_copy(update={"cells": cells}))


def _means(runs: DataFrame, baseline: DataFrame | None) -> Row:
    """Average one controller's runs, and pair their delay with the baseline's, seed by seed."""
    growth = paired_difference(runs["growth_veh_h"].tolist(), [0.0] * len(runs))
    coverage = runs["state_coverage"].dropna()
    change: Row = {}
    if baseline is not None:
        change = paired_difference(runs["delay_veh_h"].tolist(), baseline["delay_veh_h"].tolist())
    return {
        "seeds": len(runs),
        "delay_veh_h": float(runs["delay_veh_h"].mean()),
        "change_veh_h": change.get("difference"),
        "change_lower_veh_h": change.get("lower"),
        "change_upper_veh_h": change.get("upper"),
        "growth_veh_h": growth["difference"],
        "growth_lower_veh_h": growth["lower"],
        "growth_upper_veh_h": growth["upper"],
        "state_coverage": float(coverage.mean()) if len(coverage) else None,
        "fallback_share": float(runs["fallback_steps"].sum() / runs["decisions"].sum()),
    }


def _against_the_stage_before(found: DataFrame) -> list[Row]:
    rows = []
    for road, stages in found.groupby("road", sort=False):
        before = None
        for name, runs in stages.groupby("name", sort=False):
            # Demand on `merge` ends, so its vehicles' growth says nothing.
            means = {key: value for key, value in _means(runs, before).items() if "growth" not in key}
            rows.append({"road": road, "name": name, **means})
            before = runs
    return rows


def _against_no_control(found: DataFrame) -> list[Row]:
    keys, baseline = ["controller", "bounds", "measured"], found[found["controller"] == "none"]
    return [
        dict(zip(keys, labels, strict=True)) | _means(runs, None if labels[0] == "none" else baseline)
        for labels, runs in found.groupby(keys, sort=False)
    ]


def _vehicles(case: Case, result: RunResult) -> DataFrame:
    steps = result.tables["steps"]
    return steps[["time_s", "vehicles"]].assign(fallback=steps["fallback"].notna())


SUMO_EXPERIMENTS = {
    "sumo": SumoExperiment(_departures, _against_the_stage_before),
    "sumo-controllers": SumoExperiment(_controllers, _against_no_control, _vehicles),
}
