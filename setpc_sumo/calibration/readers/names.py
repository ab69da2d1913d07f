"""What a column's name says: its role, its unit, and which part of the traffic it is about."""

import re
from functools import lru_cache
from typing import NamedTuple

from setpc_sumo.calibration.readers import vocabulary as known
from setpc_sumo.calibration.readers.units import Unit, parse_unit, role_of_unit, split_unit
from setpc_sumo.calibration.readers.vocabulary import has, without, words_of

MEASURES = ("flow", "speed", "density", "occupancy")
MEAN_OF_LANES = "mean"
_CLASSES = f"{known.MAIN_CLASSES}|{known.OTHER_CLASSES}"


class Part(NamedTuple):
    """A part of a station's traffic. An empty field stands for all of it."""

    direction: str = ""
    lane: str = ""
    vehicles: str = ""  # a vehicle class, or any other words that set a column apart


class Meaning(NamedTuple):
    role: str | None = None
    unit: Unit | None = None
    part: Part = Part()


@lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning:
    """Interpret a column's name. Columns of times are found elsewhere, mostly by their content."""
    words = words_of(name.replace("(n)", "(veh)"))  # a number of vehicles, and not north
    bare = words if role_of_unit(words) else words_of(name.partition(" (")[0])  # without a row of units
    for role, pattern in known.LABEL_NAMES.items():
        if re.fullmatch(pattern, words) or re.fullmatch(pattern, bare):
            return Meaning(role, parse_unit(role, words))
    part, words = _split_off_place(words)
    named = next((role for role, pattern in known.MEASURE_WORDS.items() if has(pattern, words)), None)
    measure = named or role_of_unit(words)
    if measure != "occupancy":  # passenger cars are a class in "flow_pc", and a unit in "pc/h"
        words = re.sub(r"\bpc\b(?! (?:h|hr|hour|ln|lane|mi|km|\d+)\b)", "cars", words)
    unit, rest = split_unit(measure or "flow", words)
    rest = without(known.MEASURE_WORDS[measure or "flow"], rest)
    if has(known.NOT_A_READING, rest) or (measure != "occupancy" and has("percent|pct", rest)):
        return Meaning()
    rest = without(f"{known.FILLER}|{known.TOTAL}", rest)
    # A bare "Trucks", "Vehicles" or "Total" heads a count.
    if not measure and (
        without(f"{_CLASSES}|{known.SIDE_COUNTS}", rest)
        or not has(f"{_CLASSES}|{known.VEHICLES}|{known.TOTAL}", words)
        or rest in ("long", "light", "other")  # more often a longitude and so on
    ):
        return Meaning()
    if unit and part.lane:
        unit = unit._replace(per_lane=False)
    return Meaning(measure or "flow", unit, _with_rest(part, rest))


def unit_in_name(role: str, name: str) -> Unit | None:
    """Return the unit that a column's name gives, if the column has this role."""
    words = _split_off_place(words_of(name))[1]
    if role in ("time", "end"):  # "5 Minutes" gives the interval, and not the unit of the times
        words = without(r"\d+ \w+", words)
    return split_unit(role, words)[0]


def _split_off_place(words: str) -> tuple[Part, str]:
    """Take a lane and a direction out of the words."""
    lane = direction = ""
    numbered = rf"\b(?:(?:{known.LANE}|l) (\d{{1,2}})(?! min| s\b| sec)|(?:{known.LANE}) ([a-f]))\b"
    ordinal = r"(\d|slow|fast)(?: st| nd| rd| th|(?<!\d))(?= lane)"
    placed = rf"\b(?:({known.LANE_PLACES})|{ordinal})(?: (?:{known.LANE}))?\b"
    if match := re.search(numbered, words) or re.search(placed, words):
        lane, words = match[1] or match[2], words.replace(match[0], " ")
    for letter, pattern in known.COMPASS.items():
        if has(pattern, words) and not has(rf"^nb (?:de )?(?:{known.VEHICLES})", words):
            direction, words = letter, without(f"{pattern}|{known.DIRECTION}", words)
    if match := re.search(rf"\b(?:{known.DIRECTION}) (\d|[a-z])\b", words):
        direction, words = match[1].upper(), words.replace(match[0], " ")
    if match := re.search(r"\b(?:station|site|vds|mq|messstelle) (\d+(?! min| s\b| sec)|[a-d])\b", words):
        # Stations that stand side by side are kept apart in the same way as directions.
        direction, words = f"{match[1].upper()}-{direction}".rstrip("-"), words.replace(match[0], " ")
    return Part(direction, _plain_number(lane)), " ".join(words.split())


def _with_rest(part: Part, rest: str) -> Part:
    if not part.direction and (match := re.fullmatch(r"([nsew])(?: (\d+))?", rest)):
        part, rest = part._replace(direction=match[1].upper()), match[2] or ""
    if part.direction and not part.lane and rest.isdecimal():
        return part._replace(lane=_plain_number(rest))
    return part._replace(vehicles=rest)


def _plain_number(text: str) -> str:
    return str(int(text)) if text.isdecimal() else text


def is_total(label: str) -> bool:
    """Tell whether a value in a column of lanes, classes or directions stands for all of them."""
    nouns = r"grand|class(?:es)?|directions?|stations|sites?|voies|spuren"
    return not without(f"{known.TOTAL}|{known.FILLER}|{nouns}", words_of(label))


@lru_cache(maxsize=4096)
def lane_of(label: str) -> Part:
    """Interpret a value in a column of lanes, such as 2, "Lane 2", "NB2" or "Total"."""
    if re.fullmatch(r"-?\d{1,9}(?:[.,]0+)?", label):
        return Part(lane=str(int(re.split("[.,]", label)[0])))
    if has(known.MEAN, words_of(label)):
        return Part(lane=MEAN_OF_LANES)
    part, rest = _split_off_place(words_of(label))
    part = _with_rest(part, re.sub(r"^(\d+) ([nsew])$", r"\2 \1", rest))
    return Part(part.direction, part.lane or ("" if is_total(part.vehicles) else part.vehicles))


@lru_cache(maxsize=4096)
def direction_of(label: str) -> str:
    """Return N, S, E or W for any spelling of them, nothing for a total, and else the label."""
    letters = (letter for letter, pattern in known.COMPASS.items() if re.fullmatch(pattern, words_of(label)))
    return next(letters, "" if has(known.TOTAL, words_of(label)) else label.upper())


def is_class(words: str) -> bool:
    """Tell whether the words name a vehicle class that does not overlap the others."""
    return has(_CLASSES, words) and not has(known.SIDE_COUNTS, words)


def role_of_labels(labels: set[str]) -> str | None:
    """Return the role that a column's values reveal: "NB" and "SB" are directions under any heading."""
    words = {words_of(label) for label in labels if not has(known.TOTAL, words_of(label))} - {""}
    if len(words) < 2:
        return None
    if all(re.fullmatch("|".join(known.COMPASS.values()), w) for w in words) or words in ({*"ns"}, {*"ew"}):
        return "direction"
    if all(re.fullmatch(rf"(?:{known.LANE}) \d+", w) for w in words):
        return "lane"
    if all(re.fullmatch(rf"(?:{known.DIRECTION}) \w", w) for w in words):
        return "direction"
    return "class" if all(is_class(w) and not re.fullmatch(r"c \d+", w) for w in words) else None
