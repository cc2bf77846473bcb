"""Says whose fault an exception is, and at which request and simulated time."""

from ..errors import SolverError, StrategyError
from ..registry import ROLES, Entry
from .booking import ViolationError


def blame(error: BaseException, entry: Entry, subject: str, time: float) -> Exception:
    """The error that stops the run. One from a strategy called further in keeps its culprit."""
    if getattr(error, "blamed", False) and isinstance(error, Exception):
        return error
    who = f"the {ROLES[entry.hook][0]} {entry.name!r} of {entry.distribution}"
    when = f"{subject} at time {time:.10g}"
    blamed: Exception
    if isinstance(error, SolverError):
        blamed = SolverError(f"the solver failed in {who}, on {when}: {error}")
    elif isinstance(error, ViolationError):
        blamed = StrategyError(f"{who} made an invalid proposal for {when}: {error}")
    else:
        blamed = StrategyError(f"{who} raised on {when}: {type(error).__name__}: {error}")
    vars(blamed)["blamed"] = True
    blamed.__cause__ = error
    return blamed
