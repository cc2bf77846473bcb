"""Beam search, for requests whose nodes may share hosts or form service chains.

Neither fits a quadratic assignment: the room on a host and the delay of a chain each depend on more
than two nodes. Placements are the rows of an array, in which a host is a position in the region.
"""

import numpy as np

from svne_framework import Placement, Request, View
from svne_framework.toolkit import NEARLY, Floats, Hosting, Ints

from .assignment import LEAST_GAIN, Problem
from .chains import ChainCosts

# The partial placements that are kept for each start. Found by trial, as README.md says.
WIDTH_PER_START = 8
# The rounds of moving each node in turn. Few placements change after the second.
MOST_ROUNDS = 4


class BeamSearch:
    """Places one node after another, and keeps the cheapest partial placements.

    Args:
        request: The request to place.
        view: The network's present state.
        region: The substrate nodes to choose from.
        problem: The costs of the hosts and of the virtual links.
    """

    def __init__(self, request: Request, view: View, region: Ints, problem: Problem) -> None:
        self._problem = problem
        self._region = region
        self._may_share = request.colocate
        self._chains = ChainCosts(request, view, region, problem)
        self._eligible = view.eligible(request)[:, region]
        hosting = Hosting(request, view)
        self._needs = hosting.needs
        self._free = hosting.free[:, region] / NEARLY

    def placements(self, starts: int) -> list[Placement]:
        """Return up to `starts` valid placements on the substrate's nodes, the cheapest first."""
        hosts, costs = self._build(WIDTH_PER_START * starts)
        if len(hosts) == 0:
            return []
        improved, costs = self._improve(hosts[:starts].copy(), costs[:starts])
        # The unimproved ones come last, as many starts may end in the same placement.
        ranked = np.concatenate([improved[costs.argsort(kind="stable")], hosts[:starts]])
        return list(dict.fromkeys(map(tuple, self._region[ranked].tolist())))[:starts]

    def _build(self, width: int) -> tuple[Ints, Floats]:
        """Return up to `width` whole placements and their costs, the cheapest first."""
        node_count, host_count = self._eligible.shape
        pinned_first = sorted(self._problem.order, key=lambda node: self._eligible[node].sum() > 1)
        hosts = np.zeros((1, node_count), dtype=np.intp)
        cost_so_far = np.zeros(1)
        estimates = np.zeros(1)
        placed: list[int] = []
        for node in pinned_first:
            cost = cost_so_far[:, None] + self._cost_of_adding(node, hosts, placed)
            estimate = (cost + self._chain_cost(node, hosts, placed)).ravel()
            kept = estimate.argsort(kind="stable")[:width]
            kept = kept[np.isfinite(estimate[kept])]
            rows, chosen = np.divmod(kept, host_count)
            hosts = hosts[rows]
            hosts[:, node] = chosen
            cost_so_far = cost.ravel()[kept]
            estimates = estimate[kept]
            placed.append(node)
        return hosts, estimates

    def _improve(self, hosts: Ints, costs: Floats) -> tuple[Ints, Floats]:
        """Move each node to its best host with the others where they are, until none gains."""
        nodes = range(hosts.shape[1])
        movable = [node for node in nodes if self._eligible[node].sum() > 1]
        rows = np.arange(len(hosts))
        for _ in range(MOST_ROUNDS):
            any_moved = False
            for node in movable:
                others = [other for other in nodes if other != node]
                cost = self._cost_of_adding(node, hosts, others)
                cost += self._chain_cost(node, hosts, others)
                best = cost.argmin(axis=1)
                present = cost[rows, hosts[:, node]]
                moves = np.isfinite(present) & (cost[rows, best] < present - LEAST_GAIN * costs)
                if moves.any():
                    costs = costs.copy()
                    costs[moves] += cost[rows, best][moves] - present[moves]
                    hosts[moves, node] = best[moves]
                    any_moved = True
            if not any_moved:
                break
        return hosts, costs

    def _cost_of_adding(self, node: int, hosts: Ints, placed: list[int]) -> Floats:
        """Return, by placement and host, the cost of a node and of its links to the placed ones.

        It is infinite on a host that the node cannot take.
        """
        problem = self._problem
        rows = np.arange(len(hosts))
        cost = np.tile(problem.host_cost[node], (len(hosts), 1))
        allowed = np.tile(self._eligible[node], (len(hosts), 1))
        free = np.tile(self._free, (len(hosts), 1, 1))
        for other in placed:
            other_hosts = hosts[:, other]
            for level in problem.weight[node, other].nonzero()[0].tolist():
                cost += problem.weight[node, other, level] * problem.distance[other_hosts, level]
            if self._may_share:
                free[rows, :, other_hosts] -= self._needs[:, other]
            else:
                allowed[rows, other_hosts] = False
        allowed &= (free >= self._needs[:, node, None]).all(axis=1)
        cost[~allowed] = np.inf
        return cost

    def _chain_cost(self, node: int, hosts: Ints, placed: list[int]) -> Floats | float:
        """Return, by placement and host of a further node, the cost of all chains."""
        hosts_by_node = {other: hosts[:, other, None] for other in placed}
        hosts_by_node[node] = np.arange(len(self._region))[None, :]
        return self._chains.of(hosts_by_node)
