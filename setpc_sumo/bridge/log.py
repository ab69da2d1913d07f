"""SUMO's messages during a run: kept in a log, and off the terminal unless the user asks for them."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from setpc_sumo.bridge.launch import Launch
from setpc_sumo.network.config import is_true

MAX_LOG_BYTES = 1_000_000
MAX_WARNINGS_OF_A_KIND = 100


class SumoLog:
    """Collects what SUMO writes to its log file, and what it and its libraries write to the console."""

    def __init__(self, scratch: Path, launch: Launch) -> None:
        self.console, self._file = scratch / "console.log", scratch / "sumo.log"
        self._final: str | None = None
        # Arguments can ask for messages on the terminal. A config's `verbose` was written for another use.
        self._shown = is_true(launch.options.get("verbose", "false") or "true") or not is_true(
            launch.options["no-warnings"] or "true"
        )
        self.options = {"verbose": "false", "print-options": "false"}
        users = launch.config.options | launch.options
        # A prefix or a suffix would move the file, and SUMO aborts if it has to write messages as Parquet.
        if not users.keys() & {"output-prefix", "output-suffix"} and users.get("output.format") != "parquet":
            ours = {"log": str(self._file), "error-log": str(self._file)}  # the second takes the warnings
            ours["aggregate-warnings"] = str(MAX_WARNINGS_OF_A_KIND)
            self.options |= {name: value for name, value in ours.items() if name not in users}

    @contextlib.contextmanager
    def capturing_stderr(self) -> Iterator[None]:
        """Catch what libsumo and PROJ write straight to this process's standard error while they load."""
        sys.stderr.flush()
        saved = os.dup(2)
        try:
            with self.console.open("ab") as console:
                os.dup2(console.fileno(), 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)

    def text(self) -> str:
        if self._final is not None:
            return self._final
        lines = _last_lines(self._file)
        logged = set(lines)
        return "".join(
            f"{line}\n" for line in [*(n for n in _last_lines(self.console) if n not in logged), *lines]
        )

    def errors(self) -> str:
        """Return, as one line, the console's messages from the first error on."""
        first = re.search(
            r"^(Error: |.*error while loading)", text := "\n".join(_last_lines(self.console)), re.M
        )
        reason = text[first.start() :] if first else ""
        return " ".join(reason.replace("Error: ", "").replace("Quitting (on error).", "").split())[:2000]

    def close(self) -> None:
        """Read the files for the last time, before their folder goes."""
        self._final = self.text()
        if self._shown:
            print(*_last_lines(self.console), sep="\n", file=sys.stderr)


def _last_lines(path: Path) -> list[str]:
    if not path.exists():
        return []
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - MAX_LOG_BYTES, 0))
        lines = file.read().decode(errors="replace").splitlines()
    return [line for line in lines if line.strip() and "\x1b" not in line]  # without a progress bar's frames
