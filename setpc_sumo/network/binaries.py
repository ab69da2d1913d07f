"""Finding SUMO's programs, and explaining why they will not start."""

import contextlib
import functools
import os
import re
import shutil
import subprocess
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path

from setpc_sumo.errors import RunError

# The wheels link against these even when headless: library -> (Debian or Ubuntu, Fedora) package.
_SYSTEM_PACKAGES = {
    "libGL.so": ("libgl1", "mesa-libGL"),
    "libX11.so": ("libx11-6", "libX11"),
    "libXext.so": ("libxext6", "libXext"),
    "libXrender.so": ("libxrender1", "libXrender"),
    "libatomic.so": ("libatomic1", "libatomic"),
}

# Each of these packages brings a simulator of its own.
_PACKAGES = {
    "eclipse-sumo": "a run with --gui or --backend traci",
    "libsumo": "a run with libsumo, the default,",
}

OLDEST_VERSION = (1, 18)  # older ones cannot tell how long a vehicle waited to depart

# Read before anything imports the wheels, which set the variable to their own folder.
_SUMO_HOME = os.environ.get("SUMO_HOME")


def _wheel_home() -> Path | None:
    spec = find_spec("sumo")
    return Path(spec.origin).parent if spec and spec.origin else None


def own_sumo_home() -> Path | None:
    """Return the user's own SUMO, if SUMO_HOME names one that has programs and is not the wheel's."""
    if not _SUMO_HOME or not shutil.which("sumo", path=Path(_SUMO_HOME) / "bin"):
        return None
    home = Path(_SUMO_HOME)
    wheel = _wheel_home()
    return None if wheel and home.resolve() == wheel.resolve() else home


def sumo_binary(name: str) -> str:
    home = own_sumo_home() or _wheel_home()
    found = shutil.which(name, path=home / "bin") if home else None
    if found and home:
        # Without its data folders, SUMO warns about XML validation, and PROJ about proj.db, at every start.
        os.environ.setdefault("SUMO_HOME", str(home))
        if (home / "data" / "proj").is_dir() and not (
            os.environ.get("PROJ_LIB") or os.environ.get("PROJ_DATA")
        ):
            os.environ["PROJ_LIB"] = os.environ["PROJ_DATA"] = str(home / "data" / "proj")
    if found := found or shutil.which(name):
        return found
    raise RunError(
        f"SUMO's program '{name}' was not found. Run `pip install eclipse-sumo`, or set SUMO_HOME."
    )


@functools.cache
def sumo_help(program: str) -> str:
    """Return the program's help text, which gives its version and its options. Empty if it does not start."""
    return subprocess.run([program, "--help"], capture_output=True, text=True, errors="replace").stdout


def check_version(description: str) -> None:
    """Refuse a SUMO that is too old. `description` starts with its name and version, as in `SUMO 1.15.0`."""
    release = _release(description)
    if release and tuple(map(int, release.split("."))) < OLDEST_VERSION:
        raise RunError(
            f"SUMO {release} is too old: setpc-sumo needs {OLDEST_VERSION[0]}.{OLDEST_VERSION[1]} or later. "
            "Unset SUMO_HOME to use the SUMO that was installed with setpc-sumo, or upgrade yours."
        )


def version_warnings(running: str) -> list[str]:
    """Say so if a run with another back end would use another version of SUMO than the one `running`."""
    home = own_sumo_home()
    # With a SUMO of the user's own, libsumo runs only if it is asked for.
    others = {"a run with the SUMO in SUMO_HOME": sumo_help(sumo_binary("sumo"))} if home else {}
    for package, use in () if home else _PACKAGES.items():
        with contextlib.suppress(PackageNotFoundError):
            others[use] = version(package)
    advice = "Use --backend traci." if home else "Install the same version of eclipse-sumo and libsumo."
    ours = _release(running)
    return [
        f"This run used SUMO {ours}, but {use} would use {other}, so their results can differ. {advice}"
        for use, description in others.items()
        if ours and (other := _release(description)) and other != ours
    ]


def _release(description: str) -> str | None:
    """Return the version in the first line of a description, such as `1.28.0`."""
    match = re.search(r"\d+[._]\d+[._]\d+", description.partition("\n")[0])
    return match[0].replace("_", ".") if match else None


def missing_library_advice(loader_message: str) -> str | None:
    """Return what to install, if the text is the dynamic loader's complaint about a library."""
    match = re.search(r"(lib[\w+-]+\.so)[.\d]*: cannot open shared object", loader_message)
    if match is None:
        return None
    library = match.group(1)
    if library not in _SYSTEM_PACKAGES:
        return f"SUMO needs the system library {library}. Install the package that provides it."
    debian, fedora = _SYSTEM_PACKAGES[library]
    return (
        f"SUMO needs the system library {library}. Install it with `apt-get install {debian}` "
        f"(Debian, Ubuntu) or `dnf install {fedora}` (Fedora)."
    )
