"""What the three methods share: drawing hosts, the cost of a placement, and the budget."""

import random
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice

from svne_framework import Network, NodeEmbedder, Placement, Request, View, option
from svne_framework.toolkit import NEARLY, Hosting, SimplePaths, distinct_hosts

# A virtual link that finds no path costs this many hops, so that near misses still have an order.
UNROUTED = 100
# This many draws may hit a taken host before the free ones are listed.
QUICK_DRAWS = 4
# The paths of at most this many pairs of hosts are cached.
KEPT_PAIRS = 50_000

Links = tuple[int, ...]
"""A path, as the substrate links that it crosses."""


class Routes:
    """A cache of the k shortest paths between pairs of hosts."""

    def __init__(self, network: Network, k: int) -> None:
        self.network = network
        self._k = k
        self._search = SimplePaths(network)
        self._cache: dict[tuple[int, int, float | None, int], list[Links]] = {}

    def first_with_room(
        self, source: int, target: int, max_delay: float | None, room: list[float], need: float
    ) -> Links | None:
        """Find the first of a pair's k shortest paths that has room.

        Args:
            source: The host at which the path starts.
            target: The host at which it ends.
            max_delay: The most delay that it may have, or None for no bound.
            room: The bandwidth that is left on each link.
            need: The bandwidth that it must have room for.

        Returns:
            The path's links, or None if none of the k has room.
        """
        # The shortest path mostly has room, so the others are searched for only when it has not.
        for count in (1, self._k):
            key = (source, target, max_delay, count)
            paths = self._cache.get(key)
            if paths is None:
                if len(self._cache) > KEPT_PAIRS:
                    self._cache.clear()
                shortest = islice(self._search.between(source, target, max_delay), count)
                paths = list(map(self.network.links_of, shortest))
                self._cache[key] = paths
            for path in paths:
                # This is the hottest loop, and for-else saves the generator that all() would need.
                for link in path:
                    if room[link] < need:
                        break
                else:
                    return path
        return None


class Trials:
    """The placements tried for one request.

    Args:
        request: The request to place.
        view: The network's present state.
        routes: The paths over which a placement is routed.
        rng: The source of all random draws.

    Attributes:
        size: The number of virtual nodes.
        choices: The eligible hosts of each virtual node.
        least: The cost if every virtual link takes one hop, which no placement can beat.
        costs: The cost of each placement tried so far.

    Raises:
        Rejection: The virtual nodes cannot each have an eligible host of their own.
    """

    def __init__(self, request: Request, view: View, routes: Routes, rng: random.Random) -> None:
        self.rng = rng
        self._routes = routes
        self._fallback = distinct_hosts(request, view)
        self._room: list[float] = view.primary_room.tolist()
        self.size = len(self._fallback)
        self.costs: dict[Placement, float] = {}

        links = [
            (link.bandwidth, source, target, link.max_delay)
            for link, (source, target) in zip(request.links, request.ends(), strict=True)
            if link.bandwidth
        ]
        self._widest_first = sorted(links, key=lambda link: -link[0])
        self.least: float = sum(bandwidth for bandwidth, *_ in self._widest_first)

        self.choices: list[list[int]] = [
            eligible.nonzero()[0].tolist() for eligible in view.eligible(request)
        ]
        free_cpu = Hosting(request, view).free.sum(axis=0)
        resources = free_cpu * view.network.at_nodes(view.primary_room)
        self._cumulative_weights = [
            list(accumulate(resources[hosts].tolist())) for hosts in self.choices
        ]

    def complete(self, hosts: Sequence[int | None], by_riches: bool = False) -> Placement:
        """Turn a partial placement into a valid one.

        Args:
            hosts: The host of each virtual node, or None where one is to be drawn. A node whose
                host an earlier node has is given a new one too.
            by_riches: Whether to draw hosts in proportion to their free CPU × bandwidth, in place
                of evenly.

        Returns:
            Distinct, eligible hosts. If the draws leave a node without any, the result is one
            fixed placement that is known to be valid.
        """
        partial = list(hosts)
        taken: set[int] = set()
        for node, host in enumerate(hosts):
            if host in taken:
                partial[node] = None
            elif host is not None:
                taken.add(host)
        placement = []
        for node, given in enumerate(partial):
            host = self._draw(node, taken, by_riches) if given is None else given
            if host is None:
                return self._fallback
            taken.add(host)
            placement.append(host)
        return tuple(placement)

    def _draw(self, node: int, taken: set[int], by_resources: bool) -> int | None:
        """Draw an eligible host that is not taken, or return None if there is none."""
        hosts = self.choices[node]
        cumulative = self._cumulative_weights[node]
        weights = cumulative if by_resources and cumulative[-1] > 0 else None
        for _ in range(QUICK_DRAWS):
            host = self.rng.choices(hosts, cum_weights=weights)[0]
            if host not in taken:
                return host
        free = [host for host in hosts if host not in taken]
        return self.rng.choice(free) if free else None

    def cost(self, hosts: Placement) -> float:
        """Return and record the bandwidth × hops of `hosts`, with links routed widest first."""
        if hosts in self.costs:
            return self.costs[hosts]
        room = self._room.copy()
        total = 0.0
        for bandwidth, source, target, max_delay in self._widest_first:
            path = self._routes.first_with_room(
                hosts[source], hosts[target], max_delay, room, bandwidth * NEARLY
            )
            if path:
                total += bandwidth * len(path)
                for link in path:
                    room[link] -= bandwidth
            else:
                total += bandwidth * UNROUTED
        self.costs[hosts] = total
        return total


class Search(NodeEmbedder):
    """A node embedder that offers the cheapest placements that its method has tried."""

    evaluations: int = option(300, "placements to try for a request", minimum=1, maximum=10**7)
    paths: int = option(10, "candidate paths in a trial's routing", minimum=1, maximum=10_000)
    placements: int = option(3, "how many of the best to offer", minimum=1, maximum=100)

    def setup(self) -> None:
        """Start a run with no paths cached."""
        self._routes: Routes | None = None

    @abstractmethod
    def explore(self, trials: Trials) -> Iterator[float]:
        """Yield `trials.cost` of one placement after another, for as long as it is asked to."""

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        """Try up to `evaluations` placements, and offer the best of them.

        Args:
            request: The request to place.
            view: The network's present state.

        Yields:
            Up to `placements` placements, cheapest first.

        Raises:
            Rejection: The virtual nodes cannot each have an eligible host of their own.
        """
        if self._routes is None or self._routes.network is not view.network:
            self._routes = Routes(view.network, self.paths)
        # Python's generator is several times quicker than numpy's for one draw at a time.
        rng = random.Random(int(self.rng.integers(2**63)))
        trials = Trials(request, view, self._routes, rng)
        for cost in islice(self.explore(trials), self.evaluations):
            if cost == trials.least:  # Nothing can be cheaper.
                break
        cheapest_first = sorted(trials.costs, key=trials.costs.__getitem__)
        yield from cheapest_first[: self.placements]
