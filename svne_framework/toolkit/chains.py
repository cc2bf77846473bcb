"""The delay of service chains, and the split of a chain's bound among its virtual links."""

import math
from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush

from msgspec.structs import replace

from ..contract import Network, Rejection, View
from ..model import Chain, Flow, Placement, Request
from .search import NEARLY

Delays = Mapping[int, float]
"""A delay for some virtual links, by their position in the request. The others take no time."""


def slowest_flows(network: Network, flows: Iterable[Flow]) -> dict[int, float]:
    """Return the delay of the slowest flow of each virtual link that has any.

    Args:
        network: The run's `view.network`.
        flows: Primary and backup flows alike. Their detours do not count.
    """
    slowest: dict[int, float] = {}
    for flow in flows:
        slowest[flow.link] = max(network.delay_of(flow.path), slowest.get(flow.link, 0.0))
    return slowest


def chain_delay(request: Request, chain: Chain, delays: Delays) -> float:
    """Return the delay of a chain from end to end.

    Args:
        request: The request that has the chain.
        chain: One of `request.chains`.
        delays: The delay of each virtual link by its position, as from `slowest_flows`.
    """
    return sum(_hop_delays(request.hops_of(chain), delays))


def delay_left(request: Request, link: int, delays: Delays) -> float | None:
    """Return the most delay that one virtual link may have, given the delays of the others.

    Args:
        request: Any request.
        link: The position of the virtual link.
        delays: The delay of each other virtual link by its position, as from `slowest_flows`.

    Returns:
        The least of its own `max_delay` and of what each of its chains leaves it, which may be
        negative. None means that it has no bound.
    """
    bounds = []
    max_delay = request.links[link].max_delay
    if max_delay is not None:
        bounds.append(max_delay)
    for chain in request.chains:
        hops = request.hops_of(chain)
        other_hops = [hop for hop in hops if link not in hop]
        if passes := len(hops) - len(other_hops):
            bounds.append((chain.max_delay - sum(_hop_delays(other_hops, delays))) / passes)
    return min(bounds, default=None)


def with_link_bounds(request: Request, delays: Delays, wanted: Delays | None = None) -> Request:
    """Replace the chains of a request by a delay bound for each of their virtual links.

    Flows that keep these bounds keep those of the chains. Each hop gets the delay that it needs,
    and an equal share of what that leaves of the chain's bound.

    Args:
        request: Any request.
        delays: The delay that each virtual link needs, by its position. Together they must keep
            the chains' bounds. Leave out the links that take no flow.
        wanted: A longer delay for each of these links, such as that of a backup path. A chain
            starts from these instead, if they keep its bound.

    Returns:
        The request without chains, and with tighter values of `max_delay`.
    """
    links = list(request.links)
    for chain in request.chains:
        hops = []
        for hop in request.hops_of(chain):
            if routed := [position for position in hop if position in delays]:
                hops.append(routed)
            for position in hop:
                if position not in delays and links[position].bandwidth:
                    links[position] = replace(links[position], max_delay=0.0)  # inside a host
        needs = _hop_delays(hops, delays)
        if wanted is not None and sum(_hop_delays(hops, wanted)) <= chain.max_delay:
            needs = _hop_delays(hops, wanted)
        slack = max(0.0, chain.max_delay - sum(needs))
        for hop, need in zip(hops, needs, strict=True):
            bound = need + slack / len(hops)
            for position in hop:
                present = links[position].max_delay
                if present is None or bound < present:
                    links[position] = replace(links[position], max_delay=bound)
    return replace(request, links=tuple(links), chains=())


def split_chain_bounds(request: Request, hosts: Placement, view: View) -> Request:
    """Split each chain's bound among its virtual links, for a request that is about to be routed.

    Each link gets enough for its fastest path that has room. If the chain's bound allows it, each
    also gets enough for a second path that shares no link with that one.

    Args:
        request: The request to route.
        hosts: The host of each virtual node.
        view: The network as it is now.

    Returns:
        The request without chains, and with tighter values of `max_delay`.

    Raises:
        Rejection: Even the fastest paths with room do not keep a chain's bound.
    """
    if not request.chains:
        return request
    try:
        fastest, second = _fastest_paths(request, hosts, view, in_one_piece=True)
    except Rejection:
        if not request.splittable:
            raise
        fastest, second = _fastest_paths(request, hosts, view, in_one_piece=False)
    return with_link_bounds(request, fastest, second)


def routed_chain_links(request: Request, hosts: Placement) -> list[int]:
    """Return the positions of the virtual links that are in a chain and need a flow."""
    ends = request.ends(hosts)
    in_chains = {link for chain in request.chains for hop in request.hops_of(chain) for link in hop}
    return [
        position
        for position in sorted(in_chains)
        if request.links[position].bandwidth and ends[position][0] != ends[position][1]
    ]


def _hop_delays(hops: list[list[int]], delays: Delays) -> list[float]:
    return [max([delays.get(link, 0.0) for link in hop], default=0.0) for hop in hops]


def _fastest_paths(
    request: Request, hosts: Placement, view: View, in_one_piece: bool
) -> tuple[Delays, Delays]:
    """Return the delay of each chain link's fastest path, and of the fastest path beside it."""
    network = view.network
    ends = request.ends(hosts)
    fastest = {}
    second = {}
    for position in routed_chain_links(request, hosts):
        link = request.links[position]
        need = link.bandwidth * NEARLY if in_one_piece else 0.0
        delay, route = _fastest_path(network, ends[position], (view.primary_room > need).tolist())
        if delay == math.inf:
            raise Rejection("bandwidth", f"no path for {link.source}–{link.target}")
        fastest[position] = delay

        usable = (view.free > need).tolist()
        for substrate_link in route:
            usable[substrate_link] = False
        second_delay, _ = _fastest_path(network, ends[position], usable)
        longest = math.inf if link.max_delay is None else link.max_delay
        is_of_use = second_delay < math.inf and second_delay <= longest
        second[position] = max(delay, second_delay) if is_of_use else delay

    for chain in request.chains:
        delay = chain_delay(request, chain, fastest)
        if delay * NEARLY > chain.max_delay:
            raise Rejection(
                "delay",
                f"on these hosts, the chain from {chain.nodes[0]!r} to {chain.nodes[-1]!r} takes "
                f"at least {delay:.4g}, and its bound is {chain.max_delay:.4g}",
            )
    return fastest, second


def _fastest_path(
    network: Network, ends: tuple[int, int], usable: Sequence[bool]
) -> tuple[float, tuple[int, ...]]:
    """Return the least delay between two nodes and the real links taken, by Dijkstra's search."""
    source, target = ends
    link_delays = network.delay.tolist()
    least_delay = {source: 0.0}
    queue: list[tuple[float, int, tuple[int, ...]]] = [(0.0, source, ())]
    while queue:
        delay, node, route = heappop(queue)
        if node == target:
            return delay, tuple(link for link in route if link < network.circuits)
        if delay > least_delay[node]:
            continue
        for neighbour, link in network.neighbours[node].items():
            is_stub = link >= network.circuits
            further = delay + link_delays[link]
            if (is_stub or usable[link]) and further < least_delay.get(neighbour, math.inf):
                least_delay[neighbour] = further
                heappush(queue, (further, neighbour, (*route, link)))
    return math.inf, ()
