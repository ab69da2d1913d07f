"""Which files in a folder are the product's own: those in its record that have not been changed since."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from setpc_sumo.errors import InputError
from setpc_sumo.folders.contents import Contents
from setpc_sumo.folders.earlier import earlier_files

FORMAT = 1
RECORD = ".setpc-sumo.json"
_SYSTEM_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")  # left by looking into a folder


def digest(path: Path) -> str | None:
    """Return a file's SHA-256, or None for a link, a folder, or a file that cannot be read."""
    if path.is_file() and not path.is_symlink():
        with suppress(OSError), path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def files_in(folder: Path) -> list[str]:
    """Return the names of all files below `folder`, such as "shown/1/cells.csv"."""
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if not p.is_dir())


class Ownership:
    """A folder's files as they are now.

    Attributes:
        kinds: The kind of each own file, by name.
        digests: The digest of each own file.
        edited: The record's entries for files that were changed, and so are the user's until changed back.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.kinds: dict[str, str] = {}
        self.digests: dict[str, str] = {}
        self.edited: dict[str, Any] = {}
        entries = _read_record(folder / RECORD)
        for name, entry in (earlier_files(folder) if entries is None else entries).items():
            if not _lies_inside(folder, name) or (found := digest(folder / name)) is None:
                continue
            if found.startswith(tuple(entry["sha256"])):
                self.kinds[name], self.digests[name] = entry["kind"], found
            else:
                self.edited[name] = entry

    def is_free(self, name: str, contents: Contents) -> bool:
        """Tell whether a file of this name can be written without loss."""
        if name in self.kinds:
            return contents.replaces_other_kinds or self.kinds[name] == contents.kind
        return not os.path.lexists(self._folder / name) and _lies_inside(self._folder, name)

    def taken(self, contents: Contents) -> list[str]:
        """Return the names that `contents` needs and cannot have."""
        return sorted({name for pattern in contents.names for name in self._taken(pattern, contents)})

    def _taken(self, pattern: str, contents: Contents) -> Iterator[str]:
        if not pattern.endswith("/"):
            names = [path.name for path in self._folder.glob(pattern)] if "*" in pattern else [pattern]
            yield from (name for name in names if not self.is_free(name, contents))
        elif any(name.startswith(pattern) for name in self.kinds):  # what the user has added there can stay
            yield from (name for name in self.edited if name.startswith(pattern))
        elif not _is_unused_folder(self._folder / pattern):
            yield pattern

    def why_taken(self, names: list[str]) -> str:
        """Return the first sentence of an error about these names."""
        if names[0] in self.kinds:
            reason = f"belongs to a {self.kinds[names[0]]}"
        elif names[0] in self.edited:
            reason = "was edited after setpc-sumo wrote it"
        else:
            reason = "was not written by setpc-sumo"
        more = ", ".join(names[1:6]) + (", ..." if names[6:] else "")
        also = f" Also taken: {more}." if more else ""
        return f"{self._folder / names[0]}: {reason}, and this command needs its name.{also}"

    def record_text(self, written: dict[str, str], kind: str) -> str:
        """Return the record for after these files, given with their digests, have been moved in.

        It holds the present files too, so it is true wherever a crash stops the moves.
        """
        entries = {name: {"kind": self.kinds[name], "sha256": [self.digests[name]]} for name in self.kinds}
        for name, new in written.items():
            if new != self.digests.get(name) or self.kinds[name] in ("report", "figures"):
                entries[name] = {"kind": kind, "sha256": sorted({new, self.digests.get(name, new)})}
        return json.dumps({"format": FORMAT, "files": self.edited | entries}, sort_keys=True) + "\n"


def _is_unused_folder(path: Path) -> bool:
    if path.is_dir() and not path.is_symlink():
        return all(entry.name in _SYSTEM_FILES for entry in path.iterdir())
    return not os.path.lexists(path)


def _lies_inside(folder: Path, name: str) -> bool:
    """Tell whether a name stays in `folder`, and passes through no link or file on its way."""
    relative = PurePosixPath(name)
    if relative.is_absolute() or ".." in relative.parts or {"\\", ":", "\0"} & set(name):
        return False
    parents = (folder / parent for parent in relative.parents[:-1])
    return not any(parent.is_symlink() or parent.is_file() for parent in parents)


def _read_record(path: Path) -> dict[str, Any] | None:
    """Return the record's entries by name, or None if there is no record or it is damaged."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        if content["format"] > FORMAT:
            raise InputError(f"{path.parent}: a later release of setpc-sumo wrote here. Upgrade setpc-sumo.")
        return {
            name: {"kind": str(entry["kind"]), "sha256": [d for d in entry["sha256"] if len(d) == 64]}
            for name, entry in content["files"].items()
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
