"""The time and the line of progress that all steps of a plan share."""

from collections.abc import Callable
from typing import TypeVar

from ..model.deadline import Deadline
from ..model.outcomes import StopReason

Result = TypeVar("Result")

# The verdict cannot be cut short. However long it takes, the searches get this share of the limit.
LEAST_SHARE_OF_SEARCHES = 0.4


class Pace:
    """Shares one deadline out among the searches. Ctrl-C brings it forward to now.

    Attributes:
        tell: Is given a line of text on what is being worked on.
    """

    def __init__(self, deadline: Deadline, tell: Callable[[str], None]) -> None:
        self.tell = tell
        self._deadline = deadline
        self._interrupted = False
        self._weight_left = 0.0

    def start_searches(self, total_weight: float) -> None:
        """Begin the searches, whose weights add up to `total_weight`."""
        self._deadline = self._deadline.extended_to_leave(LEAST_SHARE_OF_SEARCHES)
        self._weight_left = total_weight

    def next_deadline(self, weight: float) -> Deadline:
        """Give the next search its share of the time that is left, by its `weight`."""
        share = weight / self._weight_left
        self._weight_left -= weight
        return self._deadline.share(share)

    def heed(self, stopped: StopReason | None) -> StopReason | None:
        """Leave the later steps no time after Ctrl-C, and return why a step really stopped."""
        if stopped == "interrupted":
            self._interrupted = True
            self._deadline = Deadline.after(0)
        if stopped and self._interrupted:
            return "interrupted"
        return stopped

    def counter(self, title: str) -> Callable[[int, int], None]:
        """Return a function that tells, under this `title`, how many of how many are done."""
        return lambda done, total: self.tell(f"{title}: {done:,} of {total:,}")

    def finish(self, step: Callable[[], Result], title: str) -> Result:
        """Take a `step` that checks what a search found, which one Ctrl-C must not lose."""
        self.tell(title)
        try:
            return step()
        except KeyboardInterrupt:
            self.heed("interrupted")
            self.tell(f"{title}; Ctrl-C again gives up")
            return step()
