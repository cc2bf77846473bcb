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
    """Each virtual node on the first eligible host.

    Virtual nodes are taken in the request's order, and hosts in the substrate's.
    """

    name = "first-fit"

    def place(self, request: Request, view: View) -> Iterator[Sequence[int]]:
        # Where all scores are equal, the earlier node wins.
        virtual_scores = [0.0] * len(request.nodes)
        host_scores = np.zeros(len(view.network.ids))
        yield match_by_rank(request, view, virtual_scores, host_scores)


class ShortestPath(LinkEmbedder):
    """Each virtual link, widest first, on the fewest hops that have room.

    It searches the whole network, and splits no virtual link. To choose each path in another way,
    override `find`.
    """

    name = "shortest-path"

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        room = view.primary_room.tolist()
        ends = request.ends(hosts)
        links = request.links
        widest_first = sorted(range(len(links)), key=lambda index: -links[index].bandwidth)

        flows = []
        for index in widest_first:
            link = links[index]
            if not link.bandwidth:
                continue
            path = self.find(view, paths, ends[index], room, link.bandwidth, link.max_delay)
            if path is None:
                raise Rejection("bandwidth", f"no path for {link.source}–{link.target}")
            for substrate_link in view.network.links_of(path):
                room[substrate_link] -= link.bandwidth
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
        """Choose the path of one virtual link.

        Args:
            view: The network as it is now.
            paths: The run's candidate paths.
            ends: The hosts of the virtual link's two ends.
            room: What each substrate link has left after the request's earlier virtual links.
            need: The virtual link's bandwidth.
            max_delay: The most delay that the path may have, or None for no bound.

        Returns:
            A path with room for `need` on every link, or None if there is none.
        """
        source, target = ends
        return fewest_hops(view.network, source, target, room, need, max_delay)


class FirstPath(ShortestPath):
    """Each virtual link, widest first, on the first candidate path that has room.

    Unlike `shortest-path`, it keeps to the paths of the run's path selector.
    """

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
        source, target = ends
        for path in paths.between(source, target, max_delay):
            if all(room[link] >= need * NEARLY for link in view.network.links_of(path)):
                return path
        return None


class KShortest(PathSelector):
    """The k paths of fewest hops within the delay bound, each over its parallel circuits.

    Paths through the same sites count as one of the k, whichever circuits they take.

    Attributes:
        k: How many paths a pair of nodes gets, and how many detours a link gets.
        spread: Whether ties among equally short paths are broken differently for each pair.
    """

    name = "k-shortest"
    citation = "Yen, Finding the K Shortest Loopless Paths in a Network, 1971"
    static = True
    shortest_first = True
    k: int = option(
        8, "paths for a pair of nodes, and detours for a link", minimum=1, maximum=10_000
    )
    spread: bool = option(False, "vary the choice among equal paths from pair to pair")

    def setup(self) -> None:
        self._search: SimplePaths | None = None

    def select(
        self, source: int, target: int, max_delay: float | None, view: View
    ) -> Iterator[Path]:
        network = view.network
        search = self._search_in(view)
        if network.junctions and max(source, target) < network.sites:
            groups = islice(search.by_sites(source, target, max_delay), self.k)
            return chain.from_iterable(groups)
        return islice(search.between(source, target, max_delay), self.k)

    def detours(self, link: int, view: View) -> Iterator[Path]:
        network = view.network
        search = self._search_in(view)
        source, target = network.spans[link].tolist()
        if not network.junctions:
            # The shortest path is the link itself.
            return islice(search.between(source, target), 1, self.k + 1)
        # The first group has the link itself, and any circuits that are parallel to it.
        groups = islice(search.by_sites(source, target), self.k + 1)
        return (path for path in chain.from_iterable(groups) if link not in network.links_of(path))

    def _search_in(self, view: View) -> SimplePaths:
        """Return the run's search. It is made at the first call, as `setup` sees no network."""
        if self._search is None:
            self._search = SimplePaths(view.network, self.spread)
        return self._search


class NoRecovery(RecoveryPolicy):
    """Waits for the repair."""

    name = "none"
    triggers = ()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        return {}
