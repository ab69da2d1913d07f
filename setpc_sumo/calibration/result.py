"""What a calibration found, whether from probe runs or from detector files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from setpc_sumo.folders.contents import CALIBRATION
from setpc_sumo.folders.writing import all_or_none, moved, writing
from setpc_sumo.scenario.bounds import BOUNDS_FILE, PARAMETERS, Bounds, CellBounds, Interval, write_bounds

FORMAT = 1
DIAGRAM_FOLDER = "diagrams"


@dataclass(frozen=True)
class Calibration:
    bounds: Bounds
    # By cell id, the data behind its bounds: `density_veh_km` and `flow_veh_h`, both over all lanes.
    samples: dict[str, pd.DataFrame] = field(default_factory=dict)
    report: dict[str, Any] = field(default_factory=dict)  # further keys for the summary
    files: dict[str, bytes] = field(default_factory=dict)  # further files by name, such as the validation's

    def summary(self) -> dict[str, Any]:
        """What `calibrate --json` prints. Intervals are [lower, upper], with best estimates beside them."""
        bounds = self.bounds
        return {
            "format": FORMAT,
            "origin": bounds.origin,
            "coverage": bounds.coverage,
            "cells": [_cell_summary(cell) for cell in bounds.cells],
            "demand": [
                {"id": source.id, **_intervals({"flow_veh_h": source.flow_veh_h})} for source in bounds.demand
            ],
            "setpoints": [setpoint.model_dump() for setpoint in bounds.setpoints],
            "notes": list(bounds.notes),
            **self.report,
        }

    def save(self, folder: str | Path) -> list[Path]:
        """Write bounds.toml and a diagram for each cell with data. Return their paths, the bounds' first."""
        from setpc_sumo.calibration.diagram import save_diagrams  # matplotlib is slow to import

        with writing(Path(folder), CALIBRATION) as staging:
            with all_or_none(staging) as part:
                write_bounds(self.bounds, part / BOUNDS_FILE)
            with all_or_none(staging) as part:
                diagrams = save_diagrams(self.bounds, self.samples, part / DIAGRAM_FOLDER)
                for name, content in self.files.items():
                    (part / name).write_bytes(content)
        return [Path(folder) / BOUNDS_FILE, *moved(diagrams, part, Path(folder))]


def _cell_summary(cell: CellBounds) -> dict[str, Any]:
    intervals = {name: getattr(cell, name) for name in (*PARAMETERS, "critical_count_veh")}
    errors = {name: value for name, value in cell if "_error_" in name}
    return {"id": cell.id, **_intervals(intervals), "unidentified": list(cell.unidentified), **errors}


def _intervals(intervals: dict[str, Interval | None]) -> dict[str, Any]:
    pairs = {name: interval and [interval.lower, interval.upper] for name, interval in intervals.items()}
    return {**pairs, "best": {name: interval and interval.best for name, interval in intervals.items()}}
