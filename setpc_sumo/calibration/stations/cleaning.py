"""A detector's readings as flow and density over all lanes, without the imputed and faulty rows."""

from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import median_filter

from setpc_sumo.calibration.readers.account import quoted
from setpc_sumo.calibration.readers.intervals import interval_of
from setpc_sumo.calibration.readers.keys import repeats, too_many
from setpc_sumo.calibration.readers.options import DAY_S
from setpc_sumo.calibration.readers.records import Detector, Readings, groups
from setpc_sumo.calibration.stations import priors
from setpc_sumo.calibration.stations.options import FitOptions
from setpc_sumo.errors import InputError
from setpc_sumo.model.box import Array, Indices, Mask

MIN_STATION_ROWS = 10
MAX_SPEED_KMH = 220.0
MAX_FLOW_VEH_H_LANE = 4000.0
MAX_DENSITY_VEH_KM_LANE = 300.0
MAX_LANES_ASSUMED = 12  # where the lanes are not known
SHORTEST_INTERVAL_S = 20.0
IN_ORDER_CORRELATION = 0.4
STUCK_ROWS = 6  # the same reading this often in a row is a frozen detector


@dataclass
class Station:
    """Clean rows, in the order of time if they have times."""

    detector: Detector  # what is known about it; its readings are not kept
    rows_read: int = 0
    dropped: dict[str, int] = field(default_factory=dict)
    flow: Array = field(default_factory=lambda: np.empty(0))  # veh/h
    density: Array = field(default_factory=lambda: np.empty(0))  # veh/km; NaN on a ramp
    time: Array | None = None
    interval_s: float | None = None
    counted_times: bool = False  # the file has no times, and its rows were taken as consecutive
    day_start_s: float = 0.0
    # What rests on an assumed vehicle length: "density" or "flow".
    from_occupancy: str | None = None
    problem: str | None = None  # why it cannot be used

    @property
    def id(self) -> str:
        return self.detector.id

    @property
    def is_mainline(self) -> bool:
        return self.detector.kind in (None, "mainline")

    @property
    def speed(self) -> Array:
        return self.flow / self.density

    def days(self, rows: Mask | None = None) -> list[Indices]:
        """Return the indices of the chosen rows, day by day. Rows without times make one day."""
        day = np.zeros(len(self.flow)) if self.time is None else (self.time - self.day_start_s) // DAY_S
        places = np.arange(len(day)) if rows is None else np.flatnonzero(rows)
        return [places[own] for _, own in groups(day[places])]


class _Rows:
    """Drops rows and counts each under the first reason that applies to it."""

    def __init__(self, readings: Readings, dropped: dict[str, int]) -> None:
        self.readings, self.dropped = readings, dropped

    def __len__(self) -> int:
        return len(next(iter(self.readings.values())))

    def __getitem__(self, name: str) -> Array:
        return self.readings[name]

    def take(self, rows: np.ndarray) -> None:
        self.readings = {name: values[rows] for name, values in self.readings.items()}

    def drop(self, reason: str, rows: Mask) -> None:
        if count := int(rows.sum()):
            self.dropped[reason] = self.dropped.get(reason, 0) + count
            self.take(~rows)


def clean(detector: Detector, options: FitOptions) -> Station:
    """Turn a detector's readings into a station's clean rows, and free them.

    Raises InputError if too few rows can be used.
    """
    station = Station(detector, rows_read=detector.rows + detector.dropped.total())
    rows, detector.readings = _Rows(detector.readings, dict(detector.dropped)), {}
    if not station.rows_read:
        return station
    with np.errstate(all="ignore"):
        _check_measures(station, rows.readings)
        _count_times(station, rows.readings)
        _drop_imputed(station, rows, options)
        if "time" in rows.readings:
            _order_in_time(station, rows)
        rows.readings = _flow_and_density(station, rows.readings, options)
        _drop_faulty(station, rows)
    station.dropped = rows.dropped
    if len(rows) < (MIN_STATION_ROWS if station.is_mainline else 1):
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in rows.dropped.items())
        advice = "Check the units and the lanes" if "impossible" in rows.dropped else "Give more data"
        raise InputError(
            f"{station.detector.place}: only {len(rows)} of {station.rows_read:,} rows can be used"
            f"{f' ({reasons})' if reasons else ''}, and a fit needs {MIN_STATION_ROWS}. {advice}."
        )
    station.flow, station.density, station.time = rows["flow"], rows["density"], rows.readings.get("time")
    if station.time is not None:
        # Days part at the quietest hour, so that no time zone cuts a peak in two.
        hourly = np.bincount((station.time % DAY_S // 3600).astype(int), station.flow, minlength=24)
        is_whole_day = np.ptp(station.time) > DAY_S and hourly.all()
        station.day_start_s = 3600.0 * int(hourly.argmin()) if is_whole_day else _before_a_gap(station.time)
    return station


def _before_a_gap(time: Array) -> float:
    """Return the time of day at which the readings resume after their longest daily pause."""
    clock = np.unique(time % DAY_S)
    return float(
        time[0] if np.ptp(time) < DAY_S else clock[np.diff(clock, prepend=clock[-1] - DAY_S).argmax()]
    )


def _check_measures(station: Station, readings: Readings) -> None:
    present = [
        name
        for name in ("flow", "speed", "density", "occupancy")
        if np.isfinite(readings.get(name, np.nan)).any()
    ]
    kinds = {"density" if name == "occupancy" else name for name in present}
    if len(kinds) >= 2 or ("flow" in kinds and not station.is_mainline):
        return
    missing = {"flow": "speed or occupancy (or density)", "speed": "flow or occupancy (or density)"}
    lack = (
        f"has only {' and '.join(present)}; {missing.get(present[0], 'flow or speed')} is missing"
        if present
        else "has no readable numbers"
    )
    unread = quoted(station.detector.account.summary()["ignored_columns"])
    raise InputError(
        f"{station.detector.place}: {lack}. A fundamental diagram needs two of flow, speed and density or "
        "occupancy. Give a file with the other, or point out the column with --column ROLE=NAME."
        + (f" Not read: {unread}." if unread else "")
    )


def _count_times(station: Station, readings: Readings) -> None:
    """Give times to rows that have none, if --interval says how long each is and they are in order."""
    interval_s = station.detector.account.options.interval_s
    if "time" in readings or not interval_s:
        return
    values = next(readings[name] for name in ("flow", "density", "occupancy") if name in readings)
    known = values[np.isfinite(values)]
    # In order, a row resembles the next. Shuffled rows would average the peaks away.
    if len(known) >= MIN_STATION_ROWS and np.corrcoef(known[1:], known[:-1])[0, 1] > IN_ORDER_CORRELATION:
        readings["time"] = interval_s * np.arange(len(values))
        station.counted_times = True


def _drop_imputed(station: Station, rows: _Rows, options: FitOptions) -> None:
    if "observed" not in rows.readings:
        return
    percent = 100 * rows.readings.pop("observed")
    imputed = percent < options.min_observed_percent - 0.01
    if imputed.any() and (~imputed).sum() < min(MIN_STATION_ROWS, len(rows) / 2):
        enough = int(np.nanquantile(percent, 0.75, method="lower"))
        raise InputError(
            f"{station.detector.place}: the data is imputed: {imputed.sum():,} of {len(rows):,} rows are "
            f"less than {options.min_observed_percent:g}% observed, and the rest are too few to fit. Pick "
            f"other days or another station, or accept it anyway with --min-observed {max(enough, 0)}."
        )
    rows.drop("imputed", imputed)


def _order_in_time(station: Station, rows: _Rows) -> None:
    """Sort the rows, and drop the times that several files share. Each file alone has none twice."""
    if (np.diff(rows["time"]) < 0).any():
        rows.take(np.argsort(rows["time"], kind="stable"))
    again, conflicting = repeats(rows["time"], rows.readings.values())
    if too_many(conflicting, rows["time"]):
        raise InputError(
            f"{station.detector.place}: {again.sum():,} rows of other files repeat a time with other values, "
            "so the files mix stations, lanes or days. Give each a column that tells them apart."
        )
    rows.drop("in conflict with another row", conflicting)
    rows.drop("repeated", again[~conflicting])
    station.interval_s = interval_of(rows["time"])


def _flow_and_density(station: Station, readings: Readings, options: FitOptions) -> Readings:
    detector = station.detector
    absent = np.full(len(next(iter(readings.values()))), np.nan, np.float32)
    flow, speed, density, occupancy = (
        readings.get(name, absent) * np.float32((detector.lanes or 1) if name in detector.per_lane else 1)
        for name in ("flow", "speed", "density", "occupancy")
    )
    result = {name: readings[name] for name in ("time",) if name in readings}
    if not station.is_mainline:
        return {**result, "flow": flow, "density": absent}
    if sum(np.isfinite(values).any() for values in (flow, speed, density)) < 2:
        if not detector.lanes:
            raise InputError(
                f"{station.detector.place}: occupancy gives the density of one lane. How many lanes are "
                "there? Add --lanes N."
            )
        length_m = options.vehicle_length_m or priors.VEHICLE_LENGTH_M.best
        density = np.where(occupancy > 1, np.inf, occupancy * 1000 * detector.lanes / length_m)
        if not options.vehicle_length_m:
            station.from_occupancy = "density" if np.isfinite(flow).any() else "flow"
    # Flow and speed are measured, and density is mostly worked out from them, so they go first.
    flow = np.where(np.isnan(flow), density * speed, flow)
    density = np.where(np.isnan(speed) | (flow == 0), density, flow / speed)
    return {**result, "flow": flow, "density": np.where((flow == 0) & np.isnan(density), 0, density)}


def _drop_faulty(station: Station, rows: _Rows) -> None:
    lanes = station.detector.lanes or MAX_LANES_ASSUMED
    rows.drop("missing", np.isnan(rows["flow"]) | (np.isnan(rows["density"]) & station.is_mainline))
    flow, density = rows["flow"], rows["density"]
    impossible = (flow < 0) | (flow > MAX_FLOW_VEH_H_LANE * lanes) | (flow > MAX_SPEED_KMH * density)
    impossible |= (density < 0) | (density > MAX_DENSITY_VEH_KM_LANE * lanes)
    if impossible.sum() > max(len(rows) / 3, 2):
        raise InputError(
            f"{station.detector.place}: {impossible.sum():,} of {len(rows):,} rows are impossible for "
            f"{f'{lanes:g} lane(s)' if station.detector.lanes else 'any road'}, such as "
            f"{flow[impossible][0]:,.0f} veh/h at {(flow / density)[impossible][0]:,.0f} km/h. "
            "Check the units (--flow-unit, --speed-unit) and --lanes."
        )
    rows.drop("impossible", impossible)
    if station.interval_s and station.interval_s < SHORTEST_INTERVAL_S:
        _average_into_minutes(rows)
        station.interval_s = 60.0
    if station.is_mainline:  # an empty road and a dead loop read alike, and neither tells anything
        rows.drop("without traffic", rows["flow"] < 1e-3)
        if "time" in rows.readings and not station.detector.sumo_type:  # a simulation can be that steady
            rows.drop("stuck", _stuck(rows["flow"], rows["density"]))
    if len(rows) >= MIN_STATION_ROWS:
        rows.drop("spikes", _spikes(rows["flow"], station.interval_s))


def _average_into_minutes(rows: _Rows) -> None:
    """Average the rows into minutes, since a few seconds hold only one vehicle or none."""
    minutes, minute, counts = np.unique(rows["time"] // 60, return_inverse=True, return_counts=True)
    rows.dropped["averaged into minutes"] = len(rows) - len(minutes)
    means = {name: np.bincount(minute, rows[name]) / counts for name in ("flow", "density")}
    rows.readings = {"time": 60 * minutes, **means}


def _stuck(flow: Array, density: Array) -> Mask:
    """Mark the rows of a frozen detector: a run of equal readings, beyond the first few."""
    places = np.arange(len(flow))
    changed = (np.diff(flow, prepend=np.nan) != 0) | (np.diff(density, prepend=np.nan) != 0)
    return places - np.maximum.accumulate(np.where(changed, places, 0)) >= STUCK_ROWS


def _spikes(flow: Array, interval_s: float | None) -> Mask:
    """Mark the flows that lie far above both their neighbours and the station's highest sustained flows."""
    if not interval_s:
        return flow > 1.5 * np.quantile(flow, 0.95)
    level = median_filter(flow, size=5, mode="mirror")
    counting_noise = 3 * np.sqrt(np.maximum(level, 3600 / interval_s) * 3600 / interval_s)
    return (flow > 1.15 * level + counting_noise) & (flow > 1.1 * np.quantile(level, 0.99))
