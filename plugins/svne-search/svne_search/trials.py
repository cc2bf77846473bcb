"""What the three methods share: drawing hosts, the cost of a placement, and the budget."""

import random
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice

from svne_framework import Network, NodeEmbedder, Placement, Request, View, option
from svne_framework.toolkit import NEARLY, Hosting, SimplePaths, distinct_hosts

# A virtual link that finds no path costs this many hops, so that near misses still have an order.
UNROUTED = 100
# Draws that may hit a taken host before the free ones are listed.
QUICK_DRAWS = 4
# Pairs of hosts whose paths are kept.
KEPT_PAIRS = 50_000

Links = tuple[int, ...]


class Routes:
    """Each pair's k shortest paths, as links. Only the first is found until it lacks room."""

    def __init__(self, network: Network, k: int) -> None:
        self.network, self._k, self._search = network, k, SimplePaths(network)
        self._known: dict[tuple[int, int, float | None, bool], list[Links]] = {}

    def first_with_room(
        self, source: int, target: int, max_delay: float | None, room: list[float], need: float
    ) -> Links | None:
        for every in (False, True):
            key = source, target, max_delay, every
            if (paths := self._known.get(key)) is None:
                if len(self._known) > KEPT_PAIRS:
                    self._known.clear()
                found = islice(self._search.between(*key[:3]), self._k if every else 1)
                paths = self._known[key] = list(map(self.network.links_of, found))
            for path in paths:
                for link in path:
                    if room[link] < need:
                        break
                else:
                    return path
        return None


class Trials:
    """The placements tried for one request."""

    def __init__(self, request: Request, view: View, routes: Routes, rng: random.Random) -> None:
        self.rng, self._routes = rng, routes
        self._valid = distinct_hosts(request, view)
        self.size = len(self._valid)
        self._room: list[float] = view.primary_room.tolist()
        links = [
            (link.bandwidth, *ends, link.max_delay)
            for link, ends in zip(request.links, request.ends(), strict=True)
        ]
        self._links = sorted((link for link in links if link[0]), key=lambda link: -link[0])
        self.least: float = sum(link[0] for link in self._links)
        """The cost if every link takes one hop."""
        riches = Hosting(request, view).free.sum(axis=0) * view.network.at_nodes(view.primary_room)
        self.choices: list[list[int]] = [r.nonzero()[0].tolist() for r in view.eligible(request)]
        self._odds = [list(accumulate(riches[hosts].tolist())) for hosts in self.choices]
        self.costs: dict[Placement, float] = {}

    def complete(self, hosts: Sequence[int | None], by_riches: bool = False) -> Placement:
        """Draw a host for each gap, and for each node whose host an earlier one has."""
        placed, taken = list(hosts), set[int]()
        for node, host in enumerate(hosts):
            if host in taken:
                placed[node] = None
            elif host is not None:
                taken.add(host)
        found = []
        for node, host in enumerate(placed):
            if host is None and (host := self._draw(node, taken, by_riches)) is None:
                return self._valid
            taken.add(host)
            found.append(host)
        return tuple(found)

    def _draw(self, node: int, taken: set[int], by_riches: bool) -> int | None:
        hosts, odds = self.choices[node], self._odds[node]
        weights = odds if by_riches and odds[-1] > 0 else None
        for _ in range(QUICK_DRAWS):
            if (host := self.rng.choices(hosts, cum_weights=weights)[0]) not in taken:
                return host
        free = [host for host in hosts if host not in taken]
        return self.rng.choice(free) if free else None

    def cost(self, hosts: Placement) -> float:
        """Bandwidth × hops, with links routed widest first."""
        if hosts not in self.costs:
            room, total = self._room.copy(), 0.0
            for need, u, v, max_delay in self._links:
                path = self._routes.first_with_room(
                    hosts[u], hosts[v], max_delay, room, need * NEARLY
                )
                total += need * (len(path) if path else UNROUTED)
                for link in path or ():
                    room[link] -= need
            self.costs[hosts] = total
        return self.costs[hosts]


class Search(NodeEmbedder):
    """Offers the cheapest placements that its method has tried."""

    evaluations: int = option(300, "placements to try for a request", minimum=1, maximum=10**7)
    paths: int = option(10, "candidate paths in a trial's routing", minimum=1, maximum=10_000)
    placements: int = option(3, "how many of the best to offer", minimum=1, maximum=100)

    def setup(self) -> None:
        self._routes: Routes | None = None

    @abstractmethod
    def explore(self, trials: Trials) -> Iterator[float]:
        """Yield `trials.cost` of one placement after another, for as long as it is asked to."""

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        if self._routes is None or self._routes.network is not view.network:
            self._routes = Routes(view.network, self.paths)
        # Python's generator is several times quicker than numpy's for one draw at a time.
        trials = Trials(request, view, self._routes, random.Random(int(self.rng.integers(2**63))))
        for cost in islice(self.explore(trials), self.evaluations):
            if cost == trials.least:  # nothing can be cheaper
                break
        yield from sorted(trials.costs, key=trials.costs.__getitem__)[: self.placements]
