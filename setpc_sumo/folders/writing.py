"""Claim a folder before the work starts, write into a staging folder, and have the files moved in."""

import errno
import itertools
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from setpc_sumo.errors import InputError, Interrupted, RunError
from setpc_sumo.folders.contents import Contents
from setpc_sumo.folders.lock import locked
from setpc_sumo.folders.ownership import RECORD, Ownership, files_in
from setpc_sumo.folders.publishing import ADVICE, publish

_STAGING = ".setpc-sumo-writing-"
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

_claimed: set[tuple[int, Path]] = set()  # by thread, so that a command can call a function that claims too


def check_folder(folder: Path, flag: str) -> None:
    for path in (folder, *folder.parents):
        if os.path.lexists(path) and not path.is_dir():
            raise InputError(f"{flag} {folder}: {path} is a file. Name a folder.")


@contextmanager
def claim(folder: Path, contents: Contents, *, wait: bool = False, advice: str = ADVICE) -> Iterator[None]:
    """Keep other commands out of `folder`, and check that the names of `contents` are free there.

    Raises InputError if they are not, or if another command is writing there and `wait` is not set.
    A folder that is made here, and is still empty at the end, is removed again.
    """
    check_folder(folder, "--out")
    with ExitStack() as stack:
        if (key := (threading.get_ident(), folder.resolve())) not in _claimed:
            for made in reversed([path for path in (folder, *folder.parents) if not path.exists()]):
                stack.callback(_remove_if_empty, made)
            try:
                stack.enter_context(locked(folder, wait))
            except OSError as error:
                raise RunError(
                    f"{folder}: cannot write there ({error.strerror}). Choose another --out."
                ) from error
            _claimed.add(key)
            stack.callback(_claimed.remove, key)
            for abandoned in folder.glob(f"{_STAGING}*"):  # by a command that was killed
                shutil.rmtree(abandoned, ignore_errors=True)
        if contents.names and (taken := (own := Ownership(folder)).taken(contents)):
            raise InputError(f"{own.why_taken(taken)} {advice}")
        yield


@contextmanager
def writing(
    folder: Path, contents: Contents, *, spare: Path | None = None, wait: bool = False, **options: Any
) -> Iterator[Path]:
    """Claim `folder`, and yield an empty folder whose files are all moved there when the block ends.

    If that cannot be done, or the block fails, the earlier files stay as they are. New work is not lost
    either: once its index is written it is kept in `spare`, or else in a `free_place`, and the error says
    where. `options` go to `publish`.

    Example:
        with writing(out, CALIBRATION) as staging:
            write_bounds(bounds, staging / "bounds.toml")
    """
    with claim(folder, contents, wait=wait), ExitStack() as stack:
        staging, is_whole = None, False
        try:
            yield (staging := stack.enter_context(_staging_in(folder)))
            is_whole = True
            publish(staging, folder, contents, **options)
        except BaseException as error:
            kept = ""
            if staging and contents.index and (staging / contents.index).exists():
                place = _unused(folder, "new") if is_whole else spare or free_place(folder, contents)
                with suppress(OSError, InputError, RunError), claim(place, contents):
                    publish(staging, place, contents)
                    kept = f" {'The new result' if is_whole else 'What was finished'} is in {place}."
            if (clearer := _clearer(error, folder, kept)) is None:
                raise
            raise clearer from error


def _clearer(error: BaseException, folder: Path, kept: str) -> BaseException | None:
    """Return an error that says what became of the files, or None if this one is best left as it is."""
    outcome = f"No earlier file was changed.{kept}"
    if isinstance(error, OSError) and error.errno in _NO_SPACE:
        return RunError(f"{folder}: writing failed ({error.strerror}). Free some space. {outcome}")
    if type(error) is KeyboardInterrupt:
        return Interrupted(f"Interrupted before {folder} was written. {outcome}")
    if kept and isinstance(error, InputError | RunError | OSError):
        return RunError(f"{error} {outcome}")
    if kept:
        error.add_note(outcome)
    return None


@contextmanager
def all_or_none(staging: Path) -> Iterator[Path]:
    """Yield a folder whose files join `staging` only if the block succeeds, so none is kept half written."""
    with _staging_in(staging) as part:
        yield part
        for name in files_in(part):
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            (part / name).replace(staging / name)


def moved(paths: list[Path], staging: Path, folder: Path) -> list[Path]:
    """Return where files that were written into `staging` are afterwards."""
    return [folder / path.relative_to(staging) for path in paths]


def free_place(folder: Path, contents: Contents) -> Path:
    """Return the place for an unfinished result: `folder` if it holds no result, else a new partial-N."""
    return _unused(folder, "partial") if os.path.lexists(folder / str(contents.index)) else folder


def discard(folder: Path) -> None:
    """Delete the product's own files in `folder`, and the folder too unless it holds others."""
    for name in (*Ownership(folder).kinds, RECORD):
        with suppress(OSError):
            (folder / name).unlink()
    _remove_if_empty(folder)


def _unused(folder: Path, stem: str) -> Path:
    return next(path for n in itertools.count(1) if not os.path.lexists(path := folder / f"{stem}-{n}"))


@contextmanager
def _staging_in(folder: Path) -> Iterator[Path]:
    staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
