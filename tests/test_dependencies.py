"""The declared dependencies allow only what works together."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
ALLOWED = {needed.name: needed.specifier for needed in map(Requirement, PROJECT["dependencies"] + EXTRAS)}


def test_the_sumo_packages_can_only_be_of_one_release():
    releases = [f"1.{minor}.0" for minor in range(20, 60)]
    allowed = {
        tuple(ALLOWED[name].filter(releases)) for name in ("eclipse-sumo", "libsumo", "traci", "sumolib")
    }
    assert [len(own) for own in allowed] == [1]


def test_parquet_needs_the_arro3_that_the_reader_was_written_for():
    assert "0.8.0" not in ALLOWED["arro3-io"]


def test_the_tested_versions_are_allowed():
    for line in (ROOT / "constraints.txt").read_text().splitlines()[1:]:
        name, version = line.split("==")
        assert version in ALLOWED.get(canonicalize_name(name), [version]), line
