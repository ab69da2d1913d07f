"""Find what makes a comparison unsound. Each warning says what the user can do about it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from setpc_sumo.controllers import registry
from setpc_sumo.errors import RunError
from setpc_sumo.network.notes import listed
from setpc_sumo.report.names import controller_name, name_in_sentence, seeds_name
from setpc_sumo.scenario.loading import Scenario

MIN_SOUND_SEEDS = 5
# The tables count every fallback. Below this share of a controller's decisions, they need no warning too.
MAX_QUIET_FALLBACK_SHARE = 0.01
_MAX_NAMED = 5
_INCIDENTS = {
    "teleports": (
        "Teleports moved vehicles ahead, which can flatter a controller",
        'Set <time-to-teleport value="-1"/> in the SUMO config to keep waiting vehicles in place.',
    ),
    "discarded_vehicles": (
        "SUMO discarded waiting vehicles, which thins the traffic",
        "Remove max-depart-delay from SUMO's options.",
    ),
    "collisions": (
        "Vehicles collided",
        "Check that each vehicle type's tau is no shorter than SUMO's step, or shorten the step.",
    ),
}
# What the comparison sums up or decides itself, in a run's own warnings.
_TOTALLED = re.compile("teleport|discarded|colli|fallback|treated as unmeasured|cost more than it saved")

Runs = Sequence[Mapping[str, Any]]


def check_same_scoring(runs: Runs, store: Path) -> None:
    """Refuse runs whose delays were measured in different ways, since their difference would mean nothing."""
    if len({run["summary"].get("scoring") for run in runs if run["summary"]}) > 1:
        raise RunError(
            f"{store}: holds runs that another version of setpc-sumo scored in another way. "
            "Delete the folder, or choose another --store."
        )


def find_warnings(
    scenario: Scenario,
    runs: Runs,
    cases: Runs,
    tuned_on: Mapping[str, Sequence[int]],
    kinds: Mapping[str, str],
) -> list[str]:
    """Return the comparison's warnings.

    `runs`, `cases` and `kinds` are as in comparison.json. `tuned_on` has the training seeds by label.
    """
    finished = [run for run in runs if run["summary"]]
    warnings = list(_missing(runs))
    fewest = min(len(case["paired_seeds"]) for case in cases)
    if fewest < MIN_SOUND_SEEDS:
        warnings.append(
            f"Too few seeds: with {fewest}, chance can decide the result. "
            f"Use at least {MIN_SOUND_SEEDS}, as in --seeds 11-20."
        )
    return [
        *warnings,
        *_unfair_tuning(finished, tuned_on, kinds),
        *_incidents(finished),
        *_unplanned_faults(scenario, finished),
        *_differing_arrivals(finished),
        *_other_run_warnings(finished),
    ]


def _unfair_tuning(
    finished: Runs, tuned_on: Mapping[str, Sequence[int]], kinds: Mapping[str, str]
) -> Iterator[str]:
    """Warn of testing on training seeds, and of a tuned controller set against untuned baselines.

    Defaults against defaults is fair, and a tuned baseline against untuned Set-PC flatters no claim.
    """
    for controller, training in tuned_on.items():
        if both := sorted({run["seed"] for run in finished if run["controller"] == controller} & {*training}):
            name = controller_name(controller)
            yield f"{name} was tuned on {seeds_name(both)}, which flatters it. Use other seeds."
    names = dict.fromkeys(run["controller"] for run in finished)
    baselines = [n for n in names if kinds[n] in registry.BUILT_IN and not kinds[n].startswith("setpc")]
    favoured = [name for name in names if name in tuned_on and name not in baselines]
    untuned = [
        n for n in baselines if n not in tuned_on and hasattr(registry.find_factory(kinds[n]), "search_space")
    ]
    if favoured and untuned:
        yield (
            f"Tuned for this scenario: {', '.join(map(name_in_sentence, favoured))}. "
            f"Not tuned: {', '.join(map(name_in_sentence, untuned))}. For a fair comparison, "
            f"run `setpc-sumo tune` on the baselines too, as with --controller {kinds[untuned[0]]}."
        )


def _incidents(finished: Runs) -> Iterator[str]:
    def totals(key: str) -> Counter[str]:
        return sum(
            (Counter({run["controller"]: run["summary"].get(key) or 0}) for run in finished), Counter()
        )

    def by_controller(counts: Mapping[str, int]) -> str:
        return ", ".join(f"{count:,} under {name_in_sentence(name)}" for name, count in counts.items())

    for key, (finding, advice) in _INCIDENTS.items():
        # SUMO teleports a vehicle that collides, and one event needs one warning.
        if counts := totals(key) - (totals("collisions") if key == "teleports" else Counter()):
            yield f"{finding}: {by_controller(counts)}. {advice}"
    decisions, fallbacks = totals("decisions"), totals("fallback_steps")
    if often := {name: n for name, n in fallbacks.items() if n > MAX_QUIET_FALLBACK_SHARE * decisions[name]}:
        yield (
            f"Decisions were made by a fallback, not by the controller's own method: {by_controller(often)}. "
            "Each run's steps.csv gives the causes, such as a time limit that is too short."
        )


def _unplanned_faults(scenario: Scenario, finished: Runs) -> Iterator[str]:
    """Name the detectors that were judged faulty although the scenario gives them no outage."""
    faulty = {fault["detector"] for run in finished for fault in run["summary"].get("detector_faults") or ()}
    if names := sorted(faulty - {outage.id for outage in scenario.spec.sensing.outages}):
        yield (
            f"In some runs, the detectors of {listed(names)} were judged faulty and "
            "treated as unmeasured. Check that they lie on lanes that traffic uses."
        )


def _other_run_warnings(finished: Runs) -> Iterator[str]:
    """Pass on the runs' remaining warnings. Those that differ only in their numbers appear once."""
    alike = defaultdict(list)
    for run in finished:
        for text in run["summary"].get("warnings") or ():
            if not _TOTALLED.search(text):
                alike[re.sub(r"\b\d[\d,.]*", "", text)].append((run, text))
    for (run, text), *others in list(alike.values())[:_MAX_NAMED]:
        more = f", and {len(others)} more run(s)" if others else ""
        yield f"{controller_name(run['controller'])} on seed {run['seed']}{more}: {text}"


def _missing(runs: Runs) -> Iterator[str]:
    failures = defaultdict(list)
    for run in runs:
        if run["status"] == "failed":
            failures[run["controller"], run["error"]].append(run["seed"])
    for (controller, error), seeds in list(failures.items())[:_MAX_NAMED]:
        yield f"{controller_name(controller)} failed on {seeds_name(sorted(set(seeds)))}: {error}"
    if missing := sum(run["status"] != "complete" for run in runs):
        yield (
            f"{missing} of {len(runs)} runs did not finish, so the result is partial: it uses only the seeds "
            "that all controllers shown finished. The same command makes the missing runs."
        )


def _differing_arrivals(finished: Runs) -> Iterator[str]:
    """Warn where a seed did not bring every controller the same number of vehicles.

    Each vehicle has arrived, is still there or was discarded, so the sum of the three is the demand.
    """
    demand = defaultdict(list)
    for run in finished:
        keys = ("vehicles_arrived", "final_vehicles", "discarded_vehicles")
        demand[run["case"], run["seed"]].append(sum(run["summary"].get(key) or 0 for key in keys))
    gaps = {case: max(totals) - min(totals) for case, totals in demand.items()}
    if seeds := sorted({seed for (_, seed), gap in gaps.items() if gap > 0.5}):
        yield (
            f"The controllers did not get the same arrivals on {seeds_name(seeds)}: the gap is up "
            f"to {max(gaps.values()):,.0f} vehicle(s). Look for calibrators, or flows that react to traffic."
        )
