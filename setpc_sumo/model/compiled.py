"""Compile the numerical kernels with numba, and keep the machine code from one run to the next."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parent.parent


def kernel(function: Function) -> Function:
    """Compile `function` when it is first called.

    numba notices a change only in the function's own file, and would keep stale code after a change to a
    function that it calls. Each version of the kernels' sources therefore gets a cache folder of its own.
    """
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(Path(users_folder or _PACKAGE / "__pycache__") / _sources_digest())
    try:
        return cast(Function, numba.njit(cache=True)(function))
    except RuntimeError:  # no folder can be written, as in a read-only install: compile in every process
        return cast(Function, numba.njit(function))
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _sources_digest() -> str:
    """Hash every file that holds a kernel, and ctm.py, whose constants are compiled into them."""
    sources = [path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py"))]
    compiled = [source for source in sources if b"\n@kernel" in source or b"\nSPEED, WAVE" in source]
    return "kernels-" + hashlib.sha256(b"".join(compiled)).hexdigest()[:16]
