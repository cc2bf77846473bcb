"""The price of crossing each link, in hops. It rises with congestion."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from svne_framework import Network, View
from svne_framework.toolkit import Floats, Ints

from .tolerances import TINY

# These were found by trial, not derived; docs/policies.md says on which workloads.
# The power is so steep that only a nearly full node counts: 0.03 at 80 % full, 0.44 at 95 %.
CROWDING_POWER = 16
# A full node at a link's end weighs twice as much as the link's being full.
CROWDING_WEIGHT = 2
# A host with this share of its CPU left is open to new requests, which will want its links.
OPEN_HOST = 1 / 3
# So a link between two open hosts has a toll, of this share of a full link's surcharge.
OPEN_TOLL = 0.7


def link_prices(
    network: Network, room: Floats, congestion: float, tolls: Callable[[], Floats] | None
) -> list[float]:
    """Price each link at about 1 + congestion × (its used share)².

    Args:
        network: The substrate network.
        room: The bandwidth left on each link.
        congestion: How many hops more a full link costs than an empty one.
        tolls: A function that gives a further surcharge for each link, or None.

    Returns:
        The price of each link. A hop from one site to the next costs at least 1.
    """
    link_capacity, node_capacity, sources, targets = _fixed_arrays(network)
    used = 1 - room / link_capacity
    # Transit keeps clear of a node that is nearly full, or its links would have no detour.
    crowding = (1 - network.at_nodes(room) / node_capacity) ** CROWDING_POWER
    surcharge = used * used + CROWDING_WEIGHT * (crowding[sources] + crowding[targets])
    if tolls and len(room):
        toll = tolls()
        mean_toll = toll.sum() / len(toll)
        if mean_toll:
            # Tolls choose among paths of one length; scaled, they do not favour longer ones.
            surcharge = (surcharge + toll) / (1 + 2 * mean_toll)
    price = 1 + congestion * surcharge
    if network.junctions:
        # A parallel circuit and the stub from its junction are one hop together.
        parallel = list(network.junctions)
        price[parallel] /= 2
        price[network.circuits :] = price[parallel]
    prices: list[float] = price.tolist()
    return prices


def transit_tolls(view: View) -> Floats:
    """Give each link a toll that steers transit traffic to the links of full hosts.

    All tolls are 0 while every host is open to new requests.
    """
    network = view.network
    enough_cpu = OPEN_HOST * network.cpu
    openness = np.minimum(view.cpu, enough_cpu) / np.maximum(enough_cpu, TINY)
    for kind, capacity in network.resources.items():
        left = view.resources[kind] / np.maximum(OPEN_HOST * capacity, TINY)
        openness = np.where(capacity > 0, np.minimum(openness, left), openness)
    tolls = np.zeros(len(network.bandwidth))
    if network.circuits:
        at_ends = openness[network.spans]
        link_openness = (at_ends[:, 0] + at_ends[:, 1]) / 2
        tolls[: network.circuits] = OPEN_TOLL * (link_openness - link_openness.min())
    return tolls


@lru_cache(maxsize=2)
def _fixed_arrays(network: Network) -> tuple[Floats, Floats, Ints, Ints]:
    """Return the bandwidth of each link and at each node, as divisors, and each link's ends."""
    link_capacity = np.maximum(network.bandwidth, TINY)
    node_capacity = np.maximum(network.at_nodes(network.bandwidth), TINY)
    sources, targets = network.ends.T.copy()
    return link_capacity, node_capacity, sources, targets
