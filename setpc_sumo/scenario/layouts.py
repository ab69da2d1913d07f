"""Detector layouts: the same road with fewer or worse detectors."""

from dataclasses import dataclass

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.scenario.loading import Scenario

_EVERY, _NOTHING = slice(None), slice(0)


@dataclass(frozen=True)
class Layout:
    """Which mainline detectors are removed, counted in driving order, and how far the loops are off."""

    removed_stations: slice
    unmeasured_cells: slice
    loop_bias: float = 0.0
    loop_noise: float = 0.0


LAYOUTS = {
    "all": Layout(_NOTHING, _NOTHING),
    "odd": Layout(slice(1, None, 2), slice(1, None, 2)),
    "even": Layout(slice(0, None, 2), slice(0, None, 2)),
    "loops": Layout(_NOTHING, _EVERY),
    "field": Layout(_NOTHING, _EVERY, loop_bias=0.03, loop_noise=0.05),
}


def with_layout(scenario: Scenario, layout: str) -> Scenario:
    """Return the scenario with the detectors of the named layout."""
    if layout not in LAYOUTS:
        raise InputError(f"Unknown layout '{layout}'. {suggest(layout, LAYOUTS)}")
    spec, sensing = scenario.spec, scenario.spec.sensing
    stations = [station.id for station in spec.active_stations]
    cells = [
        c.id for c in spec.cells if (spec.ctm or c.area_detectors) and c.id not in sensing.unmeasured_cells
    ]
    chosen = LAYOUTS[layout]
    return scenario.with_overrides(
        {
            "sensing.removed_stations": sensing.removed_stations + stations[chosen.removed_stations],
            "sensing.unmeasured_cells": sensing.unmeasured_cells + cells[chosen.unmeasured_cells],
            "sensing.loop_bias": max(sensing.loop_bias, chosen.loop_bias),
            "sensing.loop_noise": max(sensing.loop_noise, chosen.loop_noise),
        }
    )
