"""How a search is stopped, and how it tells of its progress."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from svne_framework.reports import amount

from ..model.deadline import Deadline
from ..model.outcomes import StopReason

Result = TypeVar("Result")


class SearchControl:
    """The time limit and the progress line of one upgrade.

    Args:
        deadline: The time limit.
        progress: Is given a line of text whenever the search has moved.
    """

    def __init__(self, deadline: Deadline, progress: Callable[[str], None]) -> None:
        self.deadline = deadline
        self.stopped: StopReason | None = None
        """Why some step of the search stopped early, if one did."""
        self._progress = progress
        self._started = time.monotonic()
        self._step = "starting"
        self._figures = ""

    def report_step(self, step: str) -> None:
        """Say what the search is working on."""
        self._step = step
        self.heartbeat()

    def report_figures(self, cost: float, bound: float) -> None:
        """Say what the best plan costs, and what no plan costs less than."""
        gap = 1 - min(bound, cost) / (cost or 1.0)
        self._figures = f"cost {amount(cost)}, bound {amount(min(bound, cost))}, gap {gap:.2%}, "
        self.heartbeat()

    def heartbeat(self) -> None:
        """Show that the search is alive."""
        seconds = time.monotonic() - self._started
        self._progress(f"Upgrade: {self._figures}{self._step} ({seconds:.0f} s)")

    def check(self) -> None:
        """Raise TimeoutError if the search must stop."""
        if self.stopped == "interrupted":
            raise TimeoutError
        self.deadline.seconds_left()

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """Let the time limit or Ctrl-C end a step, and note why."""
        try:
            yield
        except TimeoutError:
            self.stopped = self.stopped or "time limit"
        except KeyboardInterrupt:
            self.stopped = "interrupted"

    def finish(self, step: Callable[[], Result]) -> Result:
        """Run a `step` without which there is no plan. Only a second Ctrl-C ends it."""
        try:
            return step()
        except KeyboardInterrupt:
            if self.stopped == "interrupted":
                raise
            self.stopped = "interrupted"
            return step()
