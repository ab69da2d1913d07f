"""The command line, and editable copies of bundled scenarios."""

import shutil
import signal
import subprocess
import sys

from setpc_sumo.scenario.bundled import bundled_scenarios

COMMAND = [sys.executable, "-m", "setpc_sumo"]


def cli(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )


def hear_ctrl_c():
    """For `preexec_fn`: a child of a background job would ignore SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def copy_scenario(name, folder):
    """The copy's scenario.toml, with its bounds beside it."""
    source = bundled_scenarios()[name]
    shutil.copytree(source.parent, folder, dirs_exist_ok=True)
    shutil.copy(source.parent / f"../../calibration/{name}/bounds.toml", folder)
    edit(folder / "scenario.toml", f"../../calibration/{name}/", "")
    return folder / "scenario.toml"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
