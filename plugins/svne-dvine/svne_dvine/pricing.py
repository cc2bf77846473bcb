"""The pricing step of column generation: find the columns that would improve D-ViNE's LP."""

import numpy as np

from svne_framework.toolkit import Floats, Ints, ShortestPaths

from .problem import Problem

# A column must improve the objective by this share of its virtual link's price.
IMPROVEMENT = 1e-7
# The most new columns for a virtual link in one round. More mean fewer rounds, but larger LPs.
COLUMNS_PER_ROUND = 3
# This many pairs of hosts are priced at once: few enough to stay in the processor's cache.
BLOCK = 16_000

Column = tuple[int, int, int, tuple[int, ...]]
"""A virtual link, the hosts of its two ends, and the substrate links of a path between them."""


class Pricing:
    """Finds each virtual link's cheapest columns, at the master LP's dual prices."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._ineligible_cost = np.where(problem.eligible, 0.0, np.inf)
        # Each pair of a virtual link and a host that its first end may take.
        self._start_links, self._start_hosts = problem.eligible[problem.ends[:, 0]].nonzero()
        self._last_search: tuple[bytes, ShortestPaths] | None = None

    def first_columns(self) -> list[Column]:
        """Return the cheapest columns of each virtual link, before any LP has set prices."""
        host_count = len(self._problem.hosts)
        paths = self._shortest_paths(cost_weight=1.0, link_prices=0.0)
        costs, partners = self._cheapest_by_first_host(paths, 1.0, np.zeros(host_count))
        # Ties are spread over the hosts, so that the first LP has room to choose.
        offsets = 7 * np.arange(len(costs))[:, None]
        costs += 1e-9 * ((np.arange(host_count) - offsets) % host_count)
        return self._columns_below(np.full(len(costs), np.inf), costs, partners, paths)

    def improving_columns(
        self, cost_weight: float, demand_prices: Floats, host_prices: Floats, link_prices: Floats
    ) -> list[Column]:
        """Find the columns that cost less, at these dual prices, than their virtual link is worth.

        Args:
            cost_weight: 1 to count the costs of links and hosts, or 0 to ask only for feasibility.
            demand_prices: What it is worth to serve each virtual link.
            host_prices: The price of taking up each host.
            link_prices: The price of a unit of bandwidth on each substrate link.

        Returns:
            Up to COLUMNS_PER_ROUND columns for each virtual link.
        """
        paths = self._shortest_paths(cost_weight, link_prices)
        costs, partners = self._cheapest_by_first_host(paths, cost_weight, host_prices)
        limits = demand_prices - IMPROVEMENT * (1 + abs(demand_prices))
        return self._columns_below(limits, costs, partners, paths)

    def _shortest_paths(self, cost_weight: float, link_prices: Floats | float) -> ShortestPaths:
        """Return the cheapest paths between all hosts, searching anew only if a price changed."""
        problem = self._problem
        lengths = cost_weight * problem.link_cost + link_prices
        if not cost_weight:
            # The search needs positive lengths. This much only decides ties, even for a wide link.
            longest = lengths.max(initial=0.0) or 1 / problem.unit
            lengths = lengths + min(1e-11 * longest, 1e-8 / (problem.demand.max() or 1))
        lengths = np.where(problem.usable, lengths, np.inf)
        key = lengths.tobytes()
        if self._last_search is None or self._last_search[0] != key:
            self._last_search = (key, ShortestPaths(problem.network, lengths, problem.hosts))
        return self._last_search[1]

    def _cheapest_by_first_host(
        self, paths: ShortestPaths, cost_weight: float, host_prices: Floats
    ) -> tuple[Floats, Ints]:
        """Find the best host for each virtual link's second end, given the host of its first.

        Returns:
            The cost of that column and the second host, each with shape (virtual links, hosts).
        """
        problem = self._problem
        node_costs = cost_weight * problem.host_cost + host_prices + self._ineligible_cost
        end_costs = problem.end_share[:, :, None] * node_costs[problem.ends]
        first_end_costs = end_costs[:, 0]
        second_end_costs = end_costs[:, 1]
        # The link of a node without traffic must stay on one host, so any path is made too costly.
        demand = np.where(problem.demand > 0, problem.demand, 1e30)

        costs = np.full(first_end_costs.shape, np.inf)
        partners = np.zeros(costs.shape, dtype=np.intp)
        # This goes in blocks, as links × hosts × hosts may not fit in memory on a large substrate.
        block_size = max(1, BLOCK // len(paths.distance))
        for start in range(0, len(self._start_links), block_size):
            links = self._start_links[start : start + block_size]
            hosts = self._start_hosts[start : start + block_size]
            totals = paths.distance.take(hosts, axis=0)
            totals *= demand[links, None]
            totals += second_end_costs.take(links, axis=0)
            cheapest = totals.argmin(axis=1)
            partners[links, hosts] = cheapest
            costs[links, hosts] = totals[np.arange(len(links)), cheapest]
        return costs + first_end_costs, partners

    def _columns_below(
        self, limits: Floats, costs: Floats, partners: Ints, paths: ShortestPaths
    ) -> list[Column]:
        """Return each virtual link's cheapest few columns, of those below the link's limit."""
        best_hosts = costs.argsort(axis=1, kind="stable")[:, :COLUMNS_PER_ROUND]
        best_costs = costs[np.arange(len(costs))[:, None], best_hosts]
        links, ranks = (best_costs < limits[:, None]).nonzero()
        sources = best_hosts[links, ranks]
        targets = partners[links, sources]
        host_pairs = list(zip(sources.tolist(), targets.tolist(), strict=True))

        pairs_apart = [pair for pair in dict.fromkeys(host_pairs) if pair[0] != pair[1]]
        routes = map(self._problem.network.links_of, paths.paths(pairs_apart))
        route_of = dict(zip(pairs_apart, routes, strict=True))
        return [
            (link, source, target, route_of.get((source, target), ()))
            for link, (source, target) in zip(links.tolist(), host_pairs, strict=True)
        ]
