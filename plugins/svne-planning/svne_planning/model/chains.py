"""The delay bounds that several demands share, as the hops of a service chain do.

Routing works with one bound for each demand. A *split* gives each demand a share of its chain's
bound, so that any flows within the shares keep the chain's bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import NEARLY, Bools, Floats, Ints


class Chain(NamedTuple):
    """A service chain.

    Attributes:
        hops: The demands of each hop. A hop counts with the slowest of them.
        max_delay: The most delay of all hops together.
    """

    hops: tuple[tuple[int, ...], ...]
    max_delay: float

    @property
    def demands(self) -> list[int]:
        """The demands of all hops."""
        return [demand for hop in self.hops for demand in hop]

    def hop_delays(self, delays: Floats) -> list[float]:
        """Return each hop's delay, given each demand's. A demand that is cut off takes no time."""
        return [float(np.nan_to_num(delays[list(hop)], posinf=0.0).max()) for hop in self.hops]

    def holds(self, delays: Floats) -> bool:
        """Tell whether the chain keeps its bound, given each demand's delay."""
        return sum(self.hop_delays(delays)) * NEARLY <= self.max_delay


@dataclass(frozen=True, eq=False)
class Chains:
    """All chains of a problem.

    Attributes:
        all: The chains.
        own_bounds: Each demand's own delay bound, which is infinite if it has none.
    """

    all: Sequence[Chain]
    own_bounds: Floats

    @cached_property
    def demands(self) -> Ints:
        """The demands that are in some chain, in rising order."""
        return np.unique([demand for chain in self.all for demand in chain.demands])

    def split(self, choices: Sequence[Floats]) -> Floats:
        """Give each hop the delay that it needs, and an equal share of what that leaves.

        Args:
            choices: Several arrays of the delay that each demand needs. A chain takes the first in
                which all its demands have a path and it keeps its bound, or else the last.

        Returns:
            A delay bound for each demand.
        """
        bounds = self.own_bounds.copy()
        for chain in self.all:
            fitting = [
                needs
                for needs in choices
                if chain.holds(needs) and np.isfinite(needs[chain.demands]).all()
            ]
            hop_needs = chain.hop_delays(fitting[0] if fitting else choices[-1])
            slack = chain.max_delay - sum(hop_needs)
            for hop, need in zip(chain.hops, hop_needs, strict=True):
                if slack >= 0:
                    share = need + slack / len(chain.hops)
                else:
                    share = need * chain.max_delay / sum(hop_needs)
                bounds[list(hop)] = np.minimum(bounds[list(hop)], share)
        return bounds

    def widest(self, least_delays: Floats, split: Floats) -> Floats:
        """Give each demand all that its chains leave while their other hops are at their fastest.

        No flows that keep a chain's bound exceed these. A chain that cannot be kept at all keeps
        its shares in `split`, which then decide which of its demands count as lost.
        """
        bounds = self.own_bounds.copy()
        for chain in self.all:
            hop_delays = chain.hop_delays(least_delays)
            slack = max(0.0, chain.max_delay - sum(hop_delays))
            can_hold = chain.holds(least_delays)
            for hop, delay in zip(chain.hops, hop_delays, strict=True):
                widest = delay + slack / chain.hops.count(hop) if can_hold else split[list(hop)]
                bounds[list(hop)] = np.minimum(bounds[list(hop)], widest)
        return bounds

    def late(self, delays: Floats, split: Floats) -> Bools:
        """Mark the demands over their own bound, or over their share of a chain that is broken."""
        is_late: Bools = delays * NEARLY > self.own_bounds
        for chain in self.all:
            if not chain.holds(delays):
                is_late[chain.demands] |= (delays > split)[chain.demands]
        return is_late
