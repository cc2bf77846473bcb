"""Keeps the delay bound of a service chain while some of its virtual links get new paths."""

from collections.abc import Mapping, Sequence

import numpy as np
from msgspec.structs import replace

from svne_framework import Network, Request
from svne_framework.toolkit import NEARLY, ShortestPaths, delay_left

from .tolerances import TINY


def with_delay_left(request: Request, index: int, delays: Mapping[int, float]) -> Request:
    """Bound one virtual link by all that its chains leave it, given the `delays` of the others."""
    max_delay = delay_left(request, index, delays)
    if max_delay is None:
        return request
    links = list(request.links)
    links[index] = replace(links[index], max_delay=max(0.0, max_delay))
    return replace(request, links=tuple(links))


def least_delay(
    network: Network, ends: tuple[int, int], room: Sequence[float], demand: float
) -> float:
    """Return the delay of the fastest path that has room for a demand; 0 if no one path has."""
    has_room = np.array(room[: len(network.ends)]) >= demand * NEARLY
    # The search for shortest paths needs positive lengths, and a link's delay may be 0.
    delays = np.where(has_room, network.delay + TINY, np.inf)
    least = ShortestPaths(network, delays, np.array(ends)).distance.item(0, 1)
    return least if least < np.inf else 0.0
