"""The demands, and the problem that they make together with a network."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from .chains import Chains
from .network import ArcNetwork, Outage

# Less than this share of a demand or a capacity is rounding.
ROUNDING = 1e-9
# A demand that misses less than this share runs in full, as it does in a simulation.
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Demands:
    """The traffic to carry. Each attribute has one entry for each demand.

    Attributes:
        source: The site where the demand starts.
        target: The site where it ends, which differs from its source.
        amount: Its bandwidth, above 0.
        both_ways: Whether it needs its amount back as well, over the same links, as a virtual
            link does. What such a demand loses counts once.
        max_delay: The bound on the delay of its paths; infinite where there is none.
        splittable: Whether it may take several paths.
        unit_penalty: The penalty for one missing unit. Among equal losses, the demands with the
            highest penalties are spared.
    """

    source: Ints
    target: Ints
    amount: Floats
    both_ways: Bools
    max_delay: Floats
    splittable: Bools
    unit_penalty: Floats

    def __len__(self) -> int:
        return len(self.amount)

    def stranded_by(self, outage: Outage) -> Bools:
        """Tell for each demand whether it starts or ends at a site that `outage` takes down."""
        if not outage.sites:
            return np.zeros(len(self), dtype=bool)
        failed_sites = list(outage.sites)
        return np.isin(self.source, failed_sites) | np.isin(self.target, failed_sites)

    def shortfall(self, carried: Floats) -> Floats:
        """Return what each demand misses if `carried` of it gets through, without solver noise."""
        missing = self.amount - carried
        return np.where(missing > TOLERANCE * self.amount, missing, 0.0)


@dataclass(frozen=True, eq=False)
class Problem:
    """A network and the demands on it.

    Attributes:
        network: The network.
        demands: The demands. In a series, each has its peak as its amount.
        matrices: For a series of traffic matrices, each demand's amount in each of them, with the
            shape (matrices, demands). An amount may be 0. None if there is no series.
        chains: The service chains, if there are any. The demands' delay bounds are then a split of
            the chains' bounds, which is safe for any code that does not know chains.
    """

    network: ArcNetwork
    demands: Demands
    matrices: Floats | None = None
    chains: Chains | None = None

    @cached_property
    def limiting_arcs(self) -> Ints:
        """The arcs whose capacity can hold traffic back.

        Where every demand runs both ways, a link's two directions carry the same load, so only
        the smaller one counts. That halves the rows of the linear programs.
        """
        network = self.network
        if not self.demands.both_ways.all():
            return np.arange(network.arc_count)
        backward_is_smaller = network.capacity[1::2] < network.capacity[0::2]
        return 2 * np.arange(network.link_count) + backward_is_smaller

    def with_added_capacity(self, added: Floats) -> "Problem":
        """Return the problem with `added[link]` more capacity in both directions of each link."""
        return replace(self, network=self.network.with_added_capacity(added))

    def with_capacity(self, capacity: Floats) -> "Problem":
        """Return the problem with another usable `capacity` on each arc."""
        return replace(self, network=replace(self.network, capacity=capacity))

    def without_links(self, links: frozenset[int]) -> "Problem":
        """Return the problem with these `links` out of service too."""
        return replace(self, network=self.network.without_links(links))

    def with_metrics(self, metric: Floats) -> "Problem":
        """Return the problem with another IGP `metric` on each arc."""
        return replace(self, network=replace(self.network, metric=metric))

    def with_fixed_bounds(self, max_delay: Floats) -> "Problem":
        """Return the problem with these delay bounds on its demands, in place of any chains."""
        return replace(self, demands=replace(self.demands, max_delay=max_delay), chains=None)

    def with_only_matrix(self, matrix: int) -> "Problem":
        """Return the problem with a series that holds only the matrix at this position."""
        if self.matrices is None:
            return self
        return replace(self, matrices=self.matrices[[matrix]])
