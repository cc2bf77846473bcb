"""The errors that users see, each one sentence long."""

from collections.abc import Iterable


class SvneError(Exception):
    """Base of the errors that the command line prints without a traceback."""


class InputError(SvneError):
    """A file, setting or name is wrong. The message gives the place and the cause."""


class StrategyError(SvneError):
    """A strategy raised, or proposed something that breaks the model."""

    crash: tuple[str, str, int] | None = None
    """If it raised: the exception's type, and the file and line."""


class SolverError(SvneError):
    """The solver gave up or is missing. This never means that the problem is infeasible."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown name: the nearest match, or else the choices."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(word.casefold(), by_folded, n=1):
        return f"; did you mean {by_folded[close[0]]!r}?"
    return f"; choose from {', '.join(by_folded.values())}" if 0 < len(by_folded) <= 16 else ""
