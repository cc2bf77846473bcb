"""Cutset inequalities: the traffic that crosses a cut must fit on its links, in each direction.

They cost no LP to find, and on sparse networks they give most of the lower bound.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import shortest_path

from svne_framework.toolkit import Bools, Floats

from ..model.network import ArcNetwork
from ..model.problem import ROUNDING, Problem
from .subproblem import FailureState, Inequality

CUTS_A_SITE = 200
# The tables of cuts by sites, by links and by states each have at most this many entries.
MOST_ENTRIES = 2_000_000
# In links: enough to vary the sets that grow from one site, and too little to make them ragged.
NOISE = 2.5
# A cut is met if it lacks less than this share of its traffic.
LEAST_LACK = 100 * ROUNDING


class Cutsets:
    """Many ways to part the sites in two, and what each failure state lacks across them.

    Args:
        problem: The network with its installed capacity, and the demands.
        states: The failure states.
    """

    def __init__(self, problem: Problem, states: Sequence[FailureState]) -> None:
        network = problem.network
        longest_side = max(network.site_count, network.link_count, len(states))
        inside = _site_sets(network, max(network.site_count, MOST_ENTRIES // longest_side))
        outward = (inside[:, network.tail] & ~inside[:, network.head]).astype(float)
        inward = (~inside[:, network.tail] & inside[:, network.head]).astype(float)
        crossing = _TrafficAcross(problem, inside)
        lacks = []
        for state in states:
            traffic_out, traffic_in = crossing.of(state)
            room = np.where(state.usable, network.capacity - state.fixed_loads, 0.0)
            lack = np.maximum(traffic_out - outward @ room, traffic_in - inward @ room)
            is_real = lack > LEAST_LACK * np.maximum(traffic_out, traffic_in)
            lacks.append(np.where(is_real, lack, 0.0))
        is_short = np.any(lacks, axis=0)
        self._lacks = np.array(lacks)[:, is_short]
        self._links = (outward + inward)[is_short, 0::2]
        self._link_is_up = np.array([state.usable[0::2] for state in states], dtype=float)

    def broken_by(self, added: Floats, most: int) -> list[Inequality]:
        """Return the `most` inequalities that the `added` capacity breaks worst, one a cut."""
        bought = (self._link_is_up * added) @ self._links.T
        share_short = (self._lacks - bought) / np.where(self._lacks > 0, self._lacks, np.inf)
        worst_state = share_short.argmax(axis=0)
        worst_share = share_short.max(axis=0)
        worst_first = np.lexsort((self._links.sum(axis=1), -worst_share))[:most]
        inequalities = []
        for cut in worst_first[worst_share[worst_first] > LEAST_LACK].tolist():
            state = worst_state[cut]
            weight = self._links[cut] * self._link_is_up[state]
            inequalities.append(Inequality(weight, self._lacks.item(state, cut)))
        return inequalities


class _TrafficAcross:
    """Adds up the traffic that leaves and that enters each set of sites."""

    def __init__(self, problem: Problem, inside: Bools) -> None:
        self._problem = problem
        self._inside = np.ascontiguousarray(inside.T, dtype=float)
        self._last_amounts = np.zeros(len(problem.demands))
        self._last_traffic = np.zeros(len(inside)), np.zeros(len(inside))

    def of(self, state: FailureState) -> tuple[Floats, Floats]:
        demands = self._problem.demands
        amounts = state.flows().carried(len(demands))
        # States mostly carry the same demands, and then the traffic is the same too.
        if np.allclose(amounts, self._last_amounts, rtol=10 * ROUNDING, atol=0):
            return self._last_traffic
        sites = self._problem.network.site_count
        forward = coo_array((amounts, (demands.source, demands.target)), shape=(sites, sites))
        back_amounts = amounts * demands.both_ways
        back = coo_array((back_amounts, (demands.target, demands.source)), shape=(sites, sites))
        matrix = (forward + back).toarray()
        outside = 1 - self._inside
        traffic_out = (self._inside * (matrix @ outside)).sum(axis=0)
        traffic_in = (outside * (matrix @ self._inside)).sum(axis=0)
        self._last_amounts = amounts
        self._last_traffic = traffic_out, traffic_in
        return self._last_traffic


def _site_sets(network: ArcNetwork, most: int) -> Bools:
    """Return up to `most` distinct cuts, each as a row that marks the sites on one side."""
    sites = network.site_count
    most = min(most, CUTS_A_SITE * sites)
    links_between = np.zeros((sites, sites))
    np.add.at(links_between, (network.tail, network.head), 1.0)
    hops = shortest_path(csr_array(links_between), unweighted=True)
    one_end, other_end = network.link_ends.T
    single_sites = np.eye(sites, dtype=bool)
    found = [single_sites, hops[one_end] < hops[other_end], hops[one_end] <= hops[other_end]]

    rng = np.random.default_rng(0)
    while sum(len(sets) for sets in found) < most:
        inside = single_sites
        for _ in range(max(1, min(sites // 2, most // sites))):
            inside = _grown(inside, links_between, rng)
            found.append(inside)

    sets = np.concatenate(found)
    # A set and the rest of the sites are the same cut, so each is keyed by the side without site 0.
    _, first_rows = np.unique(np.packbits(sets ^ sets[:, :1], axis=1), axis=0, return_index=True)
    return sets[np.sort(first_rows)[:most]]


def _grown(inside: Bools, links_between: Floats, rng: np.random.Generator) -> Bools:
    """Add to each set the neighbour that adds the fewest links to its cut, give or take noise."""
    links_to_set = inside @ links_between
    growth = links_between.sum(axis=0) - 2 * links_to_set + NOISE * rng.random(inside.shape)
    is_neighbour = ~inside & (links_to_set > 0)
    newcomer = np.where(is_neighbour, growth, np.inf).argmin(axis=1)
    grown = inside.copy()
    grown[np.arange(len(inside)), newcomer] = True
    return grown
