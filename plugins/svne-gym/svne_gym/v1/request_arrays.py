"""The arrays of an observation that describe the request."""

import math
from itertools import pairwise

import numpy as np

from svne_framework import Request, View
from svne_framework.toolkit import Floats

from ..observation import USUAL_LIFETIME, Observation
from .network_arrays import NetworkArrays, padded
from .sizes import Sizes

# An availability target of this many nines, or more, is shown as 1.
MOST_NINES = 6


def needs_of(request: Request, view: View) -> Floats:
    """Return what each virtual node needs, with a column for CPU and each further resource."""
    kinds = list(view.network.resources)
    rows = [
        [node.cpu, *(node.resources.get(kind, 0.0) for kind in kinds)] for node in request.nodes
    ]
    return np.array(rows, float).reshape(len(request.nodes), 1 + len(kinds))


def request_arrays(
    request: Request, view: View, network: NetworkArrays, sizes: Sizes
) -> Observation:
    """Return the arrays that stay the same while this request is placed."""
    node_count = len(request.nodes)
    bandwidths = np.zeros((node_count, node_count))
    penalties = np.zeros((node_count, node_count))
    delay_bounds = np.ones((node_count, node_count))
    for index, (source, target) in enumerate(request.ends()):
        link = request.links[index]
        # Parallel virtual links add up, and count with their tightest bound.
        for pair in ((source, target), (target, source)):
            bandwidths[pair] += link.bandwidth
            penalties[pair] += view.unit_penalty(request, index) * link.bandwidth
            if link.max_delay is not None:
                delay_bounds[pair] = min(delay_bounds[pair], network.shown_delay(link.max_delay))

    chain_bounds = np.ones((node_count, node_count))
    position_of = {node.id: position for position, node in enumerate(request.nodes)}
    for chain in request.chains:
        for source, target in pairwise(position_of[name] for name in chain.nodes):
            for pair in ((source, target), (target, source)):
                chain_bounds[pair] = min(chain_bounds[pair], network.shown_delay(chain.max_delay))

    revenue_rate = view.revenue_rate(request) or 1.0
    need_shares = np.minimum(needs_of(request, view) / network.largest_capacities, 1)
    bandwidth_shares = np.minimum(bandwidths / network.largest_bandwidth, 1)
    square = (sizes.nodes, sizes.nodes)
    return {
        "request": np.array(_summary(request, view), np.float32),
        "real_nodes": padded(np.ones(node_count), sizes.nodes),
        "request_nodes": padded(need_shares, sizes.nodes, 1 + sizes.resources),
        "request_links": padded(bandwidth_shares, *square),
        "penalties": padded(penalties / (penalties + revenue_rate), *square),
        "delay_bounds": padded(delay_bounds, *square, fill=1),
        "chain_bounds": padded(chain_bounds, *square, fill=1),
    }


def _summary(request: Request, view: View) -> list[float]:
    time_left = max(0.0, request.lifetime - (view.time - request.arrival))
    unavailability = max(1 - (request.availability or 0.0), 10.0**-MOST_NINES)
    return [
        time_left / (time_left + USUAL_LIFETIME),
        request.splittable,
        request.colocate,
        bool(request.chains),
        abs(math.log10(unavailability)) / MOST_NINES,
        view.time > request.arrival,
    ]
