"""Local search for a quadratic assignment, from several starts at once.

The starts are one more axis of each array, so eight cost little more than one.
"""

from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats, Ints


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
    (count, nodes), size = hosts.shape, alone.shape[1]
    weights, each, rows = weight.reshape(nodes, -1), np.arange(count), np.arange(nodes)
    start, row = each[:, None], rows[:, None]
    hosts = hosts.copy()
    while True:
        # cost[s, i, a]: what node i would cost on host a, with all others where they are.
        cost = weights @ distance[hosts].reshape(count, -1, size) + alone
        among = cost[start[:, None], row, hosts[:, None]]
        now = among[:, rows, rows]
        # On another's host, a node's link to that other seems to cost nothing; add it back.
        between = (distance[hosts[:, :, None], :, hosts[:, None]] * weight).sum(axis=3)
        half = among - now[:, :, None] + between
        change = cost - now[:, :, None]
        change[start[:, None], row, hosts[:, None]] = half + half.transpose(0, 2, 1)
        best = change.reshape(count, -1).argmin(axis=1)
        node, host = np.divmod(best, size)
        total = now.sum(axis=1)
        better = change[each, node, host] < -1e-6 * total
        if not better.any():
            ranked: Ints = hosts[(total + alone[rows, hosts].sum(axis=1)).argsort(kind="stable")]
            return ranked
        old = hosts[each, node]
        host = np.where(better, host, old)
        hosts = np.where(hosts == host[:, None], old[:, None], hosts)
        hosts[each, node] = host
