"""What is particular to Caltrans PeMS: the clearinghouse layout, lane types and lane counts."""

import re

from setpc_sumo.calibration.readers.records import Kind
from setpc_sumo.calibration.readers.units import words_of

# Clearinghouse files have no header. With this one, they read like any other table.
CLEARINGHOUSE_HEADER = [
    "Timestamp",
    "Station",
    "District",
    "Freeway",
    "Direction",
    "Lane Type",
    "Length (mi)",
    "Samples",
    "% Observed",
    "Flow (veh/interval)",
    "Occupancy (fraction)",
    "Speed (mph)",
]
SAMPLES_COLUMN = CLEARINGHOUSE_HEADER.index("Samples")
SAMPLE_S = 30.0  # each lane's loop reports this often
POINT_S = 300.0  # a web report counts one "lane point" for each lane in this time
_COLUMNS_A_LANE = 5  # samples, flow, occupancy, speed, observed

_KINDS: dict[str, Kind] = {
    "ml|mainline|main ?line|main": "mainline",
    "or|on ?ramp|on|entry": "on-ramp",
    "fr|off ?ramp|off|exit": "off-ramp",
    "hv|hov|ff|cd|ch": "other",  # carpool lanes, connectors, collector roads, conventional highways
}


def is_clearinghouse_row(cells: list[str]) -> bool:
    return (
        len(cells) >= len(CLEARINGHOUSE_HEADER)
        and bool(cells[0].strip())
        and all(re.match(r"\s*\d", cell) for cell in cells[1:3])
        and cells[4].strip().upper() in ("N", "S", "E", "W")
    )


def kind_of(lane_type: str) -> Kind | None:
    words = words_of(lane_type)
    return next((kind for pattern, kind in _KINDS.items() if re.fullmatch(pattern, words)), None)


def lanes_in_row(cells: list[str]) -> int:
    """The lanes for which a full five-minute clearinghouse row has a flow."""
    flows = cells[len(CLEARINGHOUSE_HEADER) + 1 :: _COLUMNS_A_LANE]
    return max((lane for lane, flow in enumerate(flows, start=1) if flow.strip()), default=0)
