"""The distances between hosts, for virtual links of each bandwidth and each delay bound.

Virtual links are sorted into a few levels, and the links of one level share a matrix of distances.
"""

import numpy as np

from svne_framework import Network, View
from svne_framework.toolkit import NEARLY, Floats, Ints, ShortestPaths, advice_in

# The cost of a last resort, which is more than that of any likely path.
LAST_RESORT = 1e2
# Hosts that miss only the tighter bounds of a level may still do, so they cost this share of that.
MAYBE_LATE = 0.1
# A link keeps this share of its room however much protection needs, so that it stays usable.
LEAST_USABLE_SHARE = 1e-3
# This stands in for 0 as a bandwidth to divide by, and as a delay, since prices must be positive.
TINY = 1e-300

# The rest were found by trial, not derived; docs/policies.md says on which workloads.
# The number of levels of bandwidth, and the most levels of delay bound.
LEVELS = 6
# A demand up to this share of a step above a level counts as that level, and else as the next.
# It is under a half, as to think that a link fits when it does not is the costlier mistake.
ROUND_DOWN = 0.3
# The hops added for what does not fit on a direct link, and on a link of a longer path. The latter
# is less, as a longer path often has an equal beside it.
DIRECT_OVERFLOW = 0.75
TRANSIT_OVERFLOW = 0.5


def usable_room(view: View) -> Floats:
    """Return the free bandwidth of each link, less what protection is expected to need."""
    room = view.primary_room
    reserve = advice_in(view).reserve
    if reserve is None:
        return room
    return np.maximum(room - reserve, LEAST_USABLE_SHARE * room)


def bandwidth_distances(
    view: View, region: Ints, demands: Floats, congestion: float, splittable: bool
) -> tuple[Floats, Ints]:
    """Work out the distances between hosts, in hops, for each level of bandwidth.

    What does not fit on a link needs up to one hop more. Between neighbours that is worked out for
    each level; further apart, for a typical demand.

    Args:
        view: The network's present state.
        region: The hosts to consider.
        demands: The bandwidth of each virtual link.
        congestion: How many hops more a full link costs than an empty one.
        splittable: Whether a virtual link may take more than one path.

    Returns:
        The distances, of shape (hosts, levels, hosts), and the level of each demand.
    """
    network = view.network
    capacity = network.bandwidth
    free = usable_room(view)
    room = free  # the most that one virtual link can get
    if network.junctions:
        room = _over_parallels(network, free, np.add if splittable else np.maximum)
        free = _over_parallels(network, free, np.add)
        capacity = _over_parallels(network, capacity, np.add)
    price = 1 + congestion * (1 - free / np.maximum(capacity, TINY)) ** 2

    typical_demand = demands @ demands / (demands.sum() or 1.0)
    overflow = _overflow(room / (typical_demand or 1.0), splittable)
    transit_price = np.where(room > 0, price + TRANSIT_OVERFLOW * overflow, np.inf)
    shortest = ShortestPaths(network, transit_price, region, inside=True).distance
    distance = np.minimum(shortest, LAST_RESORT)[:, None, :].repeat(LEVELS, axis=1)

    largest_demand = demands.max(initial=0.0) or 1.0
    level_bandwidths = largest_demand / LEVELS * np.arange(1, LEVELS + 1)
    links, sources, targets = _links_within(network, region, room)
    overflow = _overflow(room[links] / level_bandwidths[:, None], splittable)
    direct_price = price[links] + DIRECT_OVERFLOW * overflow
    # This sets distance[source, level, target] both ways round; flat positions are quicker.
    host_count = len(region)
    level_offsets = host_count * np.arange(LEVELS)[:, None]
    distance.put(level_offsets + (targets * (LEVELS * host_count) + sources), direct_price)
    distance.put(level_offsets + (sources * (LEVELS * host_count) + targets), direct_price)

    levels = level_bandwidths.searchsorted(demands - ROUND_DOWN * level_bandwidths[0])
    return distance, levels


def delay_distances(view: View, region: Ints, bounds: Floats) -> tuple[Floats, Ints]:
    """Work out the cost of hosts' being too far apart, for each level of delay bound.

    Args:
        view: The network's present state.
        region: The hosts to consider.
        bounds: The delay bound of each virtual link that has one.

    Returns:
        The costs, of shape (hosts, levels, hosts), and the level of each bound.
    """
    least_delay = least_delays(view, region, 0.0)[:, None, :]
    distinct_bounds = np.unique(bounds)
    levels = np.array_split(distinct_bounds, min(LEVELS, len(distinct_bounds)))
    tightest = np.array([level[0] for level in levels])
    loosest = np.array([level[-1] for level in levels])
    late_for_some = least_delay > tightest[:, None]
    late_for_all = least_delay > loosest[:, None]
    cost: Floats = LAST_RESORT * (MAYBE_LATE * late_for_some + late_for_all)
    return cost, loosest.searchsorted(bounds)


def least_delays(view: View, region: Ints, need: float) -> Floats:
    """Return the least delay between the region's hosts, over the links with room for `need`."""
    delay = np.where(view.primary_room > need * NEARLY, view.network.delay + TINY, np.inf)
    return ShortestPaths(view.network, delay, region, inside=True).distance


def _overflow(room_per_demand: Floats, splittable: bool) -> Floats:
    """Return the share of a demand that must go another way than over each link."""
    if splittable:
        return np.maximum(1 - room_per_demand, 0.0)
    return (room_per_demand < 1).astype(float)


def _links_within(network: Network, region: Ints, room: Floats) -> tuple[Ints, Ints, Ints]:
    """Return the region's links that have room, and the positions of their ends in the region."""
    position = np.full(len(network.ids), -1)
    position[region] = np.arange(len(region))
    sources, targets = position.take(network.spans.T)
    (links,) = ((sources >= 0) & (targets >= 0) & (room[: network.circuits] > 0)).nonzero()
    return links, sources[links], targets[links]


def _over_parallels(network: Network, amounts: Floats, combine: np.ufunc) -> Floats:
    """Give each circuit the sum or the maximum of an amount over all circuits of its two sites."""
    parallels = list(network.junctions)
    first_circuits = [network.neighbours[u][v] for u, v in network.spans[parallels].tolist()]
    combined = amounts.copy()
    combine.at(combined, first_circuits, amounts[parallels])
    combined[parallels] = combined[first_circuits]
    return combined
