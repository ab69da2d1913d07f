"""The two errors that users see, each as one message without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """A file, flag or setting is wrong. The message names the file, the place and the fix."""


class RunError(Exception):
    """The input was fine but the run could not finish."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that points from a name nobody knows to the ones that exist."""
    names = list(known)
    if close := get_close_matches(name, names, n=1):
        return f"Did you mean '{close[0]}'?"
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."
