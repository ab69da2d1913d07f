"""Starting and always closing SUMO, through libsumo or a TraCI socket. Both give the same interface."""

import contextlib
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from setpc_sumo.bridge.launch import Launch
from setpc_sumo.bridge.log import SumoLog
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.network.binaries import (
    check_version,
    missing_library_advice,
    own_sumo_home,
    sumo_binary,
    sumo_help,
)
from setpc_sumo.network.programs import connected_sumo

# The `traci` or `libsumo` module, or a traci.Connection.
Connection = Any

BACKENDS = ("libsumo", "traci")
# Vehicles that are kept after they arrive would be written into saved states, and twice into routes.
_AGAINST_KEEPING = ("keep-after-arrival", "save-state", "vehroute-output.write-unfinished")


def is_sumo_error(error: BaseException) -> bool:
    """Tell whether SUMO raised it. The two back ends use different classes of the same names."""
    return type(error).__name__ in ("TraCIException", "FatalTraCIError") or isinstance(error, ConnectionError)


def is_libsumo(connection: Connection) -> bool:
    return getattr(connection, "isLibsumo", bool)()


def choose_backend(backend: str | None, gui: bool) -> str:
    if backend not in (None, *BACKENDS):
        raise InputError(f"--backend {backend}: choose libsumo or traci.")
    if gui and backend == "libsumo":
        raise InputError("--gui needs the traci back end. Leave out --backend.")
    # The libsumo wheel has its own simulator built in, so it would ignore the user's SUMO_HOME.
    return backend or ("traci" if gui or own_sumo_home() else "libsumo")


@dataclass(frozen=True)
class RunningSumo:
    connection: Connection
    keeps_arrived: bool  # a vehicle can still be asked for its time loss in the step in which it arrives
    log: SumoLog


@contextlib.contextmanager
def running_sumo(launch: Launch, backend: str, gui: bool = False) -> Iterator[RunningSumo]:
    """Start SUMO for a run of our own, with its messages in a log, and close it whatever happens."""
    can_keep = True
    if backend == "traci":
        manual = sumo_help(sumo_binary("sumo"))
        check_version(manual)
        can_keep = "--keep-after-arrival" in manual
    users = launch.config.options | launch.options
    keeps = can_keep and not any(name.startswith(_AGAINST_KEEPING) for name in users)
    with tempfile.TemporaryDirectory(prefix="setpc-sumo-", ignore_cleanup_errors=True) as scratch:
        log = SumoLog(Path(scratch), launch)
        defaults = log.options | ({"keep-after-arrival": str(launch.step_length_s)} if keeps else {})
        try:
            if backend == "libsumo":
                started = _libsumo(launch.arguments(Path(scratch), defaults), log)
            else:
                options = launch.options | {"num-clients": "1"}
                options.pop("remote-port", None)  # a free one is chosen
                arguments = replace(launch, options=options).arguments(Path(scratch), defaults)
                command = [sumo_binary("sumo-gui" if gui else "sumo"), *arguments]
                started = connected_sumo(command, log.console, lambda: _refusal(log.errors()))
            with started as connection:
                yield RunningSumo(connection, keeps, log)
        finally:
            log.close()


def _refusal(reason: str) -> Exception:
    if advice := missing_library_advice(reason):
        return RunError(advice)
    return InputError(f"SUMO did not accept the scenario: {reason.strip() or 'it gave no reason'}")


@contextlib.contextmanager
def _libsumo(arguments: Sequence[str], log: SumoLog) -> Iterator[Connection]:
    try:
        import libsumo
    except ImportError as error:
        advice = missing_library_advice(str(error))
        raise RunError(advice or f"libsumo cannot be loaded ({error}). Try --backend traci.") from error
    if libsumo.isLoaded():
        raise RunError(
            "libsumo allows one simulation in a process. Close the other, or use the traci back end."
        )
    try:
        try:
            with log.capturing_stderr():
                libsumo.start(["sumo", *arguments])
        except (libsumo.TraCIException, libsumo.FatalTraCIError) as error:
            raise _refusal(f"{log.errors()} {str(error).replace('Process Error', '')}") from error
        yield libsumo
    finally:
        with contextlib.suppress(libsumo.TraCIException, libsumo.FatalTraCIError):
            libsumo.close()
