"""Which column of a table holds what, from the names in its header and the user's flags."""

import re
from dataclasses import dataclass
from functools import lru_cache

from setpc_sumo.calibration.readers.records import ReadOptions
from setpc_sumo.calibration.readers.units import CHOICES, Unit, parse_unit, words_of
from setpc_sumo.errors import InputError, suggest

MEASURES = ("flow", "speed", "density", "occupancy")

# A measure's name need only hold one of these words. The other roles must match as a whole.
_MEASURE_WORDS = {
    "speed": r"speeds?|spd|velocity|geschwindigkeit|vitesse|velocidad|^v",
    "occupancy": r"occupancy|occ|belegung",
    "density": r"density|dichte|densit[eé]|densidad|^k|^rho",
    "flow": r"flow|flowrate|volume|vol|counts?|intensity|verkehrsstärke|d[eé]bit|intensidad|^q|^vehicles",
}
_NOT_A_READING = r"limit|free|ff|max|maximum|std|sd|variance|trucks?|heavy|hgv|capacity|jam|critical|samples?"
_FILLER = r"avg|average|mean|total|all|traffic|rate|veh|vehicles?|lanes?|ln|\d+|percent|minutes?|hour"
_NAMES = {
    "observed": r"(percent |pct )?observed( percent| pct)?",
    "imputed": r"(is )?imputed",
    "lane_points": r"lane points",
    "lanes": r"((n|num|no|number)( of)? ?)?lanes|lane count",
    "lane": r"lane( ?(id|no|number|index))?",
    "kind": r"((lane|station|detector) )?(type|kind)",
    "station": r"(station|detector|det|sensor|site|vds|cell|loop|location)( ?(id|no|number|name))?|id",
    "date": r"date|day|datum|fecha|seed|run",
    "time": (
        r"((local|start|begin|interval|sample|measurement|utc) )?(date ?time|time ?stamp|time|start|begin)"
        r"( of day)?( \w+)?|t( \w+)?|\d+ minutes?|hour|minutes?|seconds|epoch( \w+)?|zeit|uhrzeit|heure|hora"
    ),
    "freeway": r"fwy|freeway|route|road|highway",
    "direction": r"dir|direction( of travel)?",
    "postmile": r"abs pm|(abs |absolute )?(post ?mile|mile ?post|mile ?marker)",
    "position": r"(position|pos|distance|chainage|x)( \w+)?",
    "length": r"(station )?length( \w+)?",
}
ROLES = (*MEASURES, *_NAMES)


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    role: str
    unit: Unit | None = None
    lane: int | None = None  # where each lane has its own column


@lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    words = words_of(name)
    for role, pattern in _NAMES.items():
        if re.fullmatch(pattern, words) and not re.search(r"\b(speed|zone|mode)\b", words):
            return role
    if re.search(rf"\b(?:{_NOT_A_READING})\b", words):
        return None
    found = (role for role, pattern in _MEASURE_WORDS.items() if re.search(rf"\b(?:{pattern})\b", words))
    return next(found, None)


def header_score(cells: list[str], options: ReadOptions) -> int:
    """How many roles a row names; zero unless it could head readings or a list of stations."""
    roles = {role_of(cell) for cell in cells} - {None}
    names = {words_of(cell) for cell in cells if options.columns}
    flagged = {
        role for role, name in options.columns.items() if not name.isdigit() and words_of(name) in names
    }
    roles |= flagged
    lists_stations = "station" in roles and roles & {"lanes", "postmile", "position"}
    return len(roles) + len(flagged) if roles & set(MEASURES) or lists_stations else 0


def find_columns(header: list[str], options: ReadOptions, source: str) -> list[Column]:
    """One column for each role, except that a measure may have one for each lane."""
    flagged = {_index(header, role, name, source): role for role, name in options.columns.items()}
    by_role: dict[str, list[Column]] = {}
    for index, name in enumerate(header):
        role = flagged.get(index) or role_of(name)
        if role and (index in flagged or role not in options.columns):
            by_role.setdefault(role, []).append(_column(index, name, role, options))
    return [column for candidates in by_role.values() for column in _choose(candidates, source)]


def _column(index: int, name: str, role: str, options: ReadOptions) -> Column:
    words = words_of(name)
    lane = re.search(r"\b(?:lane|ln|l) (\d{1,2})\b(?! min)", words) if role in MEASURES else None
    if lane and role not in options.columns:
        words = words.replace(lane[0], "")
    else:
        lane = None
    if role == "time" and re.fullmatch(r"\d+ minutes?|hour", words):
        words = ""  # PeMS names the column after its interval, which is not its unit
    unit = parse_unit(role, options.units.get(role, words))
    if unit is None and role in options.units:
        raise InputError(f"--{role}-unit {options.units[role]}: unknown unit. Choose from: {CHOICES[role]}.")
    if unit and lane:
        unit = unit._replace(per_lane=False)
    return Column(index, name.strip(), role, unit, int(lane[1]) if lane else None)


def _index(header: list[str], role: str, name: str, source: str) -> int:
    if role not in ROLES:
        raise InputError(f"--column {role}={name}: '{role}' is not a role. {suggest(role, ROLES)}")
    spellings = [words_of(cell) for cell in header]
    if name in header:
        return header.index(name)
    if name.isdecimal() and len(name) < 5 and 1 <= int(name) <= len(header):
        return int(name) - 1
    if words_of(name) in spellings:
        return spellings.index(words_of(name))
    raise InputError(f"{source}: no column '{name}' for --column {role}. {suggest(name, header)}")


def _choose(candidates: list[Column], source: str) -> list[Column]:
    whole_road = [column for column in candidates if column.lane is None]
    if not whole_road:
        return list({column.lane: column for column in candidates}.values())
    role = whole_road[0].role
    first, *others = sorted(whole_road, key=_doubt)
    if others and role in MEASURES and _doubt(others[0]) == _doubt(first) and others[0].unit == first.unit:
        raise InputError(
            f"{source}: both '{first.name}' and '{others[0].name}' could be the {role}. "
            f"Pick one with --column {role}=NAME, or by its number."
        )
    return [first]


def _doubt(column: Column) -> tuple[bool, bool, int]:
    """Low for the column that most plainly holds its role."""
    words = words_of(re.sub(r"[(\[].*", "", column.name))
    if column.role in MEASURES:
        return column.unit is None, False, len(re.sub(rf"\b(?:{_FILLER})\b", "", words).split())
    return words == "id", bool(re.search(r"\b(?:name|location|end)\b", words)), 0
