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
    (nodes, size), starts = alone.shape, len(choice)
    by_level, levels = np.ascontiguousarray(distance.transpose(1, 0, 2)), distance.shape[1]
    # The distances from the hosts chosen so far, in that order, as rows of one matrix.
    placed, weights = np.empty((nodes, levels, starts, size)), weight[:, order].reshape(nodes, -1)
    flat, taken = placed.reshape(-1, starts * size), np.zeros((starts, size))
    hosts, offsets = np.empty((nodes, starts), dtype=np.intp), np.arange(starts) * size
    for step, node in enumerate(order):
        if step:
            cost = weights[node, : step * levels].dot(flat[: step * levels]).reshape(starts, size)
            cost += alone[node]
            cost += taken
            choice = cost.argmin(axis=1)
        hosts[node] = choice
        taken.put(offsets + choice, np.inf)
        by_level.take(choice, axis=1, out=placed[step], mode="clip")
    return hosts.T


def improve(problem: Problem, hosts: Ints) -> Ints:
    """Take each placement's best move or swap until none helps. Returns them cheapest first."""
    alone, weight, distance = problem[:3]
    (nodes, size), stride = alone.shape, distance[0].size
    weights, layers = weight.reshape(nodes, -1), _layers(weight, size)
    rows = np.arange(0, hosts.size * size, size).reshape(hosts.shape)  # where each begins in `cost`
    found: list[list[int]] = hosts.tolist()
    totals, active = [0.0] * len(found), list(range(len(found)))
    while active:
        hosts, own = np.array([found[start] for start in active]), rows[: len(active)]
        # cost[s, i, a]: what node i would cost on host a, with all others where they are.
        cost = weights @ distance.take(hosts, axis=0).reshape(len(active), -1, size)
        cost += alone
        now = cost.take(own + hosts)
        cost -= now[:, :, None]
        # On another's host, a node's link to that other seems to cost nothing; add it back.
        others = hosts[:, None]
        taken, pairs = own[:, :, None] + others, (hosts * stride)[:, :, None] + others
        half = cost.take(taken)
        for offset, amount in layers:
            half += distance.take(pairs + offset) * amount
        cost.put(taken, half + half.transpose(0, 2, 1))
        moves = cost.reshape(len(active), -1).argmin(axis=1).tolist()
        sums, going_on = np.add.reduce(now + alone.take(rows[0] + hosts), 1).tolist(), []
        for position, start in enumerate(active):
            (node, host), placement = divmod(moves[position], size), found[start]
            totals[start] = sums[position]
            if cost.item(position, node, host) < -LEAST_GAIN * totals[start]:
                if host in placement:
                    placement[placement.index(host)] = placement[node]
                placement[node] = host
                going_on.append(start)
        active = going_on
    return np.array([found[start] for start in sorted(range(len(found)), key=totals.__getitem__)])


def _layers(weight: Floats, size: int) -> list[tuple[Ints, Floats]]:
    """Few levels of a pair have weight, mostly one: where each lies in `distance`, and how much."""
    rest, layers = weight.copy(), []
    firsts = np.arange(0, weight.size, weight.shape[2]).reshape(weight.shape[:2])
    while np.count_nonzero(rest):
        level = rest.argmax(axis=2)
        layers.append((level * size, rest.take(firsts + level)))
        rest.put(firsts + level, 0.0)
    return layers
