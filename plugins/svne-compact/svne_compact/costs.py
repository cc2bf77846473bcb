"""The costs of a request's placements, as the quadratic assignment that `assignment` solves.

Costs are in hops for all that the request pays for. A link costs 1 + congestion × (its used
share)² hops, and a unit of CPU costs scarcity × its host's used share. So does each further
resource, in CPU's unit.
"""

from itertools import chain

import numpy as np

from svne_framework import Request, View
from svne_framework.toolkit import Floats, Hosting, Ints

from .assignment import Problem
from .distances import LAST_RESORT, LEVELS, bandwidth_distances, delay_distances, usable_room

# The cost of a host that may not take the node, which is more than all last resorts together.
INELIGIBLE = 1e6
# A node's total traffic weighs so little in the order that it mostly just picks the first.
TIE_BREAK = 1e-3
# This stands in for a CPU of 0 in a division. It is large enough for the result to be finite.
TINY_CPU = 1e-30

# The rest were found by trial, not derived; docs/policies.md says on which workloads.
# The last share of a host's bandwidth costs a hop more: a detour around its links will need it.
RESERVE = 0.15
# CPU costs this much more on a host with the mean bandwidth left, which is of no use without it.
STRANDING = 0.3
# Searches start from hosts with much bandwidth left; the one with the most gets this many hops off.
START_BONUS = 0.2


def pose(request: Request, view: View, region: Ints, congestion: float, scarcity: float) -> Problem:
    """Pose the placement of a request as a quadratic assignment problem.

    Args:
        request: The request to place.
        view: The network's present state.
        region: The substrate nodes to choose from.
        congestion: How many hops more a full link costs than an empty one.
        scarcity: The weight of scarce CPU and other node resources.

    Returns:
        The problem, in which a host is a position in `region`.
    """
    network = view.network
    node_count = len(request.nodes)
    ends = np.fromiter(chain.from_iterable(request.ends()), np.intp).reshape(-1, 2)
    demands = np.array([link.bandwidth for link in request.links], dtype=float)
    hosting = Hosting(request, view)
    request_size = float(demands.sum() + hosting.needs.sum()) or 1.0

    # The quadratic terms: the cost of each virtual link between two hosts.
    distance, levels = bandwidth_distances(view, region, demands, congestion, request.splittable)
    weight = _pair_weights(node_count, ends, levels, LEVELS, demands / request_size)
    order = _heaviest_first(weight.sum(axis=2))
    bounded = [
        index
        for index, link in enumerate(request.links)
        if link.bandwidth and link.max_delay is not None
    ]
    if bounded:
        bounds = np.array([request.links[index].max_delay for index in bounded], dtype=float)
        lateness, levels = delay_distances(view, region, bounds)
        delay_weight = _pair_weights(node_count, ends[bounded], levels, lateness.shape[1], 1.0)
        distance = np.concatenate([distance, lateness], axis=1)
        weight = np.dstack([weight, delay_weight])

    # The linear terms: the cost of each virtual node on each host.
    node_traffic = np.bincount(ends.ravel(), demands.repeat(2), node_count)[:, None]
    if request.colocate:
        node_traffic[:] = 0.0  # how much of it leaves the host depends on the other nodes
    host_room = network.at_nodes(usable_room(view))[region]
    host_reserve = RESERVE * network.at_nodes(network.bandwidth)[region]
    traffic_in_reserve = np.maximum(node_traffic - host_room + host_reserve, 0.0)
    traffic_in_reserve = np.minimum(traffic_in_reserve, node_traffic)
    resource_cost = _resource_cost(hosting, region, host_room, scarcity)
    host_cost = (resource_cost + traffic_in_reserve) / request_size
    host_cost[node_traffic > host_room] += LAST_RESORT
    eligible = view.eligible(request)[:, region]
    host_cost[~eligible] = INELIGIBLE

    first_node = order[0]
    bonus = START_BONUS * host_room / (host_room.max() or 1.0)
    ranked_hosts = (host_cost[first_node] - bonus).argsort(kind="stable")
    first_hosts = ranked_hosts[: eligible[first_node].sum()]
    return Problem(host_cost, weight, distance, order, first_hosts)


def _resource_cost(hosting: Hosting, region: Ints, host_room: Floats, scarcity: float) -> Floats:
    """Price the CPU and other resources of each virtual node on each host of the region."""
    # The axes are the resource, the virtual node and the host.
    needs = hosting.needs[:, :, None]
    free = hosting.free[:, None, region]
    capacity = hosting.capacity[:, None, region]
    # The used share is taken halfway between before and after the node's arrival.
    used_share = 1 - (free - needs / 2) / np.maximum(capacity, TINY_CPU)
    used_share = np.minimum(np.maximum(used_share, 0.0), 1.0)  # quicker than np.clip
    mean_room = host_room.sum() / len(host_room)
    stranding = STRANDING * host_room / (mean_room or 1.0)
    cost: Floats = (scarcity * needs * (used_share + stranding)).sum(axis=0)
    return cost


def _pair_weights(
    node_count: int, ends: Ints, levels: Ints, level_count: int, amounts: Floats | float
) -> Floats:
    """Add up the virtual links' amounts in a symmetric array of shape (nodes, nodes, levels)."""
    weight = np.zeros((node_count, node_count, level_count))
    np.add.at(weight, (ends[:, 0], ends[:, 1], levels), amounts)
    return weight + weight.transpose(1, 0, 2)


def _heaviest_first(traffic: Floats) -> list[int]:
    """Order the nodes so that each is the one with the most traffic to those before it."""
    priority = TIE_BREAK * traffic.sum(axis=1)
    order = []
    for _ in range(len(traffic)):
        node = int(priority.argmax())
        order.append(node)
        priority += traffic[node]
        priority[node] = -np.inf
    return order
