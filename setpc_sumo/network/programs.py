"""Starting SUMO's programs: to run once on a user's file, or to answer over a socket."""

import contextlib
import io
import subprocess
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from setpc_sumo.errors import InputError, RunError
from setpc_sumo.network.binaries import missing_library_advice, sumo_binary

# Popen's options for a child that its parent stops in good order: one for POSIX, and one for Windows.
DEAF_TO_CTRL_C: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}
_CONNECT_WAIT_S, _CONNECT_TRIES = 0.02, 15_000  # a large network takes minutes to load


def run_program(name: str, arguments: list[str], folder: Path, source: Path, advice: str) -> None:
    """Run one of SUMO's programs in `folder`. If it fails, blame `source` and add the `advice`."""
    done = subprocess.run(
        [sumo_binary(name), *arguments],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise refusal(name, done.stderr, source, advice, f"exit status {done.returncode}.")


def refusal(name: str, console: str, source: Path | str, advice: str, otherwise: str) -> Exception:
    """Return the error for a program that stopped, with the first errors in its `console` as the reason."""
    if library := missing_library_advice(console):
        return RunError(library)
    errors = [line.removeprefix("Error: ") for line in console.splitlines() if line.startswith("Error")]
    reason = " ".join(f"{error.rstrip('.')}." for error in errors[:2]) or otherwise
    return InputError(f"{source}: {name} stopped: {reason} {advice}")


@contextlib.contextmanager
def connected_sumo(command: Sequence[str], console: Path, refused: Callable[[], Exception]) -> Iterator[Any]:
    """Start SUMO, yield a TraCI connection to it, and close it whatever happens.

    Its messages go to the file `console`. If it stops while it loads, `refused` gives the error to raise.
    """
    from sumolib.miscutils import getFreeSocketPort
    from traci.main import connect

    port = getFreeSocketPort()
    with console.open("ab") as messages:
        # Ctrl-C must not end SUMO before the results have been read from it.
        process = subprocess.Popen(
            [*command, "--remote-port", str(port)], stdout=messages, stderr=messages, **DEAF_TO_CTRL_C
        )
    connection = None
    try:
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # traci prints every retry
                connection = connect(port, _CONNECT_TRIES, "127.0.0.1", process, _CONNECT_WAIT_S)
                connection.getVersion()  # SUMO listens before it loads, and answers only after
        except Exception as error:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(2)
            connection = None
            raise refused() from error
        yield connection
    finally:
        if connection is not None:
            with contextlib.suppress(Exception):
                connection.close(wait=False)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)  # it writes its outputs now
        process.kill()
        process.wait()
