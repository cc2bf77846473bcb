"""Prices a request's placements: the quadratic assignment that `assignment` solves.

Costs are in hops for all that the request pays for. A link costs 1 + congestion × (its used
share)² hops, and a unit of CPU costs scarcity × its host's used share.
"""

import numpy as np

from svne_framework import Request, View
from svne_framework.toolkit import Floats, Ints, ShortestPaths

from .assignment import Problem

# What makes a choice the last resort, and no choice at all.
AVOID, BARRED = 1e2, 1e6
# Links of about one bandwidth share a matrix of distances, as do links of about one delay bound.
LEVELS = 6
# The last of a host's bandwidth costs a hop more: a detour around its links will need it.
RESERVE = 0.15


def pose(request: Request, view: View, region: Ints, congestion: float, scarcity: float) -> Problem:
    """The problem of placing a request on the nodes of `region`."""
    network, size = view.network, len(request.nodes)
    ends = np.array(request.ends(), dtype=np.intp).reshape(-1, 2)
    demand = np.array([link.bandwidth for link in request.links], dtype=float)
    cpu = np.array([node.cpu for node in request.nodes], dtype=float)[:, None]
    unit = float(demand.sum() + cpu.sum()) or 1.0

    distance, level = _distances(view, region, demand, congestion, request.splittable)
    weight = _by_pair(size, ends, level, LEVELS, demand / unit)
    order = _heaviest_first(weight.sum(axis=2))
    if bounded := [
        i for i, v in enumerate(request.links) if v.bandwidth and v.max_delay is not None
    ]:
        bounds = np.array([request.links[index].max_delay for index in bounded], dtype=float)
        lateness, level = _lateness(view, region, bounds)
        distance = np.concatenate([distance, lateness], axis=1)
        weight = np.dstack([weight, _by_pair(size, ends[bounded], level, lateness.shape[1], 1.0)])

    traffic = np.bincount(ends.ravel(), demand.repeat(2), size)[:, None]
    outlet = network.at_nodes(view.primary_room)[region]
    reserve = RESERVE * network.at_nodes(network.bandwidth)[region]
    used = 1 - (view.cpu[region] - cpu / 2) / np.maximum(network.cpu[region], 1e-30)
    # CPU is also dearer where much bandwidth is left, which is of no use without it.
    alone = scarcity * cpu * (used.clip(0, 1) + 0.3 * outlet / (outlet.mean() or 1.0))
    alone = (alone + (traffic - outlet + reserve).clip(0, traffic)) / unit + AVOID * (
        traffic > outlet
    )
    eligible = view.eligible(request)[:, region]
    alone[~eligible] = BARRED

    seeds = (alone[order[0]] - 0.2 * outlet / (outlet.max() or 1.0)).argsort(kind="stable")
    return Problem(alone, weight, distance, order, seeds[: eligible[order[0]].sum()])


def _distances(
    view: View, region: Ints, demand: Floats, congestion: float, splittable: bool
) -> tuple[Floats, Ints]:
    """Distances of shape (hosts, levels, hosts), and each demand's level.

    What does not fit on a link needs up to one hop more. Between neighbours that is worked out for
    each level; further apart, for a typical demand.
    """
    network, room = view.network, view.primary_room

    def overflow(fits: Floats) -> Floats:
        return np.maximum(1 - fits, 0.0) if splittable else (fits < 1).astype(float)

    widest, typical = demand.max(initial=0.0) or 1.0, demand @ demand / (demand.sum() or 1.0)
    price = 1 + congestion * (1 - room / np.maximum(network.bandwidth, 1e-300)) ** 2
    on_the_way = np.where(room > 0, price + 0.5 * overflow(room / (typical or 1.0)), np.inf)
    apart = np.minimum(ShortestPaths(network, on_the_way, region, inside=True).distance, AVOID)

    position = np.full(len(network.ids), -1)
    position[region] = np.arange(len(region))
    sources, targets = position[network.ends].T
    (direct,) = ((sources >= 0) & (targets >= 0) & (room > 0)).nonzero()
    u, v, levels = sources[direct], targets[direct], widest / LEVELS * np.arange(1, LEVELS + 1)
    distance = apart[:, None, :].repeat(LEVELS, axis=1)
    distance[u, :, v] = distance[v, :, u] = price[direct, None] + 0.75 * overflow(
        room[direct, None] / levels
    )
    # Mostly the level above: to think that a link fits when it does not is the dearer mistake.
    return distance, levels.searchsorted(demand - 0.3 * levels[0])


def _lateness(view: View, region: Ints, bounds: Floats) -> tuple[Floats, Ints]:
    """What it costs that hosts are too far apart for each level of delay bound, and the levels."""
    delay = np.where(view.primary_room > 0, view.network.delay + 1e-300, np.inf)
    fastest = ShortestPaths(view.network, delay, region, inside=True).distance[:, None, :]
    distinct = np.unique(bounds)
    groups = np.array_split(distinct, min(LEVELS, len(distinct)))
    low, high = (np.array([group[end] for group in groups]) for end in (0, -1))
    late: Floats = AVOID * (0.1 * (fastest > low[:, None]) + (fastest > high[:, None]))
    return late, high.searchsorted(bounds)


def _by_pair(size: int, ends: Ints, level: Ints, levels: int, amounts: Floats | float) -> Floats:
    weight = np.zeros((size, size, levels))
    np.add.at(weight, (ends[:, 0], ends[:, 1], level), amounts)
    return weight + weight.transpose(1, 0, 2)


def _heaviest_first(weight: Floats) -> list[int]:
    """Each next node is the one with the most traffic to those before it."""
    pull, order = 1e-3 * weight.sum(axis=1), []
    for _ in weight:
        order.append(node := int(pull.argmax()))
        pull += weight[node]
        pull[node] = -np.inf
    return order
