"""Local search for a quadratic assignment, from several starts at once.

The starts are one more axis of each array, so eight cost little more than one.
"""

from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats, Ints

# A move must save this share of the cost: far above rounding, so that the search cannot cycle.
LEAST_GAIN = 1e-6


class Problem(NamedTuple):
    """Give each node i its own host h(i), to minimise

    Σ_i alone[i, h(i)] + Σ_{i<j} Σ_c weight[i, j, c] · distance[h(i), c, h(j)].
    """

    alone: Floats
    weight: Floats
    distance: Floats
    order: list[int]
    """The order in which `construct` places the nodes."""
    seeds: Ints
    """The hosts to try for the first of them, best first."""


def construct(problem: Problem, count: int) -> Ints:
    """Up to `count` placements: each node in turn goes where it costs least beside those before."""
    alone, weight, distance, order, seeds = problem
    choice = seeds[:count]
    each, (nodes, size) = np.arange(len(choice)), alone.shape
    hosts, taken = np.zeros((len(each), nodes), dtype=np.intp), np.zeros((len(each), size))
    placed = np.zeros((len(each), nodes, *distance.shape[1:]))
    flat, weights = placed.reshape(len(each), -1, size), weight.reshape(nodes, -1)
    for step, node in enumerate(order):
        if step:
            choice = (weights[node] @ flat + alone[node] + taken).argmin(axis=1)
        hosts[:, node], taken[each, choice], placed[:, node] = choice, np.inf, distance[choice]
    return hosts


def improve(problem: Problem, hosts: Ints) -> Ints:
    """Take each placement's best move or swap until none helps. Returns them cheapest first."""
    alone, weight, distance = problem[:3]
    (nodes, size), rows = alone.shape, np.arange(len(alone))
    weights, row = weight.reshape(nodes, -1), rows[:, None]
    by_pair = np.ascontiguousarray(distance.transpose(0, 2, 1)).reshape(size * size, -1)
    found, totals, active = hosts.copy(), np.zeros(len(hosts)), np.arange(len(hosts))
    while len(active):
        hosts, each = found[active], np.arange(len(active))
        # cost[s, i, a]: what node i would cost on host a, with all others where they are.
        cost = weights @ distance[hosts].reshape(len(each), -1, size) + alone
        taken = (each[:, None, None] * nodes + row) * size + hosts[:, None]
        among = cost.take(taken)
        now = among[:, rows, rows]
        # On another's host, a node's link to that other seems to cost nothing; add it back.
        apart = by_pair.take(hosts[:, :, None] * size + hosts[:, None], axis=0)
        half = among - now[:, :, None] + np.einsum("sijc,ijc->sij", apart, weight)
        change = cost - now[:, :, None]
        change.put(taken, half + half.transpose(0, 2, 1))
        node, host = np.divmod(change.reshape(len(each), -1).argmin(axis=1), size)
        totals[active] = total = (now + alone[rows, hosts]).sum(axis=1)
        better = change[each, node, host] < -LEAST_GAIN * total
        hosts = np.where(hosts == host[:, None], hosts[each, node][:, None], hosts)
        hosts[each, node] = host
        active = active[better]
        found[active] = hosts[better]
    ranked: Ints = found[totals.argsort(kind="stable")]
    return ranked
