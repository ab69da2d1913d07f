"""The names that readers see for controllers, cases and counts."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from setpc_sumo.stored.seeds import seeds_text
from setpc_sumo.stored.statistics import mostly_fallbacks

_CONTROLLERS = {
    "setpc": "Set-PC",
    "setpc-paper": "Set-PC (paper)",
    "setpc-dual-mode": "Set-PC (dual mode)",
    "none": "No control",
    "fixed": "Fixed rate",
    "alinea": "ALINEA",
    "pi-alinea": "PI-ALINEA",
    "ad-alinea": "AD-ALINEA",
    "metaline": "METALINE",
    "hero": "HERO",
    "mpc-luenberger": "MPC-Luenberger",
    "mpc-mhe": "Sequential MPC-MHE",
    "mpc-joint-mhe": "Joint MPC-MHE",
}
_IN_A_SENTENCE = {"none": "no control", "fixed": "a fixed rate"}
_MAX_NAMED = 6
_LAYOUTS = {
    "all": "all detectors",
    "odd": "odd detectors only",
    "even": "even detectors only",
    "loops": "loops only",
    "field": "loops with field errors",
}


def controller_name(controller: str) -> str:
    """Return the name for a label. A user's own controller keeps the name it was registered under."""
    return _CONTROLLERS.get(controller, controller)


def name_in_sentence(controller: str) -> str:
    """Return the name for the middle of a sentence, where "No control" loses its capital."""
    return _IN_A_SENTENCE.get(controller) or controller_name(controller)


def fallback_mark(means: Mapping[str, Any]) -> str:
    """Return what must stand beside a controller's figures if a fallback made most of its decisions."""
    return f"[{means['fallback_share']:.0%} fallbacks]" if mostly_fallbacks(means) else ""


def marked_name(means: Mapping[str, Any], name: str | None = None) -> str:
    """Return the heading over a controller's figures: its name, or else `name`, with its mark."""
    return f"{name or controller_name(means['controller'])} {fallback_mark(means)}".rstrip()


def case_name(case: Mapping[str, Any], without: str = "") -> str:
    """Return text such as "Demand × 0.8, loops only" or "max_wait_s = 240, all detectors".

    The varied key `without` is left out. The varied keys come first, since a narrow menu cuts off the end.
    """
    values = case.get("values", {})
    parts = [
        f"{k} {'' if v is None else '= '}{value_text(v)}"
        for k, v in values.items()
        if k not in (without, "demand_scale")
    ]
    if without != "demand_scale" and (not values or "demand_scale" in values or case["demand_scale"] != 1):
        parts.append(f"{'demand' if parts else 'Demand'} × {case['demand_scale']:g}")
    layout = _LAYOUTS.get(case["layout"], case["layout"])
    return ", ".join([*parts, layout]) if parts else layout.capitalize()


def case_in_sentence(case: Mapping[str, Any]) -> str:
    return re.sub("^Demand ×", "demand ×", case_name(case))


def value_text(value: Any) -> str:
    """Return a varied key's value as a scenario file has it."""
    if value is None:
        return "not set"
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def counted(number: float, noun: str) -> str:
    """Return text such as "1 cell" or "1,200 cells"."""
    digits = f"{number:,.0f}"
    return f"{digits} {noun}" if digits == "1" else f"{digits} {noun}s"


def named_or_counted(parts: Sequence[str], noun: str) -> list[str]:
    """Return the first few of `parts`, and the number of the others, as in "3 other ramps"."""
    others = len(parts) - _MAX_NAMED
    return [*parts[:_MAX_NAMED], *([counted(others, noun)] if others > 0 else [])]


def unbroken(text: str) -> str:
    """Tie each number to its unit, so that a line on the page cannot end between them."""
    return re.sub(r"(?<=\d) (?=(s|veh)\b)", "\N{NO-BREAK SPACE}", text)


def seeds_name(seeds: Sequence[int]) -> str:
    return f"{'seed' if len(seeds) == 1 else 'seeds'} {seeds_text(seeds)}"


def joined(words: Iterable[str], conjunction: str = "and") -> str:
    """Return text such as "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last
