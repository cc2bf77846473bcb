"""The running sums from which the bounds on availability follow, and when they are close enough."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats

from ..inputs.case import Case
from .components import MINUTES_A_YEAR
from .impact import Impact
from .states import State

# Bounds are close if they are a tenth of a minute a year apart, or a tenth of the downtime.
PRECISION = 0.1 / MINUTES_A_YEAR
RELATIVE_PRECISION = 0.1
MOST_CAUSES = 3
# Rounding must not make a request miss a target that it meets exactly.
TARGET_ROUNDING = 1e-12


class Cause(NamedTuple):
    """A state in which a request is down, and the share of time that the network is in it."""

    name: str
    probability: float


def allowed_gap(downtime: Floats) -> Floats:
    """Return how far apart the bounds may be, for requests that are down this share of time."""
    return np.maximum(PRECISION, RELATIVE_PRECISION * downtime)


@dataclass(frozen=True, eq=False)
class Tally:
    """The sums over the states tried so far.

    Each state makes a new tally, so that Ctrl-C can never leave a state half counted.

    Attributes:
        states: The number of states tried.
        untried: The share of time in all other states.
        down: The share of time that each request is proven to be down.
        undecided: The share of time in tried states that leave each request undecided.
        causes: Each request's first few states in which it is down.
        allowed: The share of time that each request's target lets it be down; 1 if it has none.
    """

    states: int
    untried: float
    down: Floats
    undecided: Floats
    causes: list[tuple[Cause, ...]]
    allowed: Floats

    @classmethod
    def before_any_state(cls, case: Case) -> "Tally":
        """Return the first tally, in which only the requests without hosts are down."""
        requests = case.workload.requests
        down = np.array([request.id in case.unplaced for request in requests], dtype=float)
        allowed = np.array([1 - (request.availability or 0.0) for request in requests])
        return cls(0, 1.0, down, np.zeros(len(requests)), [() for _ in requests], allowed)

    def with_state(self, state: State, impact: Impact) -> "Tally":
        """Return the tally with one more state."""
        down = self.down.copy()
        down[impact.down] += state.probability
        undecided = self.undecided.copy()
        undecided[impact.undecided] += state.probability
        causes = self.causes
        lacking = [row for row in impact.down.tolist() if len(causes[row]) < MOST_CAUSES]
        if lacking:
            causes = causes.copy()
            cause = Cause(state.outage.name, state.probability)
            for row in lacking:
                causes[row] += (cause,)
        untried = max(0.0, self.untried - state.probability)
        return Tally(self.states + 1, untried, down, undecided, causes, self.allowed)

    def untried_to_reach(self) -> float:
        """Return the untried share of time at which further states would tell little."""
        for_close_bounds = allowed_gap(self.down) - self.undecided
        # No further state narrows the part of a gap that comes from undecided states.
        small_beside_undecided = RELATIVE_PRECISION * self.undecided
        goal = np.maximum(for_close_bounds, small_beside_undecided).min(initial=1.0)
        # A target that can still be met is decided only once the untried time is within its margin.
        margins = self.allowed - self.down - self.undecided + TARGET_ROUNDING
        return float(margins[(margins > 0) & (self.allowed < 1)].min(initial=goal))

    def is_close_enough(self) -> bool:
        """Tell whether further states would tell little about any request."""
        return self.untried <= self.untried_to_reach()
