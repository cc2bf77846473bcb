"""Says whose fault an exception is, and at which request and simulated time."""

from typing import NoReturn

from ..errors import SolverError, StrategyError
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
        blamed = StrategyError(f"{who} raised on {when}: {type(error).__name__}: {error}")
    vars(blamed)["blamed"] = True
    raise blamed from error
