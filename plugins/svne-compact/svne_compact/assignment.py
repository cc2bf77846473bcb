"""Local search for a quadratic assignment problem, from several starts at once.

The starts are one more axis of each array, so eight cost little more than one. The arrays are so
small that numpy's overhead for a call is most of the time. That is why they are read and written
with `take` and `put` at flat positions, which is quicker than indexing by several arrays.
"""

from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats, Ints

# A move must save this share of the cost: far above rounding, so that the search cannot cycle.
LEAST_GAIN = 1e-6


class Problem(NamedTuple):
    """The problem of giving each virtual node i a host h(i) of its own, to minimise

        Σ_i host_cost[i, h(i)] + Σ_{i<j} Σ_c weight[i, j, c] · distance[h(i), c, h(j)].

    A level c is a class of virtual links with about the same bandwidth, or the same delay bound.

    Attributes:
        host_cost: The cost of each node on each host, wherever the other nodes are.
        weight: The weight of the links between two nodes, by level.
        distance: The cost of a unit of weight between two hosts, by level.
        order: The order in which `construct` places the nodes.
        first_hosts: The hosts to try for the first node of that order, the best first.
    """

    host_cost: Floats
    weight: Floats
    distance: Floats
    order: list[int]
    first_hosts: Ints


def construct(problem: Problem, count: int) -> Ints:
    """Build placements greedily: each node in turn goes where it costs least beside those before.

    Args:
        problem: The problem to solve.
        count: The most placements to build. Each starts from another of `problem.first_hosts`.

    Returns:
        The hosts, with a row for each placement and a column for each node.
    """
    host_cost, weight, distance, order, first_hosts = problem
    chosen = first_hosts[:count]
    start_count = len(chosen)
    node_count, host_count = host_cost.shape
    level_count = distance.shape[1]

    distance_by_level = np.ascontiguousarray(distance.transpose(1, 0, 2))
    # The distances from the host chosen at each step. Seen as a matrix with a row for each step
    # and level, they give a node's cost on every host, for every start, in one product.
    from_chosen = np.empty((node_count, level_count, start_count, host_count))
    distance_rows = from_chosen.reshape(-1, start_count * host_count)
    weight_rows = weight[:, order].reshape(node_count, -1)

    occupied = np.zeros((start_count, host_count))  # an infinite cost on the hosts in use
    row_offsets = np.arange(start_count) * host_count
    hosts = np.empty((node_count, start_count), dtype=np.intp)
    for step, node in enumerate(order):
        if step > 0:
            filled = step * level_count
            cost = weight_rows[node, :filled].dot(distance_rows[:filled])
            cost = cost.reshape(start_count, host_count)
            cost += host_cost[node]
            cost += occupied
            chosen = cost.argmin(axis=1)
        hosts[node] = chosen
        occupied.put(row_offsets + chosen, np.inf)
        # Nothing is out of range; with "clip", numpy writes to `out` without a buffer.
        distance_by_level.take(chosen, axis=1, out=from_chosen[step], mode="clip")
    return hosts.T


def improve(problem: Problem, starts: Ints) -> Ints:
    """Make each placement's best move of one node or swap of two, until none lowers its cost.

    Args:
        problem: The problem to solve.
        starts: The hosts, with a row for each placement and a column for each node.

    Returns:
        The local optima in the same form, the cheapest first.
    """
    neighbourhood = _Neighbourhood(problem, len(starts))
    host_count = problem.host_cost.shape[1]
    placements: list[list[int]] = starts.tolist()
    costs = [0.0] * len(placements)
    improving = list(range(len(placements)))
    while improving:
        hosts = np.array([placements[start] for start in improving])
        change, present_costs = neighbourhood.evaluate(hosts)
        best_moves = change.reshape(len(improving), -1).argmin(axis=1).tolist()
        still_improving = []
        for row, start in enumerate(improving):
            node, host = divmod(best_moves[row], host_count)
            costs[start] = present_costs[row]
            if change.item(row, node, host) < -LEAST_GAIN * costs[start]:
                placement = placements[start]
                if host in placement:  # the node that is there swaps with this one
                    placement[placement.index(host)] = placement[node]
                placement[node] = host
                still_improving.append(start)
        improving = still_improving
    cheapest_first = sorted(range(len(placements)), key=costs.__getitem__)
    return np.array([placements[start] for start in cheapest_first])


class _Neighbourhood:
    """Prices every move and every swap of up to `start_count` placements at once."""

    def __init__(self, problem: Problem, start_count: int) -> None:
        node_count, host_count = problem.host_cost.shape
        self._host_cost = problem.host_cost
        self._distance = problem.distance
        self._distances_per_host = problem.distance[0].size
        self._weight_rows = problem.weight.reshape(node_count, -1)
        self._weight_layers = _weight_layers(problem.weight, host_count)
        # The flat position of [start, node, 0] in an array of shape (starts, nodes, hosts).
        offsets = np.arange(0, start_count * node_count * host_count, host_count)
        self._row_offsets = offsets.reshape(start_count, node_count)

    def evaluate(self, hosts: Ints) -> tuple[Floats, list[float]]:
        """Price the moves and swaps of placements, which are the rows of `hosts`.

        Returns:
            An array whose item [s, i, a] is the change in placement s's cost if node i goes to
            host a, swapping with any node there; and twice the present cost of each placement.
        """
        host_cost = self._host_cost
        distance = self._distance
        start_count = len(hosts)
        row_offsets = self._row_offsets[:start_count]

        # What each node would cost on each host with all others where they are, less its cost now.
        from_hosts = distance.take(hosts, axis=0).reshape(start_count, -1, host_cost.shape[1])
        change = self._weight_rows @ from_hosts
        change += host_cost
        node_costs = change.take(row_offsets + hosts)
        change -= node_costs[:, :, None]

        # A swap of i and j is i's move to j's host plus j's move to i's. In each of the two, the
        # link between them seems to have length 0, so its cost is added back.
        other_hosts = hosts[:, None]
        swap_positions = row_offsets[:, :, None] + other_hosts
        pair_positions = (hosts * self._distances_per_host)[:, :, None] + other_hosts
        half_swap = change.take(swap_positions)
        for level_offsets, weights in self._weight_layers:
            half_swap += distance.take(pair_positions + level_offsets) * weights
        change.put(swap_positions, half_swap + half_swap.transpose(0, 2, 1))

        # The nodes' costs count each link at both its ends, so count each host twice as well.
        doubled = node_costs + host_cost.take(row_offsets[0] + hosts)
        return change, np.add.reduce(doubled, 1).tolist()


def _weight_layers(weight: Floats, host_count: int) -> list[tuple[Ints, Floats]]:
    """Split the weights into layers that each hold one level of each pair of nodes.

    Most pairs have weight on only one level, so there are far fewer layers than levels.

    Returns:
        For each layer and by pair, the flat offset of the level in `distance`, and its weight.
    """
    remaining = weight.copy()
    pair_offsets = np.arange(0, weight.size, weight.shape[2]).reshape(weight.shape[:2])
    layers = []
    while np.count_nonzero(remaining):
        level = remaining.argmax(axis=2)
        positions = pair_offsets + level
        layers.append((level * host_count, remaining.take(positions)))
        remaining.put(positions, 0.0)
    return layers
