"""Routes demands greedily over the room that is left. This settles most failures without an LP."""

import math

import numpy as np

from svne_framework.toolkit import Floats, Ints

from ..model.network import ArcNetwork
from ..model.paths import NO_ARC, PathFlow, PathFlows
from ..model.problem import ROUNDING
from .shortest_paths import PathFinder

# These figures were found by trial. They decide only how often an LP is needed.
# A full arc costs this many hops more than an empty one.
CONGESTION_PRICE = 6.0
# An arc's price rises with this power of its utilisation.
CONGESTION_POWER = 4
# Among paths of as many hops the quicker wins: the slowest arc costs this much of a hop more.
DELAY_PRICE = 0.01
# The first routing goes in this many batches, each of which sees the load of those before it.
BATCHES = 12
# Each round of filling uses up an arc at least. After this many, an LP is quicker.
FILLING_ROUNDS = 30


def hop_prices(network: ArcNetwork, room: Floats) -> Floats:
    """Price each arc at about one hop, and higher where little `room` is left on it."""
    capacity = np.where(network.capacity > 0, network.capacity, 1.0)
    utilisation = np.clip(1 - room / capacity, 0.0, 2.0)
    slowness = network.delay / (network.delay.max(initial=0.0) or 1.0)
    prices: Floats = 1 + DELAY_PRICE * slowness + CONGESTION_PRICE * utilisation**CONGESTION_POWER
    return prices


def spread_demands(finder: PathFinder) -> PathFlows:
    """Give each demand that has a path a short one. This avoids congestion, but may overload."""
    network = finder.problem.network
    amount = finder.problem.demands.amount
    largest_first = np.argsort(-amount, kind="stable")
    share_done = amount[largest_first].cumsum() / amount.sum()
    batch_starts = np.unique(share_done.searchsorted(np.arange(1, BATCHES) / BATCHES))
    room = network.capacity.copy()
    parts = []
    for batch in np.split(largest_first, batch_starts):
        price = np.where(network.capacity > 0, hop_prices(network, room), np.inf)
        flows = finder.cheapest_paths(price, batch)
        room -= flows.loads(network.arc_count)
        parts.append(flows)
    return PathFlows.joined(parts)


def fill_room(finder: PathFinder, room: Floats, missing: Floats) -> PathFlows:
    """Find flows for as much as possible of what the demands miss, highest penalty first.

    Args:
        finder: The path finder of the problem.
        room: The capacity that is free on each arc.
        missing: What each demand misses. An unsplittable demand gets one path for all that it
            misses, or none.

    Returns:
        New flows, which fit into `room`.
    """
    network = finder.problem.network
    demands = finder.problem.demands
    waiting = np.flatnonzero(missing > ROUNDING * demands.amount)
    waiting = waiting[np.argsort(-demands.unit_penalty[waiting], kind="stable")]
    unsplit = _fill_unsplittable(finder, room, missing, waiting[~demands.splittable[waiting]])
    parts = [unsplit]
    room = room - unsplit.loads(network.arc_count)
    missing = missing.copy()
    waiting = waiting[demands.splittable[waiting]]
    for _ in range(FILLING_ROUNDS):
        if not len(waiting):
            break
        has_room = room > ROUNDING * network.capacity
        price = np.where(has_room, hop_prices(network, room), np.inf)
        flows = finder.cheapest_paths(price, waiting)
        flows = cut_to_room(flows.with_amounts(missing[flows.demand]), room)
        room -= flows.loads(network.arc_count)
        missing[flows.demand] -= flows.amount
        parts.append(flows.carrying(flows.amount))
        waiting = flows.demand[missing[flows.demand] > ROUNDING * demands.amount[flows.demand]]
    return PathFlows.joined(parts)


def cut_to_room(flows: PathFlows, room: Floats) -> PathFlows:
    """Cut the amounts of `flows` down to the arcs' `room`, first come first served."""
    is_scarce = flows.loads(len(room)) > room
    rivals = np.flatnonzero(flows.crosses(is_scarce))
    if not len(rivals):
        return flows
    # The loop looks only at the scarce arcs of each path, which makes it several times as fast.
    arcs = flows.where(rivals).loaded_arcs()
    scarce_arcs = np.where(np.append(is_scarce, False)[arcs], arcs, NO_ARC)
    most_scarce = (scarce_arcs != NO_ARC).sum(axis=1).max()
    scarce_arcs = np.sort(scarce_arcs, axis=1)[:, -most_scarce:]
    left = [*room.tolist(), math.inf]
    granted = []
    for path, wanted in zip(scarce_arcs.tolist(), flows.amount[rivals].tolist(), strict=True):
        amount = min(wanted, *[left[arc] for arc in path])
        if amount > 0:
            for arc in path:
                left[arc] -= amount
        granted.append(max(amount, 0.0))
    amounts = flows.amount.copy()
    amounts[rivals] = granted
    return flows.with_amounts(amounts)


def _fill_unsplittable(
    finder: PathFinder, room: Floats, missing: Floats, waiting: Ints
) -> PathFlows:
    network = finder.problem.network
    demands = finder.problem.demands
    found = []
    for demand in waiting[np.argsort(-missing[waiting], kind="stable")].tolist():
        amount = missing.item(demand)
        price = np.where(room >= amount * (1 - ROUNDING), hop_prices(network, room), np.inf)
        path = finder.single.cheapest_path(price, demand)
        finder.work += network.arc_count
        if path:
            flow = PathFlows.of([PathFlow(demand, path, amount)], demands)
            room = room - flow.loads(network.arc_count)
            found.append(flow)
    return PathFlows.joined(found)
