"""One command at a time in a folder.

The operating system holds the lock, so it ends with its process, however that ends. The filelock package
would do, but importing it takes a tenth of a second at every run.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from setpc_sumo.errors import InputError

LOCK = ".setpc-sumo.lock"
_RETRY_S = 0.05


@contextmanager
def locked(folder: Path, wait: bool) -> Iterator[None]:
    """Hold the lock of `folder`. If another command has it, wait for it or raise InputError."""
    path = folder / LOCK
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        if (is_ours := _try_lock(descriptor)) and os.fstat(descriptor).st_nlink:
            break
        os.close(descriptor)
        if is_ours:  # its last holder deleted the file just now
            continue
        if not wait:
            raise InputError(
                f"{folder}: another setpc-sumo command is writing there. "
                "Wait until it has finished, or choose another --out."
            )
        time.sleep(_RETRY_S)
    try:
        yield
    finally:
        if sys.platform == "win32":  # which deletes no open file
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network drives have no locks. That must not stop a command which is alone there.
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True
