"""What a comparison is to run, with everything checked that can be checked without running."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from setpc_sumo.batch.jobs import check_run_count, check_seeds, settings_of
from setpc_sumo.errors import InputError
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.own_controllers import AnyController, kind_of
from setpc_sumo.studies.compare.cases import Case, make_cases
from setpc_sumo.studies.compare.entrants import Entrants, choose_subject


@dataclass(frozen=True)
class Plan:
    scenario: Scenario
    kinds: dict[str, str]  # each controller's name, by its label
    settings: dict[str, dict[str, Any]]  # by label, as in the first case
    subject: str | None
    cases: list[Case]
    seeds: list[int]


def plan_comparison(
    scenario: Scenario,
    controllers: Entrants,
    seeds: Iterable[int] | str,
    subject: AnyController | None,
    layouts: Sequence[str] | str,
    vary: Mapping[str, Iterable[Any]] | None,
) -> Plan:
    if not isinstance(vary, Mapping | None):
        raise InputError("vary: give a dict from a key to its values, such as {'demand_scale': [0.9, 1.1]}.")
    seeds, subject = check_seeds(seeds), choose_subject(controllers, subject)
    cases = make_cases(scenario, vary or {}, [layouts] if isinstance(layouts, str) else layouts, controllers)
    check_run_count(len(cases) * len(seeds) * len(controllers))
    kinds = {label: kind_of(controller) for label, controller in controllers.items()}
    settings = {label: settings_of(cases[0].scenario, each) for label, each in cases[0].controllers.items()}
    return Plan(scenario, kinds, settings, subject, cases, seeds)
