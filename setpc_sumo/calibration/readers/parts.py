"""Makes one road's readings from its parts: lanes, vehicle classes, totals and side counts.

Parts may stand in rows or in columns. Either way each is a `Series` here, so one set of rules serves both.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from setpc_sumo.calibration.readers.account import Account, Column, quoted
from setpc_sumo.calibration.readers.carriageway import doubt_about_lanes
from setpc_sumo.calibration.readers.formats import PLAIN_TABLE
from setpc_sumo.calibration.readers.names import MEAN_OF_LANES, Part, is_class
from setpc_sumo.calibration.readers.records import Readings
from setpc_sumo.calibration.readers.sums import NEAR, add_up, distance, sums_among
from setpc_sumo.calibration.readers.vocabulary import HEAVY_VEHICLES, MAIN_CLASSES, SIDE_COUNTS, has
from setpc_sumo.errors import InputError
from setpc_sumo.model.box import Array

Origin = tuple[Column, Part]  # a column, and the part that the rows were labelled with


@dataclass
class Series:
    """Measures on the station's common times, each with the cells that it came from."""

    readings: Readings = field(default_factory=dict)
    origins: dict[str, set[Origin]] = field(default_factory=dict)

    def __or__(self, fallback: "Series") -> "Series":
        return Series(fallback.readings | self.readings, fallback.origins | self.origins)

    def columns(self, role: str) -> list[Column]:
        return sorted({column for column, _ in self.origins.get(role, ())}, key=lambda column: column.index)

    @property
    def flow(self) -> Array:
        return self.readings["flow"]


def _counted(parts: dict[str, Series]) -> dict[str, Series]:
    return {label: series for label, series in parts.items() if "flow" in series.readings}


def _size(flow: Array) -> float:
    return float(np.nanmean(flow)) if np.isfinite(flow).any() else 0.0


def _share(parts: Iterable[Series], whole: Series) -> float:
    """Return the parts' flow over that of the whole, on the rows where all are known."""
    summed = np.sum([series.flow for series in parts], axis=0)
    known = np.isfinite(summed + whole.flow)
    return float(summed[known].sum() / whole.flow[known].sum())


@dataclass
class Road:
    """Combines the parts of one direction at one station."""

    account: Account
    hours: float | None  # turns a flow into a count
    spellings: Callable[[str, Iterable[str]], list[str]]  # a role's labels, as its column writes them
    lanes: list[str] = field(default_factory=list)  # those that were added up

    def whole(self, parts: dict[Part, Series]) -> Series:
        """Return the road's readings. Raises a question if the parts can be read in two ways."""
        by_lane: dict[str, dict[str, Series]] = {}
        for part, series in parts.items():
            by_lane.setdefault(part.lane, {})[part.vehicles] = series
        if "" in by_lane and any(_counted(classes) for lane, classes in by_lane.items() if lane):
            # Counts by class would only repeat the lanes', but a lane may have a name in place of a number.
            by_lane |= {label: {"": by_lane[""][label]} for label in self._named_lanes(by_lane)}
            by_lane[""] = {"": by_lane[""].get("", Series())}
        return self._of_lanes({lane: self._of_classes(classes) for lane, classes in by_lane.items()})

    def _named_lanes(self, by_lane: dict[str, dict[str, Series]]) -> list[str]:
        """Return the flows beside the lanes' that may be further lanes, where no total rules that out."""
        others = _counted(by_lane[""])
        if "" in others or self.account.format is not PLAIN_TABLE:
            return []
        lanes = [
            max(_size(s.flow) for s in own)
            for lane in by_lane
            if lane and (own := _counted(by_lane[lane]).values())
        ]
        if (
            len(others) > 1
            and abs(sum(_size(s.flow) for s in others.values()) / (sum(lanes) or 1) - 1) < NEAR
        ):
            return []  # classes under unknown names
        return [
            label
            for label, series in others.items()
            if self._is_confirmed("lane", {label: series})
            or (not is_class(label) and _size(series.flow) > 0.5 * np.mean(lanes))
        ]

    def _sum(self, parts: Iterable[Series], *, lanes: bool) -> Series:
        parts = list(parts)
        readings = add_up([series.readings for series in parts], self.hours, lanes=lanes)
        origins = {role: set().union(*(s.origins.get(role, ()) for s in parts)) for role in readings}
        if lanes and not {"flow", "speed"} <= {*readings}:  # another file may have what weighs the speeds
            by_lane = zip(self.lanes, parts, strict=True)
            readings = readings | {f"{r} {lane}": v for lane, s in by_lane for r, v in s.readings.items()}
        return Series(readings, origins)

    def _names(self, role: str, parts: dict[str, Series]) -> str:
        columns = dict.fromkeys(c.name for series in parts.values() for c in series.columns("flow"))
        return quoted(self.spellings(role, parts) if self._in_rows(role, parts) else columns)

    def _in_rows(self, role: str, parts: dict[str, Series]) -> bool:
        return bool(self.account.with_role(role) and self.spellings(role, parts))

    def _choose(self, role: str, parts: dict[str, Series]) -> str:
        """Return the flag that keeps these parts and no others."""
        if self._in_rows(role, parts):
            kept = ",".join(self.spellings(role, parts))
            return self.account.options.flag("where", f"{self.account.with_role(role)[0].handle}={kept}")
        return self.account.column_flag(
            "flow", *dict.fromkeys(c for s in parts.values() for c in s.columns("flow"))
        )

    def _is_confirmed(self, role: str, parts: dict[str, Series]) -> bool:
        """Tell whether the user, or a known format, has said which parts make the whole."""
        if self.account.format is not PLAIN_TABLE:
            return True
        if self._in_rows(role, parts):
            column = self.account.with_role(role)[0]
            return column.chosen or (role == "class" and column.basis == "flag")
        return all(c.basis == "flag" for series in parts.values() for c in series.columns("flow"))

    def _without_sums(self, role: str, parts: dict[str, Series]) -> dict[str, Series]:
        sums = sums_among({label: series.flow for label, series in parts.items()})
        kept = {label: series for label, series in parts.items() if label not in sums}
        if not sums or (self._is_confirmed(role, parts) and not all(sums.values())):
            return parts
        totals = self._names(role, {label: parts[label] for label in sums})
        if not all(sums.values()):
            answers = {"If it is their total": self._choose(role, kept), "If not": self._choose(role, parts)}
            raise self.account.question(f"{totals} is nearly the sum of {self._names(role, kept)}.", answers)
        self.account.note(f"{totals} is a sum of other flows, and was not added to them.")
        return kept

    def _of_classes(self, parts: dict[str, Series]) -> Series:
        whole = parts.pop("", Series())
        counted = _counted(parts)
        if "flow" in whole.readings:
            for label, series in counted.items():
                if _share([series], whole) > 1.05:
                    raise self._either("class", {"": whole}, {label: series})
        elif counted:
            classes = {label: s for label, s in counted.items() if not has(SIDE_COUNTS, label)}
            counted = classes if len(classes) > 1 and not self._is_confirmed("class", counted) else counted
            parts = {label: s for label, s in parts.items() if label in counted or "flow" not in s.readings}
            kept = self._without_sums("class", counted)
            are_classes = all(is_class(label) or self._is_class_number(label) for label in kept)
            has_main = any(has(MAIN_CLASSES, label) or label.isdecimal() for label in kept) and len(kept) > 1
            overlap = sum(has(f"^(?:{HEAVY_VEHICLES})$", label) for label in kept) > 1
            add_up_to_all = len(kept) < len(counted) or (are_classes and has_main and not overlap)
            if not (add_up_to_all or self._is_confirmed("class", kept)):
                label = max(kept, key=lambda label: _size(kept[label].flow))
                largest = {label: kept[label]}
                answers = {
                    f"If {self._names('class', largest)} is all the traffic": self._choose("class", largest)
                }
                answers |= {"If they add up to it": self._choose("class", kept)} if len(kept) > 1 else {}
                raise self.account.question(
                    f"has flows for {self._names('class', kept)}, but no total.", answers
                )
            summed = self._sum(kept.values(), lanes=False)
            whole |= Series({"flow": summed.flow}, {"flow": summed.origins["flow"]})
            parts = {
                label: series for label, series in parts.items() if label in kept or label not in counted
            }
        return whole | self._from_classes(whole, parts)

    def _is_class_number(self, label: str) -> bool:
        return label.isdecimal() and bool(self.account.with_role("class"))

    def _from_classes(self, whole: Series, parts: dict[str, Series]) -> Series:
        """Work out from the classes what the whole lacks, such as its speed."""
        lacking = {role for series in parts.values() for role in series.readings} - set(whole.readings)
        members = {label: series for label, series in parts.items() if lacking & set(series.readings)}
        if not members:
            return Series()
        uncounted = [label for label in members if label not in _counted(members)]
        if "flow" in whole.readings and len(uncounted) == 1 and len(members) > 1 and is_class(uncounted[0]):
            rest = whole.flow - np.sum([series.flow for series in _counted(members).values()], axis=0)
            members[uncounted.pop()] |= Series({"flow": np.maximum(rest, 0)})
        if not uncounted and 0.85 < _share(members.values(), whole) < 1.1:
            return self._sum(members.values(), lanes=False)
        if "speed" not in lacking or not self.account.with_role("flow", "density", "occupancy"):
            return Series()
        columns = dict.fromkeys(column for series in members.values() for column in series.columns("speed"))
        answers = {f"To take '{c.name}'": self.account.column_flag("speed", c) for c in list(columns)[:4]}
        raise self.account.question("has no speed for all the traffic.", answers)

    def _either(self, role: str, first: dict[str, Series], second: dict[str, Series]) -> InputError:
        answers = {
            f"To take {self._names(role, parts)} (mean {sum(_size(s.flow) for s in parts.values()):,.0f})": (
                self._choose(role, parts)
            )
            for parts in (first, second)
        }
        return self.account.question("has two versions of the flow, and they disagree.", answers)

    def _of_lanes(self, parts: dict[str, Series]) -> Series:
        whole = parts.pop("", Series())
        if len(parts) > 1 or whole.readings:
            parts.pop(MEAN_OF_LANES, None)
        # A table of many stations has columns for the widest one's lanes.
        used = {lane: s for lane, s in parts.items() if any((v > 0).any() for v in s.readings.values())}
        counted = {lane: series for lane, series in _counted(used).items() if (series.flow > 0).any()}
        if not counted:
            self.lanes = list(used)
            return (
                whole | self._sum(used.values(), lanes=True)
                if used
                else whole | next(iter(parts.values()), whole)
            )
        if (silent := [lane for lane in used if lane not in counted]) and not self._is_confirmed(
            "lane", counted
        ):
            doubt = f"lane {silent[0]} has other readings but no flow, so the road's flow would be too low."
            raise self.account.question(
                doubt, {"To take the other lanes alone": self._choose("lane", counted)}
            )
        if empty := [lane for lane in parts if lane not in counted and self._in_rows("lane", {lane: whole})]:
            self.account.note(
                f"lane {quoted(empty)} of a station has no traffic, and was not counted as a lane."
            )
        counted = self._without_sums("lane", counted)
        if "flow" in whole.readings:
            flows = [series.flow for series in counted.values()]
            if min(distance(whole.flow, flows, scale) for scale in (1, 1 / len(flows))) > 2 * NEAR:
                if len(counted) > 1 or _share(counted.values(), whole) > 1:
                    raise self._either("lane", {"": whole}, counted)
                return whole  # one lane's count beside the total
        elif self.account.options.lanes != len(counted) and not self._is_confirmed("lane", counted):
            self._check_one_road(counted)
        self.lanes = list(counted)
        return self._sum(counted.values(), lanes=True) | whole

    def _check_one_road(self, lanes: dict[str, Series]) -> None:
        """Ask if the lanes look like those of two directions, or of a road and a ramp."""
        if found := doubt_about_lanes({lane: series.readings for lane, series in lanes.items()}):
            doubt, some = found
            answers = {
                "If they are all the lanes of one direction": self.account.options.flag("lanes", len(lanes)),
                "If only some are, name them, for example": self._choose("lane", {x: lanes[x] for x in some}),
            }
            raise self.account.question(f"the lanes {self._names('lane', lanes)} {doubt}.", answers)
