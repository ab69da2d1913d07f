"""Writing the files of `init` into their folder, without replacing a user's inputs or edits."""

import shutil
from collections.abc import Collection
from pathlib import Path

from setpc_sumo.folders.contents import SCENARIO
from setpc_sumo.folders.writing import writing

ADVICE = (
    "To use the scenario that is there, run its scenario.toml. "
    "To start again, choose another --out, or give init --force."
)


def publish(made: Path, out: Path, inputs: Collection[Path], force: bool) -> list[Path]:
    """Copy every file of the folder `made` to `out`, or none if that would overwrite an input or an edit."""
    files = sorted(made.iterdir(), key=lambda file: (file.name != "scenario.toml", file.name))
    with writing(out, SCENARIO, inputs=inputs, force=force, advice=ADVICE) as staging:
        for file in files:
            shutil.copyfile(file, staging / file.name)
    return [out / file.name for file in files]
