"""The user's time limit."""

import math
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Deadline:
    """When a search gives its best so far.

    Attributes:
        moment: That moment, on the clock of `time.monotonic`.
        limit: The seconds that were allowed in all.
    """

    moment: float = math.inf
    limit: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        """Return the deadline that many `seconds` from now; None sets no limit."""
        if seconds is None:
            return cls()
        return cls(time.monotonic() + seconds, seconds)

    def share(self, fraction: float) -> "Deadline":
        """Return an earlier deadline, which leaves a step that `fraction` of the time left."""
        return Deadline.after(fraction * max(0.0, self.moment - time.monotonic()))

    def extended_to_leave(self, fraction: float) -> "Deadline":
        """Return the deadline, put off if less than that `fraction` of the limit is left."""
        return Deadline(max(self.moment, time.monotonic() + fraction * self.limit), self.limit)

    def seconds_left(self) -> float:
        """Return the time that is left.

        Raises:
            TimeoutError: If there is none.
        """
        left = self.moment - time.monotonic()
        if left <= 0:
            raise TimeoutError
        return left


NO_DEADLINE = Deadline()
