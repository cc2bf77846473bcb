"""Distances between sites."""

import math

from svne_framework import Network


def distance_km(network: Network, u: int, v: int) -> float | None:
    """Return the great-circle distance between the sites `u` and `v`, to a tenth of a km.

    It is None unless both sites have geographic coordinates.
    """
    if network.physical.coordinates != "geographic":
        return None
    distance = network.distances_from(network.locations[u]).item(v)
    if math.isnan(distance):
        return None
    return round(distance, 1)
