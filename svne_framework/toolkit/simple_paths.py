"""Simple paths in order of hops, after Yen (1971) and Lawler (1972), on sets of nodes as bits.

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


class SimplePaths:
    """The paths between two nodes. A parallel circuit is one hop, as any link is.

    Among equally short paths the earlier nodes win, as in networkx. With `spread`, each pair
    starts that order at another node, so that the first nodes do not carry everyone's paths.
    """

    def __init__(self, network: Network, spread: bool = False) -> None:
        self.network, self._spread_ties = network, spread
        self._sites = _Yen(site_graph(network), spread)

    def between(self, source: int, target: int, max_delay: float | None = None) -> Iterator[Path]:
        """Every simple path within the delay bound, fewest hops first, one at a time.

        Among equals, those that part earliest from the ones before come first.
        """
        if max(source, target) >= self.network.sites:
            return self._with_junctions.between(source, target, max_delay)
        found = self._sites.between(source, target, max_delay)
        if not self.network.junctions:
            return found
        bound = _lenient(max_delay)
        return (path for sites in found for path in every_way(self.network, sites, bound))

    def by_sites(
        self, source: int, target: int, max_delay: float | None = None
    ) -> Iterator[list[Path]]:
        """For each sequence of sites in that order, paths that together use all its circuits."""
        for sites in self._sites.between(source, target, max_delay):
            yield some_ways(self.network, sites, _lenient(max_delay))

    @cached_property
    def _with_junctions(self) -> "_Yen":
        return _Yen(plain_graph(self.network), self._spread_ties)


def _lenient(max_delay: float | None) -> float:
    return math.inf if max_delay is None else max_delay / NEARLY


class _Yen:
    """Keeps each target's rings of distance, so that most paths cost only their own length."""

    def __init__(self, graph: Graph, spread: bool) -> None:
        self._graph, self._spread_ties = graph, spread
        self._adjacent = [sum([1 << v for v in nodes]) for nodes in graph.neighbours]
        self._rings: dict[int, list[int]] = {}

    def between(self, source: int, target: int, max_delay: float | None) -> Iterator[Path]:
        adjacent = self._adjacent
        # Each entry is the family of paths that begin with `prefix` and go on to one of `nexts`.
        # Its best path is searched for only when its lower bound on length comes up.
        queue: list[tuple[int, int, Path, int, int, Path]] = [
            (0, 1, (source,), 1 << source, adjacent[source], ())
        ]
        while queue:
            bound, depth, prefix, used, nexts, path = heappop(queue)
            if not path:
                if max_delay is None:
                    path = self._complete(prefix, used, nexts, target)
                else:
                    path = self._complete_in_time(prefix, used, nexts, target, max_delay)
                if not path:
                    continue
                if queue and len(path) > bound:
                    heappush(queue, (len(path), depth, prefix, used, nexts, path))
                    continue
            yield path
            for cut in range(depth, len(path)):
                taken = 1 << path[cut]
                if nexts != taken:
                    heappush(queue, (len(path), cut, path[:cut], used, nexts ^ taken, ()))
                used |= taken
                nexts = adjacent[path[cut]] & ~used

    def _complete(self, prefix: Path, used: int, nexts: int, target: int) -> Path:
        if target not in self._rings:
            self._rings[target] = self._rings_around(target, 0, 0)
        # The whole network's rings lead the way unless the prefix blocks them.
        return self._descend(prefix, used, nexts, self._rings[target]) or self._descend(
            prefix, used, nexts, self._rings_around(target, used, nexts)
        )

    def _descend(self, prefix: Path, used: int, nexts: int, rings: list[int]) -> Path:
        for distance, ring in enumerate(rings):  # noqa: B007
            if options := ring & nexts:
                break
        else:
            return ()
        turn = 0
        if self._spread_ties:
            turn = (31 * prefix[0] + 17 * rings[0].bit_length()) % len(self._adjacent)
        while options:
            if turn:
                options = (options >> turn << turn) or options
            node = (options & -options).bit_length() - 1
            prefix += (node,)
            if not distance:
                return prefix
            distance -= 1
            options = self._adjacent[node] & rings[distance] & ~used
        return ()

    def _rings_around(self, target: int, blocked: int, goal: int) -> list[int]:
        """The nodes at each distance from `target`, until one of `goal` is among them."""
        ring = 1 << target
        rings, seen = [], blocked | ring
        while ring:
            rings.append(ring)
            if ring & goal:
                break
            reached = 0
            while ring:
                node = ring.bit_length() - 1
                ring ^= 1 << node
                reached |= self._adjacent[node]
            ring = reached & ~seen
            seen |= ring
        return rings

    def _complete_in_time(
        self, prefix: Path, used: int, nexts: int, target: int, max_delay: float
    ) -> Path:
        start, (neighbours, delay) = prefix[-1], self._graph
        spent = sum([delay[neighbours[u][v]] for u, v in pairwise(prefix)])

        def usable(u: int, v: int, link: int) -> bool:
            return bool(nexts >> v & 1) if u == start else not used >> v & 1

        rest = within_delay(self._graph, start, target, usable, max_delay * (1 + 1e-9) - spent)
        return prefix + rest[1:] if rest else ()
