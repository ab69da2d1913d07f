"""Joins what several tables say about the same station: its days, its lanes and its metadata."""

import re
from collections import Counter
from dataclasses import replace

from setpc_sumo.calibration.readers.intervals import interval_of, on_common_times
from setpc_sumo.calibration.readers.quantities import name_alike, side_by_side
from setpc_sumo.calibration.readers.records import MAX_DETECTORS, Detector
from setpc_sumo.calibration.readers.sums import add_up
from setpc_sumo.errors import InputError

_FACTS = ("kind", "lanes", "road", "position_m", "postmile", "length_m", "lanes_counted")


def join_detectors(parts: list[Detector]) -> list[Detector]:
    """Return one detector for each station and direction. Empties `parts`, to free their memory."""
    listed = {part.id: part for part in parts if not part.readings}
    loops = Counter(part.station for part in listed.values())
    for loop in [part for part in listed.values() if part.station]:
        listed.setdefault(
            loop.station or "", replace(loop, station=None, lane=None, lanes=loops[loop.station])
        )
    name_alike(parts)
    by_id: dict[str, list[Detector]] = {}
    for part in (_identified(part, listed) for part in parts if part.readings):
        by_id.setdefault(part.id, []).append(part)
    source = parts[-1].source
    parts.clear()
    if len(by_id or listed) > MAX_DETECTORS:
        raise InputError(
            f"{source}: brings the stations past the limit of {MAX_DETECTORS:,}. Give fewer files."
        )
    if not by_id:
        return [replace(part, id=name) for name, part in listed.items() if not part.station]
    if listed and not by_id.keys() & listed.keys():
        next(iter(listed.values())).account.note(
            "lists none of the stations that have data. For a table without a station column, put the "
            "station's id into the file's name."
        )
    return [
        _joined(name, members, listed.get(station))
        for station in list(by_id)
        for name, members in _by_road(station, by_id.pop(station)).items()
    ]


def _identified(part: Detector, listed: dict[str, Detector]) -> Detector:
    """Give readings the id of their station, as the lists of stations and loops know it."""
    # A PeMS web report does not name its station, but the file's name often does.
    from_file_name = [] if part.account.with_role("station", "loop") else re.findall(r"\d{5,}", part.id)
    entry = next((listed[name] for name in (part.id, *from_file_name) if name in listed), None)
    if entry and entry.station:
        return replace(part, id=entry.station, lane=entry.lane or part.id)
    if part.station:
        return replace(part, id=part.station, lane=part.lane or part.id)
    if loops := part.account.with_role("loop"):
        answers = {
            "If all are lanes of one station": part.account.options.flag("ignore", loops[0].handle)
            if part.lane
            else part.account.column_flag("lane", loops[0]),
            "If another column gives the station": part.account.options.flag("column", "station=NAME"),
        }
        raise part.account.question(
            f"each id in '{loops[0].name}' is one lane, and no list of detectors gives the station of "
            f"{part.id}. Give that list as a further file.",
            answers | {"For bounds of single lanes": part.account.column_flag("station", loops[0])},
        )
    return replace(part, id=part.id if entry is None or part.id in listed else entry.id)


def _by_road(station: str, parts: list[Detector]) -> dict[str, list[Detector]]:
    """Keep directions, ramps and kinds of detector apart that share an id, and name them accordingly."""
    differing = [fact for fact in ("road", "kind") if len({getattr(p, fact) for p in parts} - {None}) > 1]
    if any(
        len({getattr(p, fact) for p in parts if p.account is parts[0].account}) > 1
        for fact in ("road", "kind")
    ):
        differing = [fact for fact in ("road", "kind") if len({getattr(p, fact) for p in parts}) > 1]
    by_name: dict[str, list[Detector]] = {}
    for part in parts:
        labels = [getattr(part, fact) for fact in differing]
        by_name.setdefault(
            "-".join([station, *(x for x in labels if x not in (None, "mainline"))]), []
        ).append(part)
    return by_name


def _joined(name: str, parts: list[Detector], metadata: Detector | None) -> Detector:
    first, per_lane = parts[0], frozenset().union(*(part.per_lane for part in parts))
    unlike = (p for p in parts if p.sumo_type != first.sumo_type or p.per_lane != per_lane & {*p.readings})
    if other := next(unlike, None):
        raise InputError(
            f"{other.source}: gives '{name}' in another form than {first.source} does, such as for each "
            "lane and for all lanes. Calibrate them apart."
        )
    by_lane: dict[str | None, list[Detector]] = {}
    for part in parts:
        by_lane.setdefault(part.lane, []).append(part)
    if len(by_lane) > 1 and (None in by_lane or not all("time" in part.readings for part in parts)):
        raise InputError(
            f"{parts[-1].source}: has single lanes of '{name}' that cannot be matched with the rows of "
            f"{first.source}. Give times for all lanes, or leave out the file of their sum."
        )
    joined = replace(
        first, id=name, per_lane=per_lane, dropped=sum((part.dropped for part in parts), Counter())
    )
    for fact in _FACTS:
        own_first = fact in ("road", "kind") and name != first.id
        known = (
            getattr(part, fact, None) for part in ((*parts, metadata) if own_first else (metadata, *parts))
        )
        setattr(joined, fact, next((value for value in known if value is not None), None))
    lanes = [side_by_side(members) for members in by_lane.values()]
    joined.readings = lanes[0]
    if len(lanes) > 1:
        lanes = on_common_times(lanes)
        joined.readings = add_up(lanes, (interval_of(lanes[0]["time"]) or 0) / 3600)
        joined.lanes = (metadata and metadata.lanes) or max(len(lanes), joined.lanes or 0)
        joined.lanes_counted, joined.per_lane, joined.dropped = len(lanes), frozenset(), Counter()
    elif metadata and first.lane and first.account.with_role("loop"):
        joined.lanes_counted = 1
    if len(lanes) == 1 and first.lane and not joined.lanes and first.account.with_role("lane"):
        first.account.note(f"station {name} has only the lane '{first.lane}', and so have its bounds.")
    if len(lanes) == 1 and len(counted := {part.lanes_counted for part in parts} - {None}) > 1:
        raise InputError(
            f"{parts[-1].source}: '{name}' has flows for {counted.pop()} lanes in one file and for "
            f"{counted.pop()} in another. Calibrate them apart."
        )
    return joined
