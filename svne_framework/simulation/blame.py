"""Says whose fault an exception is, and at which request and simulated time."""

from pathlib import PurePath
from typing import NoReturn

from ..model.errors import SolverError, StrategyError
from ..registry import ROLES, Entry
from .booking import ViolationError


def blame(error: BaseException, entry: Entry, subject: str, time: float) -> NoReturn:
    """Stop the run. An error from a strategy called further in keeps its culprit."""
    if getattr(error, "blamed", False):
        raise error
    who = f"the {ROLES[entry.hook][0]} {entry.name!r} of {entry.distribution}"
    when = f"{subject} at time {time:.10g}"
    blamed: Exception
    if isinstance(error, SolverError):
        blamed = SolverError(f"the solver failed in {who}, on {when}: {error}")
    elif isinstance(error, ViolationError):
        blamed = StrategyError(f"{who} made an invalid proposal for {when}: {error}")
    else:
        file, line = _own_line(error, entry)
        place = f" ({PurePath(file).name}, line {line})"
        blamed = StrategyError(f"{who} raised on {when}: {type(error).__name__}: {error}{place}")
        blamed.crash = type(error).__name__, file, line
    vars(blamed)["blamed"] = True
    raise blamed from error


def _own_line(error: BaseException, entry: Entry) -> tuple[str, int]:
    """The innermost line of the strategy's own package, and not of a library that it called."""
    from traceback import walk_tb

    package = entry.provided.__module__.partition(".")[0]
    frames = [*walk_tb(error.__traceback__)]
    own = [f for f in frames if f[0].f_globals.get("__name__", "").partition(".")[0] == package]
    frame, line = (own or frames)[-1]
    # Code that was sent to a worker process has lost its file's name; its module has not.
    return frame.f_globals.get("__file__") or frame.f_code.co_filename, line
