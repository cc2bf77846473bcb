"""Gives each virtual node a host, so that each virtual link becomes a demand between two sites."""

import dataclasses

from msgspec.structs import replace

from svne_framework import Network, Placement, Rejection, Request, View, Workload
from svne_framework.batch import Engine, Policy
from svne_framework.toolkit import distinct_hosts, match_by_rank


def pinned_hosts(request: Request, network: Network) -> Placement | None:
    """Return the hosts of a request that leaves no choice of them, and otherwise None."""
    hosts = []
    for node in request.nodes:
        if node.candidates is None or len(node.candidates) != 1:
            return None
        hosts.append(network.index[node.candidates[0]])
    return tuple(hosts)


def pinned_to(request: Request, hosts: Placement, network: Network) -> Request:
    """Return the request with no choice but these `hosts`."""
    nodes = [
        replace(node, candidates=(network.ids[host],))
        for node, host in zip(request.nodes, hosts, strict=True)
    ]
    return replace(request, nodes=tuple(nodes))


def place_requests(
    workload: Workload,
    network: Network,
    policy: Policy,
    seed: int,
    down_sites: frozenset[int] = frozenset(),
) -> dict[str, Placement | Rejection]:
    """Find hosts for all requests together, the pinned ones first.

    No request is refused for a lack of bandwidth, since that is what the plan is to find out.

    Args:
        workload: The network and the requests.
        network: The host's view of that network.
        policy: What chooses the hosts that are not pinned.
        seed: The seed of the policy's random choices.
        down_sites: The sites that host only the virtual nodes which can go nowhere else.

    Returns:
        By request id, its hosts, or why it has none.
    """
    engine = Engine(workload, _without_thrift(policy), seed)
    pinned: list[tuple[Request, Placement]] = []
    unpinned: list[Request] = []
    for request in workload.requests:
        hosts = pinned_hosts(request, network)
        if hosts is None:
            unpinned.append(_away_from(down_sites, request, network))
        else:
            pinned.append((request, hosts))

    found: dict[str, Placement | Rejection] = {}
    for request, hosts in pinned:
        if unpinned:
            # Its links are booked too, so that the policy sees their load when it chooses.
            found[request.id] = _admit(engine, request, network)
        elif _fits_any_hosts(request, hosts):
            found[request.id] = hosts
        else:
            found[request.id] = _admit(engine, _nodes_alone(request), network)
    for request in unpinned:
        found[request.id] = _admit(engine, request, network)
    return found


def _away_from(sites: frozenset[int], request: Request, network: Network) -> Request:
    """Return the request without these `sites` as hosts, for each node that has another."""
    if not sites:
        return request
    nodes = []
    for node, is_allowed in zip(request.nodes, network.allowed(request), strict=True):
        others = [site for site in is_allowed.nonzero()[0].tolist() if site not in sites]
        candidates = tuple(network.ids[site] for site in others)
        nodes.append(replace(node, candidates=candidates or node.candidates))
    return replace(request, nodes=tuple(nodes))


def _without_thrift(policy: Policy) -> Policy:
    """Return the policy with no `thrift`, by which it would refuse requests that pay too little."""
    options = dict(policy.options)
    for key in options:
        if key.endswith(".thrift"):
            options[key] = 0.0
    return dataclasses.replace(policy, options=options)


def _fits_any_hosts(request: Request, hosts: Placement) -> bool:
    for node in request.nodes:
        if node.cpu or node.resources or node.max_distance is not None:
            return False
    return request.colocate or len(set(hosts)) == len(hosts)


def _admit(engine: Engine, request: Request, network: Network) -> Placement | Rejection:
    """Book the request. If it is refused with its links, book its nodes alone."""
    request = replace(request, arrival=0.0, availability=None)
    step = engine.admit(request)
    if step.rejection and request.links and _each_node_has_a_host(engine, request):
        try:
            hosts = step.tried or _any_hosts(request, engine.view)
        except Rejection as rejection:
            return rejection
        step = engine.admit(_nodes_alone(pinned_to(request, hosts, network)))
    return step.rejection or engine.view.embeddings[request.id].allocation.hosts


def _nodes_alone(request: Request) -> Request:
    return replace(request, links=(), chains=())


def _any_hosts(request: Request, view: View) -> Placement:
    if request.colocate:
        return match_by_rank(request, view, [node.cpu for node in request.nodes], view.cpu)
    return distinct_hosts(request, view)


def _each_node_has_a_host(engine: Engine, request: Request) -> bool:
    return bool(engine.view.eligible(request).any(axis=1).all())
