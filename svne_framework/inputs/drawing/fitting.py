"""Scales the paper's requests to a real network, so that it is loaded but not swamped."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...contract import Floats, Network
from ...contract.network import distances
from ...toolkit import components
from ..scenario import Settings
from .generator import Locator
from .streams import Stream

# The paper's proportions: demands against a typical capacity, the share of hosts in reach,
# and the load offered against all capacity.
BANDWIDTH_SHARE, CPU_SHARE, HOSTS_IN_REACH, OFFERED_LOAD = 50 / 75, 20 / 75, 0.35, 1.0
# Traffic can go around the fullest links, so more is offered than fewest-hop paths sustain.
HEADROOM = 2.0
SAMPLE, SOURCES = 200, 50


def fit_requests(network: Network, settings: Settings) -> dict[str, Any]:
    """Values for the request keys. The arrival rate allows for the keys that the user set."""
    nodes, links = network.sites, network.circuits
    largest = min(20, round(2 * links / nodes) + 3, max(2, nodes // 2), nodes)
    routes = _routes(network)
    fitted: dict[str, Any] = {
        "requests.nodes": [min(2, largest), largest],
        "requests.cpu": [0, _rounded(CPU_SHARE * _typical(network.cpu[:nodes]))],
        "requests.bandwidth": [0, _rounded(BANDWIDTH_SHARE * routes.width)],
        "requests.max_distance": _reach(network, largest),
    }
    requests = settings.scenario(fitted).requests
    low, high = requests.nodes
    sizes = np.arange(low, high + 1)
    virtual_links = np.maximum(sizes - 1, sizes * (sizes - 1) / 2 * requests.link_probability)
    traffic = min(network.bandwidth[:links].sum() / routes.hops, HEADROOM * routes.throughput)
    needs = (
        (network.cpu.sum(), sizes.mean() * np.mean(requests.cpu)),
        (traffic, virtual_links.mean() * np.mean(requests.bandwidth)),
    )
    fits = [have / need for have, need in needs if need]  # how many requests fit at once
    if fits and min(fits) and requests.lifetime:
        fitted["requests.arrival_rate"] = _rounded(OFFERED_LOAD * min(fits) / requests.lifetime)
    return fitted


def at_sites(network: Network) -> Locator:
    """Locations of real sites, all in one component, as a request cannot span two."""
    nodes = network.substrate.nodes
    parts = components(len(nodes), network.ends.tolist())
    places = [[nodes[i].location for i in sorted(part) if nodes[i].location] for part in parts]
    # One entry a site, so that large components are chosen more often.
    choices = [part for part in places if len(part) > 1 for _ in part]

    def locate(stream: Stream, count: int) -> Sequence[tuple[float, float] | None]:
        part = stream.pick(choices) if choices else [None]
        return [stream.pick(part) for _ in range(count)]

    return locate


def _typical(capacities: Floats) -> float:
    return float(np.median(capacities[capacities > 0])) if capacities.any() else 0.0


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _reach(network: Network, largest: int) -> float:
    places = network.locations[~np.isnan(network.locations[:, 0])]
    if len(places) < max(2 * largest, network.sites / 2):
        return math.inf
    share = max(HOSTS_IN_REACH, min(1.0, 1.5 * largest / len(places)))
    sample = places[:: 1 + len(places) // SAMPLE]
    gaps = distances(sample[:, None], sample, network.substrate.coordinates == "geographic")
    return _rounded(float(np.quantile(gaps, share))) or math.inf


class Routes(NamedTuple):
    """Fewest-hop paths between random nodes."""

    hops: float
    """Their mean length."""
    width: float
    """The narrowest link of the median one."""
    throughput: float
    """The total of such traffic at which the median one meets a full link."""


def _routes(network: Network) -> Routes:
    trees, crossings = [], [0] * len(network.ends)
    for source in range(0, network.sites, 1 + network.sites // SOURCES):
        steps, behind = [(source, source, -1)], {source: 1}
        for _, u, _ in steps:  # grows as it goes: a breadth-first search
            for v, link in network.neighbours[u].items():
                if v not in behind and network.bandwidth.item(link):
                    behind[v] = 1
                    steps.append((u, v, link))
        for u, v, link in steps[:0:-1]:
            behind[u] += behind[v]
            crossings[link] += behind[v]
        trees.append(steps[1:])
    if not (pairs := sum(map(len, trees))):
        return Routes(1.0, 0.0, 0.0)

    def median_bottleneck(capacity: list[float]) -> float:
        found: list[float] = []
        for tree in trees:
            least: dict[int, float] = {}
            for u, v, link in tree:
                least[v] = min(least.get(u, math.inf), capacity[link])
            found += least.values()
        return float(np.median(found))

    sustained = network.bandwidth * pairs / np.maximum(crossings, 1)
    widths = median_bottleneck(network.bandwidth.tolist()), median_bottleneck(sustained.tolist())
    return Routes(sum(crossings) / pairs, *widths)
