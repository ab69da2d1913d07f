"""Move finished files into their folder: all of them, or none."""

import os
import shutil
import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from setpc_sumo.errors import InputError, RunError
from setpc_sumo.folders.contents import Contents
from setpc_sumo.folders.ownership import RECORD, Ownership, digest, files_in

ADVICE = "Move or rename it, or choose another --out."


def publish(
    staging: Path,
    folder: Path,
    contents: Contents,
    *,
    inputs: Collection[Path] = (),
    force: bool = False,
    advice: str = ADVICE,
) -> None:
    """Move the files of `staging` into `folder`, and delete the own files that they outdate.

    `force` also replaces files that are not the product's, but never a folder or one of `inputs`.

    Raises:
        InputError: A name is taken. Nothing has changed.
        RunError: A file cannot be moved, as when Windows locks one that is open. Nothing has changed.
    """
    own = Ownership(folder)
    new = {name: str(digest(staging / name)) for name in files_in(staging)}
    for name in list(new):
        target = folder / name
        if target.exists() and any(path.exists() and target.samefile(path) for path in inputs):
            raise InputError(f"{target}: is one of your inputs, and would be replaced. Choose another --out.")
        if not own.is_free(name, contents) and digest(target) == new[name]:
            del new[name]  # it stays its owner's
    taken = [n for n in new if not own.is_free(n, contents) and not (force and (folder / n).is_file())]
    if taken:
        raise InputError(f"{own.why_taken(taken)} {advice}")
    replaces_result = contents.index is None or contents.index in own.kinds
    outdated = [name for name, kind in own.kinds.items() if kind in contents.outdates and replaces_result]
    (staging / RECORD).write_text(own.record_text(new, contents.kind), encoding="utf-8")

    # The index leaves first and arrives last, so that not even a crash leaves a mixture that looks whole.
    arriving = sorted(new, key=lambda name: name == contents.index)
    leaving = [name for name in dict.fromkeys([*arriving[::-1], *outdated]) if os.path.lexists(folder / name)]
    aside = Path(tempfile.mkdtemp(prefix=".setpc-sumo-replaced-", dir=folder))
    moves = [(folder / RECORD, aside / RECORD)] if os.path.lexists(folder / RECORD) else []
    moves += [(staging / RECORD, folder / RECORD)]
    moves += [(folder / name, aside / name) for name in leaving]
    moves += [(staging / name, folder / name) for name in arriving]
    try:
        _move_all(moves)
        shutil.rmtree(aside, ignore_errors=True)
    finally:
        (staging / RECORD).unlink(missing_ok=True)
        if not files_in(aside):
            shutil.rmtree(aside, ignore_errors=True)
        _remove_empty_folders(folder, [*leaving, *arriving])


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or take back those that were made."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.rename(target)
    except BaseException as error:
        for origin, place in reversed(begun):
            if not os.path.lexists(origin):
                place.rename(origin)
        if not isinstance(error, OSError):
            raise
        path = min(source, target, key=lambda path: len(path.parts))
        raise RunError(
            f"{path}: cannot be replaced ({error.strerror}). Close any program that has it open."
        ) from error


def _remove_empty_folders(folder: Path, names: list[str]) -> None:
    for parent in sorted({parent for name in names for parent in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()
