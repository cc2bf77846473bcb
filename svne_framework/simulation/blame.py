"""Turns an exception into an error that names the strategy at fault, the request and the time."""

from pathlib import PurePath
from typing import NoReturn

from ..model.errors import SolverError, StrategyError
from ..registry import ROLES, Entry
from .reservation import ViolationError


def blame(error: BaseException, entry: Entry, subject: str, time: float) -> NoReturn:
    """Stop the run with an error that says which strategy failed, and on what.

    Strategies call each other. An error that already blames an inner one is passed on as it is.

    Args:
        error: What the strategy raised, or the rule that its proposal broke.
        entry: The strategy that was called.
        subject: What it was working on, such as `request 'r1'`.
        time: The simulated time.

    Raises:
        SolverError: If the strategy's solver failed.
        StrategyError: In every other case.
    """
    if getattr(error, "blamed", False):
        raise error
    who = f"the {ROLES[entry.hook].title} {entry.name!r} of {entry.distribution}"
    when = f"{subject} at time {time:.10g}"
    blamed: Exception
    if isinstance(error, SolverError):
        blamed = SolverError(f"the solver failed in {who}, on {when}: {error}")
    elif isinstance(error, ViolationError):
        blamed = StrategyError(f"{who} made an invalid proposal for {when}: {error}")
    else:
        file, line = _line_in_strategy(error, entry)
        kind = type(error).__name__
        place = f"{PurePath(file).name}, line {line}"
        blamed = StrategyError(f"{who} raised on {when}: {kind}: {error} ({place})")
        blamed.crash = (kind, file, line)
    vars(blamed)["blamed"] = True
    raise blamed from error


def _line_in_strategy(error: BaseException, entry: Entry) -> tuple[str, int]:
    """Return the innermost file and line in the strategy's package, not in a library it called."""
    from traceback import walk_tb

    package = _package_of(entry.provided.__module__)
    frames = list(walk_tb(error.__traceback__))
    frames_in_package = [
        (frame, line)
        for frame, line in frames
        if _package_of(frame.f_globals.get("__name__", "")) == package
    ]
    frame, line = (frames_in_package or frames)[-1]
    # Code that was sent to a worker process has lost its file's name; its module has not.
    return frame.f_globals.get("__file__") or frame.f_code.co_filename, line


def _package_of(module_name: str) -> str:
    return module_name.partition(".")[0]
