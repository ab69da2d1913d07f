"""The ten roads that the figures are measured on: the bundled ones, and those in benchmarks/roads."""

from functools import cache
from pathlib import Path

from setpc_sumo import load_scenario
from setpc_sumo.scenario.loading import Scenario

OUT = Path("results", "benchmarks")
BUNDLED = ("urban", "merge", "four-cell", "corridor")
UNCALIBRATED = ("short-chain", "short-last-ramp", "two-merges", "cautious", "storm", "lane-drop")
ROADS = (*BUNDLED, *UNCALIBRATED)
BASELINES = ("alinea", "pi-alinea", "ad-alinea", "metaline", "hero")
TUNED = Path(__file__).with_name("tuned.toml")  # the baselines' settings on the bundled roads


@cache
def road(name: str) -> Scenario:
    """Return a bundled scenario, or an uncalibrated road as `init` sets it up."""
    if name in BUNDLED:
        return load_scenario(name)
    config = Path(__file__).parent / "roads" / name / "road.sumocfg"
    return load_scenario(config, workspace=OUT / "roads" / name)


def seed_range(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def row(*cells: object) -> str:
    """Return one row of a Markdown table."""
    return "| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |"
