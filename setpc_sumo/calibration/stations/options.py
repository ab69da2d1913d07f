"""The user's choices for a calibration from detector files. Each field is a flag of `calibrate`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from setpc_sumo.errors import InputError


@dataclass(frozen=True)
class FitOptions:
    coverage: float = 0.95
    min_observed_percent: float = 100.0
    lanes: float | None = None
    vehicle_length_m: float | None = None  # as the detector sees it, its own length included
    stations: Sequence[str] = ()  # ids or roads to keep; none keeps all
    separate_lanes: bool = False  # SUMO's detectors a_0 and a_1 are then not two lanes of a station
    mapping: Mapping[str, str] = field(default_factory=dict)  # station: a cell, a ramp or "entrance"
    start_postmile: float | None = None

    def __post_init__(self) -> None:
        for flag, value, least, most in (
            ("--coverage", self.coverage, 0.5, 0.999),
            ("--min-observed", self.min_observed_percent, 0, 100),
            ("--lanes", self.lanes, 1, 100),
            ("--vehicle-length", self.vehicle_length_m, 1, 30),
            ("--start-postmile", self.start_postmile, -1e5, 1e5),
        ):
            if value is not None and not least <= value <= most:
                raise InputError(f"{flag} {value:g}: give a number from {least:g} to {most:g}.")
