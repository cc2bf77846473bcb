"""The user's time limit."""

import math
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Deadline:
    """The moment, on the clock of `time.monotonic`, at which a search gives its best so far."""

    moment: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        """Return the deadline that many `seconds` from now; None sets no limit."""
        if seconds is None:
            return cls()
        return cls(time.monotonic() + seconds)

    def share(self, fraction: float) -> "Deadline":
        """Return an earlier deadline, which leaves a step that `fraction` of the time left."""
        now = time.monotonic()
        return Deadline(now + fraction * max(0.0, self.moment - now))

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
