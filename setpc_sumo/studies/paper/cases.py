"""Variants of the paper's freeway, derived from the scenarios paper-known and paper-unknown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from setpc_sumo.scenario.bounds import DemandBounds, Interval
from setpc_sumo.scenario.bundled import bundled_scenarios
from setpc_sumo.scenario.loading import Scenario, read_scenario

DOWNSTREAM_JAM = (30.0, 30.0, 30.0, 120.0)


@dataclass(frozen=True)
class Case:
    """One run, with the labels that set it apart from the other runs of its experiment."""

    labels: Mapping[str, Any]
    scenario: Scenario
    controller: str
    seed: int = 1


def bundled(name: str) -> Scenario:
    return read_scenario(bundled_scenarios()[name])


def measured_name(measured: Sequence[int]) -> str:
    return " ".join(map(str, measured)) or "no cell"


def variant(
    scenario: Scenario,
    steps: int,
    *,
    measured: Sequence[int] | None = None,
    start: Sequence[float] = (),
    changes: Mapping[str, Any] | None = None,
) -> Scenario:
    """Return the scenario cut to `steps`, with other detectors, starting counts or settings.

    `measured` numbers the cells from 1, as the paper does.
    """
    cells = scenario.freeway.cell_ids
    overrides = {"end_s": steps * scenario.spec.step_s, **(changes or {})}
    if measured is not None:
        overrides["sensing.unmeasured_cells"] = [cell for n, cell in enumerate(cells, 1) if n not in measured]
    overrides |= {f"ctm.cells.{cell}.initial_veh": count for cell, count in zip(cells, start, strict=False)}
    return scenario.with_overrides(overrides)


def stretch(demand: Sequence[float]) -> Scenario:
    """Build a freeway of the paper's cells, one for each ramp demand (in vehicles a step).

    Every cell is measured and has known parameters. The last one starts jammed.
    """
    base = bundled("paper-known")
    content = base.spec.model_dump(exclude_none=True)
    cell, ramp, truth = content["cells"][0], content["on_ramps"][0], content["ctm"]["cells"][0]
    length_m = cell["end_m"] - cell["start_m"]
    numbers = range(1, len(demand) + 1)
    flows = {f"r{n}": flow * 3600 / base.spec.step_s for n, flow in enumerate(demand, 1)}
    start = [DOWNSTREAM_JAM[0]] * (len(demand) - 1) + [DOWNSTREAM_JAM[-1]]
    bounds = {
        "cells": [base.bounds.cells[0].model_copy(update={"id": f"c{n}"}) for n in numbers],
        "demand": [DemandBounds(id=name, flow_veh_h=Interval(f, f, f)) for name, f in flows.items()],
    }
    return Scenario(base.path, base.spec, base.bounds.model_copy(update=bounds)).with_overrides(
        {
            "cells": [
                cell | {"id": f"c{n}", "start_m": (n - 1) * length_m, "end_m": n * length_m} for n in numbers
            ],
            "on_ramps": [ramp | {"id": f"r{n}", "cell": f"c{n}"} for n in numbers],
            "ctm.cells": [truth | {"id": f"c{n}", "initial_veh": start[n - 1]} for n in numbers],
            "ctm.demand": [{"id": name, "flow_veh_h": flow} for name, flow in flows.items()],
            "sensing.unmeasured_cells": [],
        }
    )
