"""Detector layouts: the same road with fewer or worse detectors."""

from dataclasses import dataclass, field

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.scenario.loading import Scenario

_EVERY, _NOTHING = slice(None), slice(0)


@dataclass(frozen=True)
class Layout:
    """Which detectors are removed, counted in driving order, and how far the loops are off."""

    removed_stations: slice
    unmeasured_cells: slice
    unmeasured_ramps: slice
    errors: dict[str, float] = field(default_factory=dict)  # keys of [sensing]


LAYOUTS = {
    "all": Layout(_NOTHING, _NOTHING, _NOTHING),
    "odd": Layout(slice(1, None, 2), slice(1, None, 2), _NOTHING),
    "even": Layout(slice(0, None, 2), slice(0, None, 2), _NOTHING),
    "loops": Layout(_NOTHING, _EVERY, _EVERY),
    "field": Layout(_NOTHING, _EVERY, _EVERY, {"loop_bias": 0.03, "loop_noise": 0.05, "speed_error": 0.05}),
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
    ramps = [r.id for r in spec.on_ramps if spec.sumo and r.id not in sensing.unmeasured_ramps]
    chosen = LAYOUTS[layout]
    return scenario.with_overrides(
        {
            "sensing.removed_stations": sensing.removed_stations + stations[chosen.removed_stations],
            "sensing.unmeasured_cells": sensing.unmeasured_cells + cells[chosen.unmeasured_cells],
            "sensing.unmeasured_ramps": sensing.unmeasured_ramps + ramps[chosen.unmeasured_ramps],
            **{f"sensing.{key}": max(getattr(sensing, key), size) for key, size in chosen.errors.items()},
        }
    )
