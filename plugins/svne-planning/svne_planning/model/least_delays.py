"""The delay of the fastest path of some demands, with all links up or with any one down."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from .network import ArcNetwork


class FastestPaths:
    """Finds fastest paths over the links that are usable in both directions.

    Args:
        network: The network.
        usable: For each arc, whether a path may take it.
    """

    def __init__(self, network: ArcNetwork, usable: Bools) -> None:
        self._graph: nx.MultiGraph[int] = nx.MultiGraph()
        self._graph.add_nodes_from(range(network.site_count))
        for link in np.flatnonzero(usable[0::2] & usable[1::2]).tolist():
            source, target = network.link_ends[link].tolist()
            self._graph.add_edge(source, target, link, delay=network.delay.item(2 * link))

    def delays(self, source: Ints, target: Ints, demands: Ints, protected: bool = False) -> Floats:
        """Return the least delay of each demand. It is infinite if there is no path.

        Args:
            source: The site at which each demand starts.
            target: The site at which each demand ends.
            demands: The demands to measure. The others get 0.
            protected: Whether to give the most that any one link's failure makes of that delay,
                among the failures that leave a path.
        """
        delays = np.zeros(len(source))
        for demand in demands.tolist():
            ends = (source.item(demand), target.item(demand))
            delays[demand], sites = self._fastest(ends)
            if protected:
                detours = [self._without_hop(ends, hop) for hop in pairwise(sites)]
                delays[demand] = max([delays[demand], *filter(math.isfinite, detours)])
        return delays

    def _fastest(self, ends: tuple[int, int]) -> tuple[float, list[int]]:
        try:
            return nx.bidirectional_dijkstra(self._graph, *ends, weight="delay")
        except nx.NetworkXNoPath:
            return math.inf, []

    def _without_hop(self, ends: tuple[int, int], hop: tuple[int, int]) -> float:
        """Return the least delay while the fastest circuit of a hop is down."""
        first, second = hop
        circuits = self._graph[first][second]
        delay, link = min((circuit["delay"], link) for link, circuit in circuits.items())
        self._graph.remove_edge(first, second, link)
        detour, _ = self._fastest(ends)
        self._graph.add_edge(first, second, link, delay=delay)
        return detour
