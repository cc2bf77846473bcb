"""Simple paths in order of hops, after Yen (1971) and Lawler (1972).

networkx's takes about 8 times as long for 8 paths on 100 nodes, and knows no delay bound.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise

from ..contract import Network
from ..model import Path
from .search import NEARLY, within_delay
from .site_graph import Graph, every_way, plain_graph, site_graph, some_ways

NodeSet = int
"""A set of nodes as the bits of an integer, which is what makes the search quick.

Node v is `1 << v`. `a | b` is the union, `a & b` the intersection, and `a & ~b` the difference.
"""


class SimplePaths:
    """A search for the loop-free paths between two nodes, fewest hops first.

    It ignores loads and failures, and gets quicker as it is used, so make one for a whole run.
    Paths are found as they are asked for: `islice(search.between(u, v), k)` gives the k shortest.
    A parallel circuit is one hop, as any link is.

    Args:
        network: The run's `view.network`.
        spread: How to choose among equally short paths. By default the earlier nodes win, as in
            networkx. With `spread`, each pair starts that order at another node, so that the
            first nodes do not carry everyone's paths.

    Attributes:
        network: The network that it searches.
    """

    def __init__(self, network: Network, spread: bool = False) -> None:
        self.network = network
        self._spread = spread
        self._among_sites = _YenSearch(site_graph(network), spread)

    def between(self, source: int, target: int, max_delay: float | None = None) -> Iterator[Path]:
        """Find every simple path between two nodes, one at a time.

        Args:
            source: The node at which each path starts.
            target: The node at which each path ends.
            max_delay: The most delay that a path may have, or None for no bound.

        Yields:
            The paths, fewest hops first. Among equals, those that part earliest from the ones
            before come first. Each choice of parallel circuits is a path of its own.
        """
        if max(source, target) >= self.network.sites:
            return self._with_junctions.between(source, target, max_delay)
        site_paths = self._among_sites.between(source, target, max_delay)
        if not self.network.junctions:
            return site_paths
        bound = _delay_bound(max_delay)
        return (path for sites in site_paths for path in every_way(self.network, sites, bound))

    def by_sites(
        self, source: int, target: int, max_delay: float | None = None
    ) -> Iterator[list[Path]]:
        """Find the paths between two sites, grouped by the sites that they pass.

        Args:
            source: The site at which each path starts.
            target: The site at which each path ends.
            max_delay: The most delay that a path may have, or None for no bound.

        Yields:
            For each sequence of sites, fewest hops first, its paths over different parallel
            circuits. Of more than 16 choices, it is a selection that uses every usable circuit.
        """
        for sites in self._among_sites.between(source, target, max_delay):
            yield some_ways(self.network, sites, _delay_bound(max_delay))

    @cached_property
    def _with_junctions(self) -> "_YenSearch":
        """The search for the rare path that starts or ends at a junction."""
        return _YenSearch(plain_graph(self.network), self._spread)


def _delay_bound(max_delay: float | None) -> float:
    """Return the bound as a number, with a margin for rounding."""
    if max_delay is None:
        return math.inf
    return max_delay / NEARLY


class _YenSearch:
    """Yen's algorithm on one graph.

    The paths not yet found are divided into families. A family's paths begin with the same
    `prefix`, whose nodes are `visited`, and go on to one of `next_nodes`.

    Ring d of a target is the set of nodes that are d hops from it. The rings are kept, so that
    finding a path mostly takes only as many steps as it has hops.
    """

    def __init__(self, graph: Graph, spread: bool) -> None:
        self._graph = graph
        self._spread = spread
        self._adjacent: list[NodeSet] = []
        for neighbours in graph.neighbours:
            self._adjacent.append(sum([1 << node for node in neighbours]))
        self._rings: dict[int, list[NodeSet]] = {}

    def between(self, source: int, target: int, max_delay: float | None) -> Iterator[Path]:
        """Yield the simple paths from `source` to `target` within `max_delay`, shortest first."""
        adjacent = self._adjacent
        # Each entry is a family. Its shortest path stays empty until the lower bound on its length
        # comes up, which saves most searches.
        queue: list[tuple[int, int, Path, NodeSet, NodeSet, Path]] = [
            (0, 1, (source,), 1 << source, adjacent[source], ())
        ]
        while queue:
            least_length, prefix_length, prefix, visited, next_nodes, path = heappop(queue)
            if not path:
                if max_delay is None:
                    path = self._shortest(prefix, visited, next_nodes, target)
                else:
                    path = self._shortest_in_time(prefix, visited, next_nodes, target, max_delay)
                if not path:
                    continue
                if queue and len(path) > least_length:  # Another family may have a shorter one.
                    heappush(queue, (len(path), prefix_length, prefix, visited, next_nodes, path))
                    continue
            yield path

            # The rest of the family is divided by the position at which it leaves this path.
            for fork in range(prefix_length, len(path)):
                taken = 1 << path[fork]
                if next_nodes != taken:
                    heappush(queue, (len(path), fork, path[:fork], visited, next_nodes ^ taken, ()))
                visited |= taken
                next_nodes = adjacent[path[fork]] & ~visited

    def _shortest(self, prefix: Path, visited: NodeSet, next_nodes: NodeSet, target: int) -> Path:
        """Return a family's shortest path, or () if it has none."""
        if target not in self._rings:
            self._rings[target] = self._rings_around(target, blocked=0, goal=0)
        path = self._follow_rings(prefix, visited, next_nodes, self._rings[target])
        if path:
            return path
        # The prefix blocks the way that the whole network's rings show.
        rings = self._rings_around(target, blocked=visited, goal=next_nodes)
        return self._follow_rings(prefix, visited, next_nodes, rings)

    def _follow_rings(
        self, prefix: Path, visited: NodeSet, next_nodes: NodeSet, rings: list[NodeSet]
    ) -> Path:
        """Extend `prefix` to the target by one ring a hop, or return () at a dead end."""
        distance = 0
        for ring in rings:
            choices = ring & next_nodes
            if choices:
                break
            distance += 1
        else:
            return ()

        first_preferred = 0
        if self._spread:
            # Any number will do that differs from one pair of source and target to the next.
            first_preferred = (31 * prefix[0] + 17 * rings[0].bit_length()) % len(self._adjacent)
        path = prefix
        while choices:
            if first_preferred:
                preferred = choices >> first_preferred << first_preferred  # without the lower bits
                choices = preferred or choices
            node = (choices & -choices).bit_length() - 1  # the lowest node of the set
            path += (node,)
            if distance == 0:
                return path
            distance -= 1
            choices = self._adjacent[node] & rings[distance] & ~visited
        return ()

    def _rings_around(self, target: int, blocked: NodeSet, goal: NodeSet) -> list[NodeSet]:
        """Return the rings of `target` without `blocked`, up to the first with a node of `goal`."""
        rings = []
        ring = 1 << target
        seen = blocked | ring
        while ring:
            rings.append(ring)
            if ring & goal:
                break
            reached = 0
            while ring:
                node = ring.bit_length() - 1  # the highest node of the set
                ring ^= 1 << node
                reached |= self._adjacent[node]
            ring = reached & ~seen
            seen |= ring
        return rings

    def _shortest_in_time(
        self, prefix: Path, visited: NodeSet, next_nodes: NodeSet, target: int, max_delay: float
    ) -> Path:
        """Return a family's shortest path within `max_delay`, or () if it has none."""
        neighbours, delay = self._graph
        start = prefix[-1]
        prefix_delay = sum([delay[neighbours[u][v]] for u, v in pairwise(prefix)])
        delay_left = max_delay * (1 + 1e-9) - prefix_delay

        def usable(u: int, v: int, link: int) -> bool:
            if u == start:
                return bool((next_nodes >> v) & 1)
            return not (visited >> v) & 1

        rest = within_delay(self._graph, start, target, usable, delay_left)
        if rest is None:
            return ()
        return prefix + rest[1:]
