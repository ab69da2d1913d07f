"""Units as people write them in a column's name or in a flag."""

import re
import unicodedata
from typing import NamedTuple

MILE_KM = 1.609344


class Unit(NamedTuple):
    factor: float  # to the unit of `Detector.readings`
    per_lane: bool = False
    per_interval: bool = False  # a count in each row's interval, whose length the times tell


CHOICES = {
    "flow": "veh/h, veh/h/lane, veh/5min, veh/interval",
    "speed": "km/h, mph, m/s",
    "density": "veh/km, veh/km/lane, veh/mi, veh/mi/lane",
    "occupancy": "percent, fraction",
    "time": "s, min, h",
    "position": "m, km, mi",
}

_SECOND, _MINUTE, _HOUR = r"s|secs?|seconds?", r"mins?|minutes?", r"h|hrs?|hours?"
_MILE, _KILOMETRE, _METRE = r"mi|miles?", r"kms?|kilomet(?:er|re)s?", r"m|met(?:er|re)s?"
_SPAN = r"(?:veh|vehs|vehicles|kfz|fz|pcu?|cars|flow|volume|count) (?:(\d{1,4}) )?"
_FACTORS = {
    "speed": {
        rf"kmh|kph|kmph|(?:{_KILOMETRE}) (?:{_HOUR})": 1.0,
        rf"mph|(?:{_MILE}) (?:{_HOUR})": MILE_KM,
        rf"mps|ms|(?:{_METRE}) (?:{_SECOND})": 3.6,
        r"fps|ft s": 1.09728,
    },
    "density": {rf"{_KILOMETRE}|vpkm?(?:pl)?": 1.0, rf"{_MILE}|vpm(?:pl)?": 1 / MILE_KM, _METRE: 1000.0},
    "occupancy": {r"percent|percentage|pct": 0.01, r"fraction|share|ratio|0 1": 1.0},
    "time": {r"ms|milliseconds?": 0.001, _SECOND: 1.0, _MINUTE: 60.0, _HOUR: 3600.0},
    "position": {_KILOMETRE: 1000.0, _MILE: 1000 * MILE_KM, _METRE: 1.0, r"ft|feet": 0.3048},
}
_FACTORS["length"] = _FACTORS["position"]


def words_of(text: str) -> str:
    """Lower-case words with one space between, however the name was joined or bracketed."""
    text = unicodedata.normalize("NFKC", text[:200]).replace("%", " percent ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold()
    return " ".join(word for word in re.findall(r"[^\W\d_]+|\d+", text) if word != "per")


def parse_unit(role: str, text: str) -> Unit | None:
    words = words_of(text)
    per_lane = role in ("flow", "density") and bool(
        re.search(r"\b(?:lane|ln|vp(?:h|m|km?)pl|pcphpl)\b(?! \d+ (?:flow|volume|count|density))", words)
    )
    if role == "flow":
        return _flow_unit(words, per_lane)
    for pattern, factor in _FACTORS.get(role, {}).items():
        if re.search(rf"\b(?:{pattern})\b", words):
            return Unit(factor, per_lane)
    return None


def _flow_unit(words: str, per_lane: bool) -> Unit | None:
    words = re.sub(r" (?:lane|ln)\b", "", words)
    if re.search(r"\b(?:vph(?:pl)?|pcph(?:pl)?|vehh|hourly)\b", words):
        return Unit(1.0, per_lane)
    for pattern, seconds in ((_HOUR, 3600), (_MINUTE, 60), (_SECOND, 1)):
        if (match := re.search(rf"\b{_SPAN}(?:{pattern})\b", words)) and int(match[1] or 1):
            return Unit(3600 / (seconds * int(match[1] or 1)), per_lane)
    if re.search(r"\b(?:counts?|interval)\b|\b(?:veh|vehicles)$", words):
        return Unit(1.0, per_lane, per_interval=True)
    return None
