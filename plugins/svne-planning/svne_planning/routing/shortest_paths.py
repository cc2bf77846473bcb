"""Cheapest paths under prices on the arcs, for many demands at once."""

import sys
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from svne_framework.toolkit import Bools, Floats, Ints

from ..model.network import ArcNetwork
from ..model.paths import NO_ARC, PathFlow, PathFlows
from ..model.problem import Problem
from .delay_bounded import DelayBoundedSearch, price_of_crossing

# The work of a search in about microseconds: for the call, and for each target and arc.
WORK_OF_A_CALL = 250
WORK_OF_AN_ARC = 0.035


class PathPricer(Protocol):
    """Finds what a demand would best take under given prices: a path, or a pair of paths.

    Prices are by arc and not negative. They are infinite on the arcs that may not be used.
    """

    problem: Problem
    work: float
    """A count of the work done so far, in about microseconds. Its users add their own."""

    def least_prices(self, price: Floats, demands: Ints, of_interest: Floats) -> Floats:
        """Return for each of `demands`, in rising order, a price that no choice is below.

        It is the price of the cheapest choice wherever that is below `of_interest`.
        """

    def cheapest_paths(self, price: Floats, demands: Ints) -> PathFlows:
        """Return for each of `demands` that has a choice the cheapest, with its whole amount."""


class TreesToTargets:
    """Dijkstra's algorithm towards many targets in one call."""

    def __init__(self, network: ArcNetwork) -> None:
        self._network = network
        sites = network.site_count
        # The graph has each arc reversed, so that a search from a target finds the paths to it.
        # It has one edge for all parallel arcs, and the edges go by this key.
        keys = network.head * sites + network.tail
        self._edge_keys, self._edge_of_arc = np.unique(keys, return_inverse=True)
        row_starts = self._edge_keys.searchsorted(sites * np.arange(sites + 1)).astype(np.int32)
        columns = (self._edge_keys % sites).astype(np.int32)
        self._graph = csr_array((np.ones(len(columns)), columns, row_starts), shape=(sites, sites))
        self._arcs_by_edge = np.argsort(self._edge_of_arc, kind="stable")
        sorted_edges = self._edge_of_arc[self._arcs_by_edge]
        self._first_of_edge = sorted_edges.searchsorted(np.arange(len(columns)))

    def distances(self, weight: Floats, targets: Ints) -> Floats:
        """Return the least `weight` to each of `targets` (rows) from every site (columns)."""
        self._set_weights(weight)
        return np.asarray(dijkstra(self._graph, indices=targets), dtype=float)

    def next_arcs(self, weight: Floats, targets: Ints) -> Ints:
        """Return the first arc of a shortest path to each of `targets` from every site.

        It is `NO_ARC` at the target itself, and at the sites that cannot reach it.
        """
        arc_of_edge = self._set_weights(weight)
        sites = self._network.site_count
        # Without a finite limit, SciPy 1.11 gives predecessors over edges of infinite weight.
        _, next_site = dijkstra(
            self._graph, indices=targets, return_predecessors=True, limit=sys.float_info.max
        )
        edges = self._edge_keys.searchsorted(next_site.astype(np.intp) * sites + np.arange(sites))
        return np.where(next_site < 0, NO_ARC, arc_of_edge[edges])

    def _set_weights(self, weight: Floats) -> Ints:
        """Give each edge the weight of the lightest of its parallel arcs, and return those arcs."""
        if len(self._edge_keys) == len(weight):
            lightest = self._arcs_by_edge
        else:
            lightest = np.lexsort((weight, self._edge_of_arc))[self._first_of_edge]
        self._graph.data[:] = weight[lightest]
        return lightest


class PathFinder:
    """The `PathPricer` of single paths that keep to the demands' delay bounds."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.work = 0.0
        self.single = DelayBoundedSearch(problem)
        """The search for one demand at a time."""
        self._trees = TreesToTargets(problem.network)
        self._has_delay_bound = np.isfinite(problem.demands.max_delay)

    def routable(self, usable: Bools, demands: Ints) -> Bools:
        """Tell which `demands` have a path within their delay bound over the `usable` arcs."""
        least_delay = np.empty(len(demands))
        for both_ways, chosen in self._by_kind(demands):
            is_barred = np.isinf(price_of_crossing(np.where(usable, 0.0, np.inf), both_ways))
            delay = np.where(is_barred, np.inf, self.problem.network.delay)
            least_delay[chosen] = self._distances(delay, demands[chosen])
        is_in_time = least_delay <= self.single.delay_bound[demands]
        return np.asarray(np.isfinite(least_delay) & is_in_time)

    def least_prices_at_any_delay(self, price: Floats, demands: Ints) -> Floats:
        """Return the price of the cheapest path of each of `demands`, however slow it is."""
        least = np.empty(len(demands))
        for both_ways, chosen in self._by_kind(demands):
            least[chosen] = self._distances(price_of_crossing(price, both_ways), demands[chosen])
        return least

    def least_prices(self, price: Floats, demands: Ints, of_interest: Floats) -> Floats:
        """See `PathPricer`."""
        least = self.least_prices_at_any_delay(price, demands)
        may_be_late = self._has_delay_bound[demands] & (least < of_interest)
        if may_be_late.any():
            in_time = self.cheapest_paths(price, demands[may_be_late])
            least[demands.searchsorted(in_time.demand)] = in_time.price(price)
        return least

    def cheapest_paths(self, price: Floats, demands: Ints) -> PathFlows:
        """See `PathPricer`. The flows keep the order of `demands` where none is late or mixed."""
        parts = []
        for both_ways, chosen in self._by_kind(demands):
            parts.append(self._follow_trees(price_of_crossing(price, both_ways), demands[chosen]))
        flows = PathFlows.joined(parts)
        if not self._has_delay_bound[demands].any():
            return flows
        delay = flows.sum_along(self.problem.network.delay)
        is_late = delay > self.single.delay_bound[flows.demand]
        if not is_late.any():
            return flows
        quicker = self._cheapest_in_time(price, flows.demand[is_late])
        return PathFlows.joined([flows.where(~is_late), quicker])

    def _cheapest_in_time(self, price: Floats, demands: Ints) -> PathFlows:
        all_demands = self.problem.demands
        found = []
        for demand in demands[self.routable(np.isfinite(price), demands)].tolist():
            path = self.single.cheapest_path(price, demand)
            self.work += self.problem.network.arc_count
            if path:
                found.append(PathFlow(demand, path, all_demands.amount.item(demand)))
        return PathFlows.of(found, all_demands)

    def _by_kind(self, demands: Ints) -> list[tuple[bool, Bools]]:
        """Part one-way from two-way `demands`, as they pay different prices for an arc."""
        both_ways = self.problem.demands.both_ways[demands]
        kinds = [(False, ~both_ways), (True, both_ways)]
        return [(kind, chosen) for kind, chosen in kinds if chosen.any()]

    def _targets_of(self, demands: Ints) -> tuple[Ints, Ints]:
        """Return the distinct targets of `demands`, and each demand's position among them."""
        network = self.problem.network
        target = self.problem.demands.target[demands]
        is_target = np.bincount(target, minlength=network.site_count) > 0
        targets = np.flatnonzero(is_target)
        self.work += WORK_OF_A_CALL + WORK_OF_AN_ARC * len(targets) * network.arc_count
        return targets, (is_target.cumsum() - 1)[target]

    def _distances(self, weight: Floats, demands: Ints) -> Floats:
        targets, tree = self._targets_of(demands)
        return self._trees.distances(weight, targets)[tree, self.problem.demands.source[demands]]

    def _follow_trees(self, weight: Floats, demands: Ints) -> PathFlows:
        """Walk from all sources to their targets together, one hop a step."""
        all_demands = self.problem.demands
        head = self.problem.network.head
        targets, tree = self._targets_of(demands)
        next_arc = self._trees.next_arcs(weight, targets)
        # A walk that has arrived stays at its target.
        next_site = np.where(next_arc == NO_ARC, targets[:, None], head[next_arc])
        site = all_demands.source[demands]
        has_path = next_arc[tree, site] != NO_ARC
        demands = demands[has_path]
        tree = tree[has_path]
        site = site[has_path]
        hops = [next_arc[tree, site]]
        while True:
            site = next_site[tree, site]
            hop = next_arc[tree, site]
            if hop.max(initial=NO_ARC) == NO_ARC:
                break
            hops.append(hop)
        amount = all_demands.amount[demands]
        return PathFlows(demands, amount, all_demands.both_ways[demands], np.column_stack(hops))
