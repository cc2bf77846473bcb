"""The errors that users see, each one sentence long."""

from collections.abc import Iterable

MOST_CHOICES_LISTED = 16


class SvneError(Exception):
    """The base of the errors that the command line prints without a traceback."""


class InputError(SvneError):
    """A file, setting or name is wrong. The message gives the place and the cause."""


class StrategyError(SvneError):
    """A strategy raised an exception, or proposed something that breaks the model.

    Attributes:
        crash: The name of the exception's type, and the file and line that raised it. It is None
            if the strategy did not raise.
    """

    crash: tuple[str, str, int] | None = None


class SolverError(SvneError):
    """The solver gave up or is missing. This never means that the problem is infeasible."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name.

    Args:
        word: The name that the user gave.
        known: The names that exist.

    Returns:
        `; did you mean 'x'?` if a known name is close, or else `; choose from x, y` if there are
        few, or else an empty string.
    """
    import difflib  # Only a run that fails needs it.

    by_lower_case = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_lower_case, n=1)
    if close:
        return f"; did you mean {by_lower_case[close[0]]!r}?"
    if 0 < len(by_lower_case) <= MOST_CHOICES_LISTED:
        return f"; choose from {', '.join(by_lower_case.values())}"
    return ""
