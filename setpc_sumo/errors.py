"""The errors that users see, each as one message without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Raised when a file, an argument or a setting is wrong.

    Its one argument is the message, which names the file, the place in it and the fix. The command line
    prints the message and exits with status 2.

    Example:
        >>> from setpc_sumo import InputError, load_scenario
        >>> try:
        ...     load_scenario("mrege")
        ... except InputError as error:
        ...     print(error)
        mrege: no such file or bundled scenario. Did you mean 'merge'?
    """


class RunError(Exception):
    """Raised when the input was fine but a run could not finish.

    SUMO may have stopped, a controller may have failed, or the disk may be full. Its one argument is the
    message, which gives the cause and says where any partial result was stored. The command line prints the
    message and exits with status 1.

    Example:
        >>> from setpc_sumo import RunError, run
        >>> class Broken:
        ...     def decide(self, observation):
        ...         raise ValueError("no gain")
        >>> try:
        ...     run("paper-known", Broken())
        ... except RunError as error:
        ...     print(error)
        The run was ended by ValueError: no gain.
    """


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with a message that says what was kept, and where."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence for an error about an unknown name: the closest known name, or else the choices."""
    names = list(known)
    if close := get_close_matches(name, names, n=1):
        return f"Did you mean '{close[0]}'?"
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."
