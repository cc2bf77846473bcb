"""Prices a request's placements: the quadratic assignment that `assignment` solves.

Costs are in hops for all that the request pays for. A link costs 1 + congestion × (its used
share)² hops, and a unit of CPU costs scarcity × its host's used share. So does each further
resource, in CPU's unit.
"""

from itertools import chain

import numpy as np

from svne_framework import Network, Request, View
from svne_framework.toolkit import Floats, Hosting, Ints, ShortestPaths, advice_in

from .assignment import Problem

# The last resort costs more than any likely path; no choice at all, more than all last resorts.
AVOID, BARRED = 1e2, 1e6
# Hosts that miss only the tighter bounds of a level may still do, so they cost this share of AVOID.
MAYBE_LATE = 0.1
# A node's total traffic weighs so little in the order that it mostly just picks the first.
TIE_BREAK = 1e-3
# In place of 0: as a bandwidth to divide by, and as a delay, since prices must be positive.
TINY = 1e-300
# The same for CPU, larger so that a demand divided by it stays finite.
TINY_CPU = 1e-30

# The rest were found by trial, not derived; docs/policies.md says on which workloads.
# Links of about one bandwidth share a matrix of distances, as do links of about one delay bound.
LEVELS = 6
# A demand up to this share of a step above a level counts as that level, and else as the next:
# under a half, as to think that a link fits when it does not is the dearer mistake.
ROUND_DOWN = 0.3
# The last share of a host's bandwidth costs a hop more: a detour around its links will need it.
RESERVE = 0.15
# CPU is this much dearer on a host with the mean bandwidth left, which is of no use without it.
STRANDING = 0.3
# Searches start from hosts with much bandwidth left; the richest gets this many hops off.
SEED_PULL = 0.2
# The hops added for what does not fit on a direct link, and on a link of a longer path. The latter
# is less, as a longer path often has an equal beside it.
DIRECT_OVERFLOW, TRANSIT_OVERFLOW = 0.75, 0.5


def pose(request: Request, view: View, region: Ints, congestion: float, scarcity: float) -> Problem:
    """The problem of placing a request on the nodes of `region`."""
    network, size = view.network, len(request.nodes)
    ends = np.fromiter(chain.from_iterable(request.ends()), np.intp).reshape(-1, 2)
    demand = np.array([link.bandwidth for link in request.links], dtype=float)
    hosting = Hosting(request, view)
    needs = hosting.needs[:, :, None]
    unit = float(demand.sum() + needs.sum()) or 1.0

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
    outlet = network.at_nodes(_room(view))[region]
    reserve = RESERVE * network.at_nodes(network.bandwidth)[region]
    free, capacity = hosting.free[:, None, region], hosting.capacity[:, None, region]
    used = 1 - (free - needs / 2) / np.maximum(capacity, TINY_CPU)
    stranded = STRANDING * outlet / (outlet.sum() / len(outlet) or 1.0)
    alone = (scarcity * needs * (np.minimum(np.maximum(used, 0.0), 1.0) + stranded)).sum(axis=0)
    alone = (
        alone + np.minimum(np.maximum(traffic - outlet + reserve, 0.0), traffic)
    ) / unit + AVOID * (traffic > outlet)
    eligible = view.eligible(request)[:, region]
    alone[~eligible] = BARRED

    seeds = (alone[order[0]] - SEED_PULL * outlet / (outlet.max() or 1.0)).argsort(kind="stable")
    return Problem(alone, weight, distance, order, seeds[: eligible[order[0]].sum()])


def _room(view: View) -> Floats:
    """Less what protection will need. A link that has room keeps a trace of it, and stays open."""
    room, reserve = view.primary_room, advice_in(view).reserve
    return room if reserve is None else np.maximum(room - reserve, TIE_BREAK * room)


def _distances(
    view: View, region: Ints, demand: Floats, congestion: float, splittable: bool
) -> tuple[Floats, Ints]:
    """Distances of shape (hosts, levels, hosts), and each demand's level.

    What does not fit on a link needs up to one hop more. Between neighbours that is worked out for
    each level; further apart, for a typical demand.
    """
    network, room, capacity = view.network, _room(view), view.network.bandwidth
    free = room
    if network.junctions:
        free, capacity = _pooled(network, room, np.add), _pooled(network, capacity, np.add)
        room = free if splittable else _pooled(network, room, np.maximum)

    def overflow(fits: Floats) -> Floats:
        return np.maximum(1 - fits, 0.0) if splittable else (fits < 1).astype(float)

    widest, typical = demand.max(initial=0.0) or 1.0, demand @ demand / (demand.sum() or 1.0)
    price = 1 + congestion * (1 - free / np.maximum(capacity, TINY)) ** 2
    on_the_way = np.where(
        room > 0, price + TRANSIT_OVERFLOW * overflow(room / (typical or 1.0)), np.inf
    )
    apart = np.minimum(ShortestPaths(network, on_the_way, region, inside=True).distance, AVOID)

    size, position = len(region), np.full(len(network.ids), -1)
    position[region] = np.arange(size)
    sources, targets = position.take(network.spans.T)
    (direct,) = ((sources >= 0) & (targets >= 0) & (room[: network.circuits] > 0)).nonzero()
    u, v, levels = sources[direct], targets[direct], widest / LEVELS * np.arange(1, LEVELS + 1)
    distance, layers = apart[:, None, :].repeat(LEVELS, axis=1), size * np.arange(LEVELS)[:, None]
    one_hop = price[direct] + DIRECT_OVERFLOW * overflow(room[direct] / levels[:, None])
    distance.put(layers + (v * (LEVELS * size) + u), one_hop)
    distance.put(layers + (u * (LEVELS * size) + v), one_hop)
    return distance, levels.searchsorted(demand - ROUND_DOWN * levels[0])


def _pooled(network: Network, amounts: Floats, combine: np.ufunc) -> Floats:
    """For each circuit, the sum or the most of an amount over the circuits of its two sites."""
    further = list(network.junctions)
    first = [network.neighbours[u][v] for u, v in network.spans[further].tolist()]
    pooled = amounts.copy()
    combine.at(pooled, first, amounts[further])
    pooled[further] = pooled[first]
    return pooled


def _lateness(view: View, region: Ints, bounds: Floats) -> tuple[Floats, Ints]:
    """What it costs that hosts are too far apart for each level of delay bound, and the levels."""
    delay = np.where(view.primary_room > 0, view.network.delay + TINY, np.inf)
    fastest = ShortestPaths(view.network, delay, region, inside=True).distance[:, None, :]
    distinct = np.unique(bounds)
    groups = np.array_split(distinct, min(LEVELS, len(distinct)))
    low, high = (np.array([group[end] for group in groups]) for end in (0, -1))
    late: Floats = AVOID * (MAYBE_LATE * (fastest > low[:, None]) + (fastest > high[:, None]))
    return late, high.searchsorted(bounds)


def _by_pair(size: int, ends: Ints, level: Ints, levels: int, amounts: Floats | float) -> Floats:
    weight = np.zeros((size, size, levels))
    np.add.at(weight, (ends[:, 0], ends[:, 1], level), amounts)
    return weight + weight.transpose(1, 0, 2)


def _heaviest_first(weight: Floats) -> list[int]:
    """Each next node is the one with the most traffic to those before it."""
    pull, order = TIE_BREAK * weight.sum(axis=1), []
    for _ in weight:
        order.append(node := int(pull.argmax()))
        pull += weight[node]
        pull[node] = -np.inf
    return order
