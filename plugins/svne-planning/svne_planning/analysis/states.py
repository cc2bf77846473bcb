"""The states of a network whose components fail independently, likeliest first.

In the likeliest state each component is as it usually is: up, or down if it is down more than half
of the time. Any other state is the set of components that deviate from that, and each deviation
multiplies the probability by the component's odds. The components are ranked by falling odds.

The states form a tree in which no child is likelier than its parent. A state has two children: one
adds the next rank after its last, and one puts that rank in place of its last. So a heap gives the
states in order, and the subtrees of the states in the heap are exactly the states not yet given.
"""

import math
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats

from ..model.network import INTACT, Outage
from .components import Component

Ranks = tuple[int, ...]
"""The ranks of the components that deviate in a state, in rising order."""


class State(NamedTuple):
    """What is down while all other components work, and the share of time that this is so."""

    outage: Outage
    probability: float


class StateSpace:
    """Gives each state once, likeliest first, and draws at random from those that are left."""

    def __init__(self, components: Sequence[Component]) -> None:
        self._components = components
        shares = [component.unavailability for component in components]
        odds = [min(share, 1 - share) / max(share, 1 - share) for share in shares]
        can_deviate = [position for position in range(len(shares)) if odds[position] > 0]
        self._usually_down = {position for position, share in enumerate(shares) if share > 0.5}
        self._component_of_rank = sorted(can_deviate, key=lambda position: -odds[position])
        self._odds = [odds[position] for position in self._component_of_rank]
        self._top_probability = math.prod(max(share, 1 - share) for share in shares)
        self._heap: list[tuple[float, Ranks]] = [(-self._top_probability, ())]

    def likeliest_first(self) -> Iterator[State]:
        """Yield the states that are left, by falling probability."""
        while self._heap:
            negated_probability, ranks = heappop(self._heap)
            next_rank = ranks[-1] + 1 if ranks else 0
            if next_rank < len(self._odds):
                self._push((*ranks, next_rank))
                if ranks:
                    self._push((*ranks[:-1], next_rank))
            yield State(self._outage(ranks), -negated_probability)

    def draw_from_the_rest(self, rng: np.random.Generator) -> Iterator[Outage]:
        """Yield independent draws from the states that are left, each by its probability.

        At least one state must have been given, and at least one must be left.
        """
        odds = np.array(self._odds)
        deviation_chance = odds / (1 + odds)
        # By rank, the summed odds of all sets of deviations that begin with exactly this rank,
        # and of all that begin with this rank or a later one.
        log_growth = np.log1p(odds)
        log_growth_from = np.cumsum(log_growth[::-1])[::-1]
        odds_beginning_at = odds * np.exp(log_growth_from - log_growth)
        odds_beginning_from = np.expm1(log_growth_from)

        # A subtree keeps all of its root's ranks but the last, and adds any from that one on.
        roots = sorted(ranks for _, ranks in self._heap)
        subtree_probabilities = [
            self._probability(root[:-1]) * odds_beginning_from.item(root[-1]) for root in roots
        ]
        running_total = np.cumsum(subtree_probabilities)
        while True:
            *kept, lowest = roots[_weighted_choice(running_total, rng)]
            first = lowest + _weighted_choice(np.cumsum(odds_beginning_at[lowest:]), rng)
            deviates = rng.random(len(odds)) < deviation_chance
            later = [rank for rank in np.flatnonzero(deviates).tolist() if rank > first]
            yield self._outage((*kept, first, *later))

    def _push(self, ranks: Ranks) -> None:
        heappush(self._heap, (-self._probability(ranks), ranks))

    def _probability(self, ranks: Ranks) -> float:
        return self._top_probability * math.prod([self._odds[rank] for rank in ranks])

    def _outage(self, ranks: Ranks) -> Outage:
        deviating = {self._component_of_rank[rank] for rank in ranks}
        names = []
        links: set[int] = set()
        sites: set[int] = set()
        for position in sorted(self._usually_down ^ deviating):
            outage = self._components[position].outage
            names.append(outage.name)
            links |= outage.links
            sites |= outage.sites
        name = " + ".join(names) or INTACT.name
        return Outage("state", name, frozenset(links), frozenset(sites))


def _weighted_choice(running_total: Floats, rng: np.random.Generator) -> int:
    """Draw a position by its weight, given the running total of the weights."""
    return int(np.searchsorted(running_total, rng.random() * running_total[-1]))
