"""The simplest strategy of each role."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from svne_framework import (
    Allocation,
    Event,
    Flow,
    LinkEmbedder,
    NodeEmbedder,
    Path,
    Paths,
    PathSelector,
    Placement,
    RecoveryPolicy,
    Rejection,
    Request,
    View,
    option,
)
from svne_framework.toolkit import NEARLY, SimplePaths, fewest_hops, match_by_rank


class FirstFit(NodeEmbedder):
    """Each virtual node on the first eligible host."""

    name = "first-fit"

    def place(self, request: Request, view: View) -> Iterator[Sequence[int]]:
        ties = np.zeros(len(view.network.ids))
        yield match_by_rank(request, view, [0.0] * len(request.nodes), ties)


class ShortestPath(LinkEmbedder):
    """Each virtual link, widest first, on the fewest hops that have room."""

    name = "shortest-path"

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        room, ends, links = view.primary_room.tolist(), request.ends(hosts), request.links
        flows = []
        for index in sorted(range(len(links)), key=lambda i: -links[i].bandwidth):
            link = links[index]
            if link.bandwidth:
                path = self.find(view, paths, ends[index], room, link.bandwidth, link.max_delay)
                if path is None:
                    raise Rejection("bandwidth", f"no path for {link.source}–{link.target}")
                for used in view.network.links_of(path):
                    room[used] -= link.bandwidth
                flows.append(Flow(index, path, link.bandwidth))
        return flows

    def find(
        self,
        view: View,
        paths: Paths,
        ends: tuple[int, int],
        room: list[float],
        need: float,
        max_delay: float | None,
    ) -> Path | None:
        return fewest_hops(view.network, *ends, room, need, max_delay)


class FirstPath(ShortestPath):
    """Each virtual link, widest first, on the first candidate path that has room."""

    name = "first-path"

    def find(
        self,
        view: View,
        paths: Paths,
        ends: tuple[int, int],
        room: list[float],
        need: float,
        max_delay: float | None,
    ) -> Path | None:
        for path in paths.between(*ends, max_delay):
            if all(room[link] >= need * NEARLY for link in view.network.links_of(path)):
                return path
        return None


class KShortest(PathSelector):
    """The k paths of fewest hops within the delay bound, each over its parallel circuits."""

    name = "k-shortest"
    citation = "Yen, Finding the K Shortest Loopless Paths in a Network, 1971"
    static = shortest_first = True
    k: int = option(
        8, "paths for a pair of nodes, and detours for a link", minimum=1, maximum=10_000
    )
    spread: bool = option(False, "vary the choice among equal paths from pair to pair")

    def setup(self) -> None:
        self._search: SimplePaths | None = None

    def select(
        self, source: int, target: int, max_delay: float | None, view: View
    ) -> Iterator[Path]:
        search, network = self._all(view), view.network
        if network.junctions and max(source, target) < network.sites:
            return chain.from_iterable(islice(search.by_sites(source, target, max_delay), self.k))
        return islice(search.between(source, target, max_delay), self.k)

    def detours(self, link: int, view: View) -> Iterator[Path]:
        search, network = self._all(view), view.network
        source, target = network.spans[link].tolist()
        if not network.junctions:
            return islice(search.between(source, target), 1, self.k + 1)
        found = chain.from_iterable(islice(search.by_sites(source, target), self.k + 1))
        return (path for path in found if link not in network.links_of(path))

    def _all(self, view: View) -> SimplePaths:
        self._search = self._search or SimplePaths(view.network, self.spread)
        return self._search


class NoRecovery(RecoveryPolicy):
    """Waits for the repair."""

    name = "none"
    triggers = ()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        return {}
