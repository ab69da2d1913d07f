"""Reads one table from start to finish, and completes its account."""

from pathlib import Path

import numpy as np

from setpc_sumo.calibration.readers.account import Account, is_much, quoted
from setpc_sumo.calibration.readers.codes import blank_codes, blank_faulty_rows
from setpc_sumo.calibration.readers.intervals import on_common_times
from setpc_sumo.calibration.readers.keys import complete_key
from setpc_sumo.calibration.readers.layout import SAMPLE_CHARACTERS, Layout, NoTable, find_layout
from setpc_sumo.calibration.readers.measures import Draft, Measurer, converted
from setpc_sumo.calibration.readers.names import MEASURES
from setpc_sumo.calibration.readers.physics import deduce_units
from setpc_sumo.calibration.readers.records import Detector, typical
from setpc_sumo.calibration.readers.sites import Keys
from setpc_sumo.calibration.readers.source import open_text
from setpc_sumo.calibration.readers.sumo import with_density
from setpc_sumo.calibration.readers.sums import sums_among
from setpc_sumo.calibration.readers.table import Table, load_table
from setpc_sumo.calibration.readers.timeline import timeline_of
from setpc_sumo.calibration.readers.units import Unit, unit_name
from setpc_sumo.calibration.readers.unknown_counts import ask_about_unknown_counts
from setpc_sumo.errors import InputError


def read_table(path: Path, default_name: str, account: Account) -> list[Detector]:
    """Return the detectors in a delimited table. Without a station column there is one, `default_name`."""
    with open_text(path) as text:
        layout = find_layout(text.read(SAMPLE_CHARACTERS), account)
    with open_text(path) as text:
        table = load_table(text, layout, account)
    complete_key(table, account)
    keys = Keys(table, layout, account, default_name)
    with np.errstate(all="ignore"):
        detectors = (
            _measured(table, layout, keys, account)
            if account.with_role(*MEASURES)
            else _listed(keys, account)
        )
    if not detectors:
        raise InputError(f"{account.source}: no row has both a station and a time. Fill them in.")
    return detectors


def _listed(keys: Keys, account: Account) -> list[Detector]:
    """Read a table without readings as a list of stations, or of the loops that make them up."""
    if not account.with_role("lanes", "postmile", "position", "loop"):
        raise NoTable(
            f"{account.source}: has neither readings nor the lanes or positions of stations. Flow and speed "
            f"need a column each; point them out as in {account.options.flag('column', 'flow=NAME')}."
        )
    detectors = []
    for sites in keys.stations():
        for site, parts in sites.items():
            part, rows = next(iter(parts.items()))
            detectors.append(keys.described(site, rows))
            detectors[-1].lane = part.lane or None if site.loop else None
    return detectors


def _measured(table: Table, layout: Layout, keys: Keys, account: Account) -> list[Detector]:
    blank_faulty_rows(table, layout.decimal, account)
    for column in account.with_role(*MEASURES):
        blank_codes(column, table.values[column], account)
    _settle_occupancy(table, account)
    timeline = timeline_of(table, layout, account)
    if timeline.time is not None:
        account.key.append("time")
    if not timeline.in_seconds:
        account.note(
            "the times are plain numbers without a unit, and were not used. Give --time-unit s, min or h to "
            "take the bounds across days."
        )
    measurer, drafts = Measurer(table, timeline, keys, account), []
    for sites in keys.stations():
        found = [draft for site, parts in sites.items() for draft in measurer.drafts(site, parts)]
        kept = _single_directions(found, account)
        _count_unused_rows(found, kept, account)
        drafts += kept
    if is_much(nameless := account.left_out["without a station"], table.rows):
        column = account.with_role("station", "loop")[0]
        doubt = f"{nameless:,} of {table.rows:,} rows have no station in '{column.name}'. Fill them in."
        answers = {
            "Or, if all rows are of one station": account.options.flag("ignore", column.handle),
            "To keep some stations only": account.options.flag("where", f"{column.handle}=A,B"),
        }
        raise account.question(doubt, answers)
    for draft in drafts:
        account.used.update(column for role in MEASURES for column in draft.series.columns(role))
    ask_about_unknown_counts(layout, account)
    _finish_units(drafts, measurer.unconverted, account)
    for column in account.with_role(*MEASURES):
        codes: dict[str, int] = account.no_value.get(column.name, {}) if column in account.used else {}
        if shown := [f"{code} ({count:,} times)" for code, count in codes.items() if code[0] != "-"]:
            account.note(f"in '{column.name}', {' and '.join(shown)} was taken as a code for no value.")
    for detector in (draft.detector for draft in drafts):
        if detector.sumo_type == "loop" and "flow" in detector.readings:
            detector.readings = with_density(detector.readings)
    return [draft.detector for draft in drafts]


def _settle_occupancy(table: Table, account: Account) -> None:
    """Tell percent from fraction by the values."""
    columns = [column for column in account.with_role("occupancy") if column.unit is None]
    is_percent = any(typical(table.values[column][:1_000_000], 0.95) > 1 for column in columns)
    for column in columns:
        column.unit, column.unit_basis = Unit(0.01 if is_percent else 1.0), "values"


def _single_directions(drafts: list[Draft], account: Account) -> list[Draft]:
    """Leave out what covers both directions of a station."""
    counted = [draft for draft in drafts if "flow" in draft.series.readings]
    if len({draft.direction for draft in drafts}) < 2 or not counted:
        for column in account.with_role("direction") if drafts and not drafts[0].direction else ():
            if drafts[0].two_way:
                doubt = f"station {drafts[0].detector.id} has only the sum of both directions."
                raise account.question(doubt, {"If it is one": account.options.flag("ignore", column.handle)})
        return drafts
    one_way = [draft for draft in counted if draft.direction]
    if len(one_way) < 2:
        return [draft for draft in counted if not (draft.two_way and one_way)]
    if len(one_way) > 2 and all("time" in draft.detector.readings for draft in one_way):
        aligned = on_common_times(
            [{"time": d.detector.readings["time"], "flow": d.series.flow} for d in one_way]
        )
        sums = sums_among({str(place): own["flow"] for place, own in enumerate(aligned)})
        one_way = [draft for place, draft in enumerate(one_way) if str(place) not in sums]
    return one_way + [d for d in counted if not d.direction and d.detector.kind not in (None, "mainline")]


def _count_unused_rows(found: list[Draft], kept: list[Draft], account: Account) -> None:
    for rows in {id(draft.rows): draft.rows for draft in found}.values():
        own = [draft for draft in kept if draft.rows is rows]
        used = {part for draft in own for origins in draft.series.origins.values() for _, part in origins}
        if len(rows) > 1 or not own:
            unused = sum(count for part, count in rows.items() if part not in used)
            account.left_out["totals, side counts or empty lanes"] += unused


def _finish_units(drafts: list[Draft], unconverted: set[str | None], account: Account) -> None:
    """Convert the measures that had to wait for their unit, and mark those that are for one lane."""
    columns = {role: [c for c in account.with_role(role) if c in account.used] for role in MEASURES}
    unknown = [role for role in MEASURES if any(column.unit is None for column in columns[role])]
    for role in (role for role in MEASURES if role in unconverted):
        if len({column.unit for column in columns[role]}) > 1:
            doubt = f"{quoted(column.name for column in columns[role])} do not all state the same unit."
            raise account.question(
                doubt, {"Give the missing one": account.options.flag(f"{role}-unit", "UNIT")}
            )

    def finish(role: str) -> None:
        for draft in drafts:
            detector, own = draft.detector, draft.series.columns(role)
            if own and (unit := own[0].unit):
                if role in unconverted:
                    detector.readings[role] = converted(
                        detector.readings[role], own[0], unit, draft.duration, account
                    )
                if unit.per_lane and (detector.lanes_counted or 1) == 1:
                    detector.per_lane |= {role}

    for role in (role for role in MEASURES if role not in unknown):
        finish(role)
    if unknown:
        interval_s = min(account.intervals_s, default=None)
        for role, unit in deduce_units(unknown, [draft.detector for draft in drafts], interval_s).items():
            for column in columns[role]:
                column.unit, column.unit_basis = unit, "values"
            finish(role)
            names = quoted(column.name for column in columns[role])
            account.note(
                f"{names} has no unit, and was taken as {unit_name(role, unit)}, since no other usual unit "
                f"gives plausible traffic. If that is wrong, add --{role}-unit."
            )
