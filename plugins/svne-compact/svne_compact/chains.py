"""What a request's service chains add to the cost of a placement, whole or in part."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from svne_framework import Chain, Request, View
from svne_framework.toolkit import NEARLY, Floats, Ints

from .assignment import Problem
from .distances import LAST_RESORT, LEVELS, MAYBE_LATE, TINY, least_delays

# A chain that takes its whole bound costs this many hops, which leaves some delay for backups.
WHOLE_BOUND = 0.05
# The share of its bound that a chain counts with at most, so that all costs stay finite.
MOST_SHARE = 100.0


class _Chain(NamedTuple):
    """A chain as runs of virtual nodes, which end where a hop has no bandwidth and so no delay."""

    runs: list[list[int]]
    max_delay: float


class ChainCosts:
    """Prices the delay of the chains, and the hops that their unplaced nodes will need.

    The way between two placed nodes of a chain is at least the shortest between their hosts,
    wherever the nodes in between go. So a partial placement has a lower bound on both.

    Args:
        request: The request to place.
        view: The network's present state.
        region: The substrate nodes to choose from.
        problem: The costs without the chains.
    """

    def __init__(self, request: Request, view: View, region: Ints, problem: Problem) -> None:
        self._chains = [_runs_of(request, chain) for chain in request.chains]
        self._traffic = problem.weight[:, :, :LEVELS].sum(axis=2)
        self._hops = problem.distance[:, 0, :]  # for the narrowest links, and so a lower bound
        if not request.chains:
            return
        links = [link for chain in request.chains for hop in request.hops_of(chain) for link in hop]
        bandwidths = [request.links[link].bandwidth for link in links]
        narrowest = 0.0 if request.splittable else min(filter(None, bandwidths), default=0.0)
        self._delay_at_best = least_delays(view, region, narrowest)
        self._delay_with_room = least_delays(view, region, max(bandwidths))

    def of(self, hosts: Mapping[int, Ints]) -> Floats | float:
        """Return the cost of many placements at once.

        Args:
            hosts: For each virtual node that is placed, its hosts. The arrays must broadcast.
        """
        cost: Floats | float = 0.0
        for chain in self._chains:
            at_best = np.zeros(1)
            with_room = np.zeros(1)
            for run in chain.runs:
                placed = [step for step, node in enumerate(run) if node in hosts]
                for start, stop in pairwise(placed):
                    ends = hosts[run[start]], hosts[run[stop]]
                    at_best = at_best + self._delay_at_best[ends]
                    with_room = with_room + self._delay_with_room[ends]
                    if stop > start + 1:
                        traffic = self._least_traffic(run[start : stop + 1])
                        cost = cost + traffic * self._hops[ends]
            cost = cost + _cost_of_delay(at_best, with_room, chain.max_delay)
        return cost

    def _least_traffic(self, nodes: list[int]) -> float:
        return float(min(self._traffic.item(u, v) for u, v in pairwise(nodes)))


def _cost_of_delay(at_best: Floats, with_room: Floats, max_delay: float) -> Floats:
    """Price a chain's delay, given over any link that might do and over those that surely do."""
    bound = max_delay / NEARLY + TINY / NEARLY * MOST_SHARE  # a link of delay 0 counts as TINY
    share = np.minimum(at_best, MOST_SHARE * bound) / bound
    # The cost of being late rises with the delay, so that the search finds its way back.
    late = np.where(at_best > bound, share, 0.0)
    maybe_late = MAYBE_LATE * (with_room > bound)
    cost: Floats = WHOLE_BOUND * share + LAST_RESORT * (late + maybe_late)
    return cost


def _runs_of(request: Request, chain: Chain) -> _Chain:
    position = {node.id: index for index, node in enumerate(request.nodes)}
    runs = [[position[chain.nodes[0]]]]
    for node, hop in zip(chain.nodes[1:], request.hops_of(chain), strict=True):
        if not any(request.links[link].bandwidth for link in hop):
            runs.append([])
        runs[-1].append(position[node])
    return _Chain(runs, chain.max_delay)
