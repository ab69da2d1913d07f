"""What a calibration from detector files says about its data: figures for each station, and notes."""

from collections import Counter
from typing import Any

import numpy as np

from setpc_sumo.calibration.stations.cleaning import Station
from setpc_sumo.calibration.stations.fitting import Fit
from setpc_sumo.calibration.stations.options import FitOptions
from setpc_sumo.calibration.stations.placing import Place

FEW_DAYS = 5
MAX_PROBLEMS = 5


def data_report(stations: list[Station], fits: list[Fit], places: dict[str, Place]) -> dict[str, Any]:
    congested = {fit.station.id: fit.congested_rows for fit in fits}
    return {
        "rows_read": sum(station.rows_read for station in stations),
        "rows_used": sum(len(station.flow) for station in stations),
        "rows_dropped": _dropped(stations),
        "stations": [_entry(s, congested.get(s.id), places.get(s.id)) for s in stations],
    }


def _dropped(stations: list[Station]) -> dict[str, int]:
    return dict(sum((Counter(station.dropped) for station in stations), Counter()))


def _entry(station: Station, congested_rows: int | None, place: Place | None) -> dict[str, Any]:
    detector, measured = station.detector, len(station.flow) > 0
    return {
        "id": station.id,
        "kind": detector.kind or "mainline",
        "mapped_to": place and place.target,
        **{name: getattr(detector, name) for name in ("road", "lanes", "length_m", "postmile", "position_m")},
        "days": len(station.days()) if station.time is not None else None,
        "rows_read": station.rows_read,
        "rows_used": len(station.flow),
        "rows_dropped": station.dropped,
        "rows_congested": congested_rows,
        "flow_p99_veh_h": round(float(np.quantile(station.flow, 0.99)), 1) if measured else None,
        "flow_max_veh_h": round(float(station.flow.max()), 1) if measured else None,
        "problem": station.problem,
    }


def data_notes(stations: list[Station], fits: list[Fit], options: FitOptions) -> list[str]:
    rows = sum(station.rows_read for station in stations)
    if not rows:
        return [
            "The files list stations but hold no readings, so all bounds are priors for their lanes. "
            "Give them together with the stations' data, as in: setpc-sumo calibrate DATA METADATA"
        ]
    notes = []
    if dropped := _dropped(stations):
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())
        notes.append(f"Dropped {sum(dropped.values()):,} of {rows:,} rows: {reasons}.")
    if options.min_observed_percent < 100:
        notes.append(
            f"Rows down to {options.min_observed_percent:g}% observed were accepted. Imputed values are "
            "smoother than traffic, so the bounds may be too narrow."
        )
    unusable = [station for station in stations if station.problem]
    notes += [f"Not used: {station.problem}" for station in unusable[:MAX_PROBLEMS]]
    if others := unusable[MAX_PROBLEMS:]:
        notes.append(f"{named(others)}: not used either; --json gives each reason.")
    remarked: dict[str, list[Station]] = {}
    for fit in fits:
        for remark in (*fit.remarks, *_remarks_on_days(fit.station)):
            remarked.setdefault(remark, []).append(fit.station)
    return notes + [f"{named(members)}: {remark}" for remark, members in remarked.items()]


def _remarks_on_days(station: Station) -> list[str]:
    if not len(station.flow):
        return []
    if station.time is None:
        return ["the rows have no times, so the bounds cannot show how days differ."]
    if station.counted_times:
        return ["the rows have no times, and were taken to follow each other without gaps from one start."]
    if len(station.days()) < FEW_DAYS:
        return [f"fewer than {FEW_DAYS} days or runs, so the bounds lean on a usual spread between days."]
    return []


def named(stations: list[Station]) -> str:
    ids = [station.id for station in stations]
    more = f" and {len(ids) - 6:,} more" if len(ids) > 6 else ""
    return f"Station{'s' * (len(ids) > 1)} {', '.join(ids[:6])}{more}"
