"""Draws service chains: a row of functions between two pinned sites."""

from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from ...contract import Network
from ...model import Chain, Request, VirtualLink, VirtualNode
from ...model.errors import InputError
from ...toolkit import ShortestPaths, components
from ..scenario import RequestScenario
from .streams import Stream

# The search for the fastest path needs positive lengths, and a link's delay may be 0.
TINY = 1e-300


def as_chains(
    requests: tuple[Request, ...], scenario: RequestScenario, network: Network, seed: int
) -> tuple[Request, ...]:
    """Turn the share `scenario.chains` of some drawn requests into service chains.

    A chain keeps the request's id, times and class, so that all else in a workload stays as it is.

    Args:
        requests: The drawn requests.
        scenario: The ranges of the chains' values.
        network: The network at whose sites they start and end.
        seed: The seed of the draws.

    Raises:
        InputError: If no two sites are connected.
    """
    component_of = {}
    for component in components(network.sites, network.spans.tolist()):
        if len(component) > 1:
            component_of.update(dict.fromkeys(component, sorted(component)))
    if not component_of:
        raise InputError("requests.chains: a chain needs two sites that links connect")
    sites = sorted(component_of)

    share_stream = Stream(seed, "share of chains")
    stream = Stream(seed, "chains")
    drawn = []
    for request in requests:
        if share_stream.unit() < scenario.chains:
            ingress = stream.pick(sites)
            egress = stream.pick([site for site in component_of[ingress] if site != ingress])
            drawn.append(_as_chain(request, (ingress, egress), scenario, network, stream))
        else:
            drawn.append(request)
    return tuple(drawn)


def _as_chain(
    request: Request,
    ends: tuple[int, int],
    scenario: RequestScenario,
    network: Network,
    stream: Stream,
) -> Request:
    ingress, egress = ends
    fewest, most = scenario.functions
    function_count = stream.pick(range(fewest, most + 1))
    # The ends are only where traffic enters and leaves, so they need no further resource either.
    nothing = dict.fromkeys(scenario.resources, 0.0)
    nodes = [VirtualNode("in", 0.0, candidates=(network.ids[ingress],), resources=nothing)]
    for number in range(1, function_count + 1):
        nodes.append(VirtualNode(f"f{number}", stream.uniform(scenario.cpu)))
    nodes.append(VirtualNode("out", 0.0, candidates=(network.ids[egress],), resources=nothing))

    bandwidth = stream.uniform(scenario.bandwidth)
    links = []
    for source, target in pairwise(nodes):
        max_delay = stream.uniform(scenario.max_delay) if scenario.max_delay else None
        penalty = stream.uniform(scenario.penalty)
        links.append(VirtualLink(source.id, target.id, bandwidth, max_delay, penalty))

    if scenario.chain_delay:
        bound = stream.uniform(scenario.chain_delay)
    else:
        fastest = ShortestPaths(network, network.delay + TINY, np.array(ends)).distance.item(0, 1)
        bound = round(stream.uniform(scenario.chain_stretch) * fastest, 12)
    chain = Chain(tuple(node.id for node in nodes), bound)
    return replace(request, nodes=tuple(nodes), links=tuple(links), colocate=True, chains=(chain,))
