"""Identify the code that a run executes, so that a stored run is reused only while that code is the same."""

import hashlib
import inspect
import io
import os
import pickle
import site
import subprocess
import sys
import sysconfig
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from setpc_sumo.errors import InputError, RunError
from setpc_sumo.network.binaries import sumo_binary

_PACKAGE = Path(__file__).resolve().parent.parent
_LIBRARIES = "libsumo traci pyomo highspy pyscipopt gurobipy numba numpy scipy setpc-sumo"
_LIBRARY_FOLDERS = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
_INSTALLED_IN = tuple(os.path.realpath(folder) + os.sep for folder in (str(_PACKAGE), *_LIBRARY_FOLDERS))


@dataclass(frozen=True)
class UsersCode:
    """A user's controller or its factory, or settings that hold more than plain data, such as a function."""

    digest: str
    pickled: bytes


def installed_versions() -> dict[str, str]:
    """Return the version of each library that affects a run, and a hash of each file of this package."""
    versions = {}
    for library in _LIBRARIES.split():
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    versions["SUMO"] = _sumo_version()
    return versions | {path.relative_to(_PACKAGE).as_posix(): _hash(path) for path in _PACKAGE.rglob("*.py")}


def _sumo_version() -> str:
    """Return the version of the SUMO that runs will use. With SUMO_HOME set, it may not be pip's."""
    try:
        banner = subprocess.run([sumo_binary("sumo"), "--version"], capture_output=True, timeout=60).stdout
    except (RunError, OSError, subprocess.TimeoutExpired):
        banner = b""
    return banner.decode(errors="replace").partition("\n")[0].strip().rpartition(" ")[2] or "none"


def differences_here(versions: dict[str, str]) -> list[str]:
    """Return the libraries and source files whose version on this machine differs from `versions`.

    A library that only one of them has is no difference: a run that needs it fails with its own message.
    """
    here = installed_versions()
    return [
        name if name.endswith(".py") else f"{name} ({here[name]}, not {theirs})"
        for name, theirs in versions.items()
        if here.get(name, theirs) != theirs
    ]


def pack_users_code(controller: object, name: str) -> UsersCode:
    """Pickle a user's code for the workers, and hash its state and its source files."""
    import cloudpickle  # unlike pickle, it takes lambdas and classes from a notebook

    used = set()

    class Tracing(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if isinstance(item, type | FunctionType):
                used.add(sys.modules.get(item.__module__))
            return super().reducer_override(item)

    by_reference = io.BytesIO()
    try:
        Tracing(by_reference).dump(controller)
    except Exception as error:  # an object may refuse with any error
        raise InputError(
            f"The controller '{name}' cannot be sent to a worker process ({error}). "
            "Give a class or function that makes it, and open files and connections inside that."
        ) from error
    loose = [module for module in list(sys.modules.values()) if _is_loose(module)]
    own = [module for module in used if _is_loose(module) or module is inspect.getmodule(controller)]
    hashes = sorted({_hash(path) for module in own if module for path in _source_files(module)})
    digest = hashlib.sha256(by_reference.getvalue() + "".join(hashes).encode()).hexdigest()

    # A worker on another machine cannot import a module that is not installed, so its code is sent along.
    try:
        for module in loose:
            cloudpickle.register_pickle_by_value(module)
        return UsersCode(digest, cloudpickle.dumps(controller))
    except (pickle.PicklingError, TypeError, ValueError):
        return UsersCode(digest, by_reference.getvalue())
    finally:
        for module in loose:
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)


def hash_named_file(setting: str) -> str:
    """Return the hash of the file that a setting names, such as a checkpoint, or "" if it names none."""
    with suppress(OSError, ValueError):
        if Path(setting).is_file():
            with Path(setting).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n") if path.is_file() else b"").hexdigest()


def _source_files(module: ModuleType) -> list[Path]:
    """Return a controller's source files: its installed package, or all the modules in its own folder."""
    if not (file := getattr(module, "__file__", None)):  # a notebook, whose code is in the pickle
        return []
    path = Path(file).resolve()
    root = path.parents[min(module.__name__.count(".") + (path.name == "__init__.py"), len(path.parents) - 1)]
    files, packages = [path], [root / module.__name__.partition(".")[0]]
    if _is_loose(module):
        files += root.glob("*.py")
        packages += [marker.parent for marker in root.glob("*/__init__.py")]
    return files + [source for package in packages for source in package.rglob("*.py")]


def _is_loose(module: object) -> bool:
    """Tell whether a module comes from a file of the user's, and not from an installed library."""
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return isinstance(file, str) and not os.path.realpath(file).startswith(_INSTALLED_IN)
