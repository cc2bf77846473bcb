"""Dedicated (1+1) protection: a working path and a standby that no failure takes down together."""

import math
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats, Ints

from ..model.network import INTACT, Outage
from ..model.paths import Path, PathFlow, PathFlows
from ..model.problem import ROUNDING, Problem
from .delay_bounded import Tree, price_of_crossing
from .shortest_paths import PathFinder
from .suurballe import two_disjoint_paths

# Steps of the search among working paths, where the cheapest two that share no link will not do.
MOST_STEPS = 2_000
# The work of finding one pair, in about microseconds for each arc of the network.
WORK_OF_AN_ARC = 0.4


class Pair(NamedTuple):
    """A demand's `working` path and its `standby`."""

    working: Path
    standby: Path

    @property
    def arcs(self) -> Path:
        """The arcs that the pair reserves, each once and in rising order."""
        return tuple(sorted({*self.working, *self.standby}))


class PairFinder:
    """The `PathPricer` of pairs. The "path" of a flow is all the arcs that its pair reserves.

    The two paths share a link only where its failure would cut the demand off whatever its paths.

    Args:
        problem: The network and its demands.
        outages: The failures that must spare one path of each pair, beside each single link's.
        heartbeat: Is called for each pair, as many of them take seconds.
    """

    def __init__(
        self, problem: Problem, outages: Sequence[Outage], heartbeat: Callable[[], None]
    ) -> None:
        self.problem = problem
        self.work = 0.0
        self._heartbeat = heartbeat
        network = problem.network
        self._finder = PathFinder(problem)
        self._search = self._finder.single
        # The first risks are the links, each alone and at its own position.
        single_links = [frozenset([link]) for link in range(network.link_count)]
        self._risks = list(dict.fromkeys([*single_links, *(outage.links for outage in outages)]))
        self._risks_of_link: list[list[int]] = [[] for _ in single_links]
        every_demand = np.arange(len(problem.demands))
        self._can_survive = np.zeros((len(every_demand), len(self._risks)), dtype=bool)
        for risk, links in enumerate(self._risks):
            is_up = network.arcs_up(Outage("group", "", links))
            self._can_survive[:, risk] = self._finder.routable(is_up, every_demand)
            for link in links:
                self._risks_of_link[link].append(risk)
        self._unavoidable = self._unavoidable_arcs()
        self._pairs: dict[tuple[int, Path], Pair] = {}
        self._last_pair: dict[int, Pair] = {}

    def pair_of(self, flow: PathFlow) -> Pair:
        """Return the pair behind a `flow` that `cheapest_paths` gave."""
        return self._pairs[flow.demand, flow.arcs]

    def least_prices(self, price: Floats, demands: Ints, of_interest: Floats) -> Floats:
        """See `PathPricer`."""
        least = self._finder.least_prices_at_any_delay(price, demands)
        shares_nothing = np.array([not self._unavoidable[demand] for demand in demands.tolist()])
        least[shares_nothing] *= 2
        positions = np.flatnonzero(least < of_interest)
        found = self._best_pairs(price, demands[positions])
        for position, (_, floor) in zip(positions.tolist(), found, strict=True):
            least[position] = max(least[position], floor)
        return least

    def cheapest_paths(self, price: Floats, demands: Ints) -> PathFlows:
        """See `PathPricer`. Where the search finds no pair, a demand gets the last that it had."""
        amount = self.problem.demands.amount
        flows = []
        found = self._best_pairs(price, demands)
        for demand, (best, _) in zip(demands.tolist(), found, strict=True):
            pair = best or self._last_pair.get(demand)
            if pair is not None:
                self._pairs[demand, pair.arcs] = pair
                self._last_pair[demand] = pair
                flows.append(PathFlow(demand, pair.arcs, amount.item(demand)))
        return PathFlows.of(flows, self.problem.demands)

    def _unavoidable_arcs(self) -> list[frozenset[int]]:
        """Return for each demand the arcs that all its paths in time cross."""
        network = self.problem.network
        is_cut_by = ~self._can_survive[:, : network.link_count]
        unavoidable = [frozenset[int]()] * len(is_cut_by)
        at_risk = np.flatnonzero(is_cut_by.any(axis=1))
        hop_price = np.where(network.arcs_up(INTACT), 1.0, np.inf)
        for demand, path, _ in self._finder.cheapest_paths(hop_price, at_risk):
            unavoidable[demand] = frozenset(arc for arc in path if is_cut_by[demand, arc // 2])
        return unavoidable

    def _best_pairs(self, price: Floats, demands: Ints) -> Iterator[tuple[Pair | None, float]]:
        """Yield for each demand the best pair found, and a price that no pair is below."""
        prices = {kind: price_of_crossing(price, kind).tolist() for kind in (False, True)}
        trees: dict[tuple[int, bool, frozenset[int]], Tree] = {}
        for demand in demands.tolist():
            both_ways = self.problem.demands.both_ways.item(demand)
            shared = self._unavoidable[demand]
            # Both paths cross these arcs, which are paid once. So the searches take them as free.
            own_price = list(prices[both_ways])
            shared_price = sum(own_price[arc] for arc in sorted(shared))
            for arc in shared:
                own_price[arc] = 0.0
            _, target = self._search.ends_of(demand)
            if (target, both_ways, shared) not in trees:
                trees[target, both_ways, shared] = self._search.tree_to(target, own_price)
            pair, floor = self._best_pair(own_price, demand, trees[target, both_ways, shared])
            self._heartbeat()
            yield pair, floor + shared_price

    def _best_pair(self, price: list[float], demand: int, tree: Tree) -> tuple[Pair | None, float]:
        self.work += WORK_OF_AN_ARC * len(price)
        paths = two_disjoint_paths(self._search, demand, price, tree, self._unavoidable[demand])
        floor = 0.0
        if paths is not None:
            floor = sum(price[arc] for path in paths for arc in path)
            if self._is_valid(demand, Pair(*paths)):
                return Pair(*paths), floor

        best = None
        best_price = math.inf
        for working_price, working in self._paths_by_price(price, demand, tree):
            # Neither path of a pair that is still to come is cheaper than this one.
            if not working or 2 * working_price >= best_price * (1 - ROUNDING):
                return best, max(floor, min(best_price, 2 * working_price))
            standby_prices = list(price)
            for link in self._links_at_risk_with(demand, working):
                standby_prices[2 * link] = math.inf
                standby_prices[2 * link + 1] = math.inf
            standby = self._search.cheapest_path_at(standby_prices, demand)
            self.work += WORK_OF_AN_ARC * len(price)
            pair_price = working_price + sum(price[arc] for arc in standby)
            if standby and pair_price < best_price:
                best = Pair(working, standby)
                best_price = pair_price
        return best, max(floor, best_price)

    def _links_at_risk_with(self, demand: int, path: Path) -> set[int]:
        """Return the links that fail together with `path`, where the demand could survive."""
        risks = {risk for arc in path for risk in self._risks_of_link[arc // 2]}
        links: set[int] = set()
        for risk in risks:
            if self._can_survive[demand, risk]:
                links |= self._risks[risk]
        return links

    def _is_valid(self, demand: int, pair: Pair) -> bool:
        bound = self._search.delay_bound.item(demand)
        delay = self.problem.network.delay
        if bound < math.inf and any(delay[list(path)].sum() > bound for path in pair):
            return False
        at_risk = self._links_at_risk_with(demand, pair.working)
        return at_risk.isdisjoint(arc // 2 for arc in pair.standby)

    def _paths_by_price(
        self, price: list[float], demand: int, tree: Tree
    ) -> Iterator[tuple[float, Path]]:
        """Yield a demand's paths in time, cheapest first (A*).

        If it runs out of steps, it ends with an empty path and the least price of those left.
        """
        source, target = self._search.ends_of(demand)
        bound = self._search.delay_bound.item(demand)
        delay_left = self._search.least_delays_to(target)
        # The least total price, the hops, the price and delay so far, the path, and its sites.
        queue: list[tuple[float, int, float, float, Path, tuple[int, ...]]]
        queue = [(tree.distance[source], 0, 0.0, 0.0, (), (source,))]
        for _ in range(MOST_STEPS):
            if not queue:
                return
            _, hops, paid, delay, path, sites = heappop(queue)
            self.work += 3
            if sites[-1] == target:
                yield paid, path
                continue
            for arc, site, arc_delay in self._search.hops_from[sites[-1]]:
                least_total = paid + price[arc] + tree.distance[site]
                is_in_time = delay + arc_delay + delay_left[site] <= bound
                if site not in sites and is_in_time and least_total < math.inf:
                    so_far = paid + price[arc], delay + arc_delay, (*path, arc), (*sites, site)
                    heappush(queue, (least_total, hops + 1, *so_far))
        if queue:
            yield queue[0][0], ()
