"""Routes demands greedily over spare capacity, and buys only what they then lack."""

import numpy as np

from svne_framework.toolkit import Bools, Floats

from ..model.network import larger_direction
from ..model.paths import PathFlows
from ..model.problem import ROUNDING
from ..routing.greedy import cut_to_room, hop_prices
from ..routing.shortest_paths import PathPricer

# Each round uses up the spare capacity of an arc at least. The last one routes all that is left.
MOST_ROUNDS = 25
# The last round comes early after this much work, in about microseconds.
MOST_WORK = 1_000_000
# Among paths of one cost the short and empty win: a hop costs this share of the cheapest unit.
TIE_BREAK = 1e-4


def with_enough_for(loads: Floats, capacity: Floats) -> Floats:
    """Return `capacity` after buying what `loads` lack, which raises both directions of a link."""
    lack = larger_direction(np.maximum(loads - capacity, 0.0))
    return capacity + lack.repeat(2)


def route_and_buy(
    pricer: PathPricer,
    usable: Bools,
    capacity: Floats,
    loads: Floats,
    missing: Floats,
    unit_cost: Floats,
) -> PathFlows:
    """Find flows for what the demands miss, on the paths where least must be bought.

    Args:
        pricer: Finds the cheapest paths.
        usable: The arcs that are up.
        capacity: The capacity of each arc that costs nothing more.
        loads: The load that each arc has already.
        missing: What each demand misses. An unsplittable one misses all of itself or nothing.
        unit_cost: The cost of one more unit on each link.

    Returns:
        Flows for all that is missing, but for the demands that have no path at all.
    """
    network = pricer.problem.network
    demands = pricer.problem.demands
    arc_cost = np.where(usable, unit_cost.repeat(2), np.inf)
    hop_cost = TIE_BREAK * min(unit_cost[unit_cost > 0].tolist(), default=1.0)
    waiting = np.flatnonzero(missing > 0)
    waiting = waiting[np.argsort(-missing[waiting], kind="stable")]
    parts = []

    for demand in waiting[~demands.splittable[waiting]].tolist():
        room = with_enough_for(loads, capacity) - loads
        share_to_buy = np.clip(1 - room / missing[demand], ROUNDING, 1.0)
        price = arc_cost * share_to_buy + hop_cost * hop_prices(network, room)
        flow = pricer.cheapest_paths(price, np.array([demand]))
        loads = loads + flow.loads(network.arc_count)
        parts.append(flow)

    missing = missing.copy()
    waiting = waiting[demands.splittable[waiting]]
    work_limit = pricer.work + MOST_WORK
    for round_number in range(1, MOST_ROUNDS + 1):
        if not len(waiting):
            break
        room = with_enough_for(loads, capacity) - loads
        is_spare = usable & (room > ROUNDING * capacity)
        price = np.where(is_spare, 0.0, arc_cost) + hop_cost * hop_prices(network, room)
        flows = pricer.cheapest_paths(price, waiting)
        flows = flows.with_amounts(missing[flows.demand])
        if round_number < MOST_ROUNDS and pricer.work < work_limit:
            # A path was chosen for its spare capacity, so it takes no more than that.
            flows = cut_to_room(flows, np.where(is_spare, room, np.inf))
        loads = loads + flows.loads(network.arc_count)
        missing[flows.demand] -= flows.amount
        parts.append(flows.carrying(flows.amount))
        waiting = flows.demand[missing[flows.demand] > ROUNDING * demands.amount[flows.demand]]
    return PathFlows.joined(parts)
