"""Scales random requests to a real network, so that it is loaded but not swamped.

The proportions are those of "the paper": Rahman, Aib and Boutaba (2010).
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...contract import Floats, Network
from ...contract.network import distances
from ...toolkit import components
from ..scenario import RequestScenario, Settings
from .generator import Locator
from .streams import Stream

# The paper's proportions: the largest demands against a typical capacity, the share of all hosts
# that a virtual node can reach, and the load that is offered against all capacity.
BANDWIDTH_SHARE = 50 / 75
CPU_SHARE = 20 / 75
HOSTS_IN_REACH = 0.35
OFFERED_LOAD = 1.0
# Traffic can go around the fullest links, so more is offered than fewest-hop paths sustain.
HEADROOM = 2.0
# A chain's links lie end to end, and together take about this many times a path between its ends.
CHAIN_DETOUR = 1.5
# A large network is sampled: so many sites for its distances, and so many for its routes.
SITES_FOR_DISTANCES = 200
SITES_FOR_ROUTES = 50

Tree = list[tuple[int, int, int]]
"""The parent, the child and the link of each step of a breadth-first search, in its order."""


class Routes(NamedTuple):
    """What the fewest-hop paths between random nodes are like.

    Attributes:
        hops: Their mean length.
        width: The capacity of the narrowest link of the median path.
        throughput: The total of such traffic at which the median path meets a full link.
    """

    hops: float
    width: float
    throughput: float


def fit_requests(network: Network, settings: Settings) -> dict[str, Any]:
    """Return values for the scenario's keys under `requests` that suit a network.

    The arrival rate allows for the keys that the user's `settings` give.
    """
    sites = network.sites
    mean_degree = round(2 * network.circuits / sites)
    # The paper's limit is 20. On a sparse or small network, requests that large would rarely fit.
    most_nodes = min(20, mean_degree + 3, max(2, sites // 2), sites)
    routes = _routes(network)
    fitted: dict[str, Any] = {
        "requests.nodes": [min(2, most_nodes), most_nodes],
        "requests.cpu": [0, _rounded(CPU_SHARE * _typical(network.cpu[:sites]))],
        "requests.bandwidth": [0, _rounded(BANDWIDTH_SHARE * routes.width)],
        "requests.max_distance": _max_distance(network, most_nodes),
    }
    requests = settings.scenario(fitted).requests
    at_once = _requests_that_fit(requests, network, routes)
    if at_once and requests.lifetime:
        fitted["requests.arrival_rate"] = _rounded(OFFERED_LOAD * at_once / requests.lifetime)
    return fitted


def _requests_that_fit(requests: RequestScenario, network: Network, routes: Routes) -> float:
    """Return how many mean requests use up the CPU or the bandwidth; 0 if they need neither."""
    fewest, most = requests.nodes
    sizes = np.arange(fewest, most + 1)
    virtual_links = np.maximum(sizes - 1, sizes * (sizes - 1) / 2 * requests.link_probability)
    graphs = 1 - requests.chains
    mean_nodes = graphs * sizes.mean() + requests.chains * np.mean(requests.functions)
    mean_paths = graphs * virtual_links.mean() + requests.chains * CHAIN_DETOUR
    cpu_needed = mean_nodes * np.mean(requests.cpu)
    bandwidth_needed = mean_paths * np.mean(requests.bandwidth)

    limits = []
    if cpu_needed:
        limits.append(network.cpu.sum() / cpu_needed)
    if bandwidth_needed:
        capacity = network.bandwidth[: network.circuits].sum()
        traffic = min(capacity / routes.hops, HEADROOM * routes.throughput)
        limits.append(traffic / bandwidth_needed)
    return float(min(limits, default=0.0))


def at_sites(network: Network) -> Locator:
    """Return a locator that draws real sites of one component, as a request cannot span two."""
    nodes = network.substrate.nodes
    choices = []
    for component in components(len(nodes), network.ends.tolist()):
        places = [nodes[node].location for node in sorted(component) if nodes[node].location]
        if len(places) > 1:
            # One entry for each site, so that large components are chosen more often.
            choices += [places] * len(places)

    def locate(stream: Stream, count: int) -> Sequence[tuple[float, float] | None]:
        places = stream.pick(choices) if choices else [None]
        return [stream.pick(places) for _ in range(count)]

    return locate


def _typical(capacities: Floats) -> float:
    """Return the median of the capacities above 0."""
    if not capacities.any():
        return 0.0
    return float(np.median(capacities[capacities > 0]))


def _rounded(value: float) -> float:
    """Round to two significant digits."""
    return float(f"{value:.2g}")


def _max_distance(network: Network, most_nodes: int) -> float:
    """Return a distance that has enough hosts within it; infinity if too few have coordinates."""
    places = network.locations[~np.isnan(network.locations[:, 0])]
    if len(places) < max(2 * most_nodes, network.sites / 2):
        return math.inf
    # Half as many hosts again as a request has nodes leave it some choice.
    share = max(HOSTS_IN_REACH, min(1.0, 1.5 * most_nodes / len(places)))
    sample = places[:: 1 + len(places) // SITES_FOR_DISTANCES]
    between = distances(sample[:, None], sample, network.substrate.coordinates == "geographic")
    return _rounded(float(np.quantile(between, share))) or math.inf


def _routes(network: Network) -> Routes:
    sources = range(0, network.sites, 1 + network.sites // SITES_FOR_ROUTES)
    trees = [_fewest_hop_tree(network, source) for source in sources]
    paths = sum(len(tree) for tree in trees)
    if not paths:
        return Routes(hops=1.0, width=0.0, throughput=0.0)

    paths_over_link = [0] * len(network.ends)
    for tree in trees:
        nodes_below: dict[int, int] = {}
        for parent, child, link in reversed(tree):
            reached = 1 + nodes_below.get(child, 0)
            nodes_below[parent] = nodes_below.get(parent, 0) + reached
            paths_over_link[link] += reached
    # The total traffic, spread evenly over the paths, at which each link is full.
    full_at = network.bandwidth * paths / np.maximum(paths_over_link, 1)
    return Routes(
        hops=sum(paths_over_link) / paths,
        width=_median_bottleneck(trees, network.bandwidth.tolist()),
        throughput=_median_bottleneck(trees, full_at.tolist()),
    )


def _fewest_hop_tree(network: Network, source: int) -> Tree:
    tree = []
    reached = {source}
    queue = deque([source])
    while queue:
        parent = queue.popleft()
        for child, link in network.neighbours[parent].items():
            if child not in reached and network.bandwidth.item(link):
                reached.add(child)
                queue.append(child)
                tree.append((parent, child, link))
    return tree


def _median_bottleneck(trees: list[Tree], capacity: list[float]) -> float:
    """Return the median, over the trees' paths, of the smallest `capacity` on the path."""
    bottlenecks: list[float] = []
    for tree in trees:
        narrowest: dict[int, float] = {}
        for parent, child, link in tree:
            narrowest[child] = min(narrowest.get(parent, math.inf), capacity[link])
        bottlenecks += narrowest.values()
    return float(np.median(bottlenecks))
