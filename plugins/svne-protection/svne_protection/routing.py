"""What both schemes need to route a request: an order, disjoint paths and a cause for refusing."""

from collections.abc import Iterator

from svne_framework import Path, Rejection, Request, View, VirtualLink
from svne_framework.toolkit import fewest_hops


def widest_first(request: Request) -> list[tuple[int, VirtualLink]]:
    """Return the virtual links that need a flow, with their positions, widest first."""
    links = [(index, link) for index, link in enumerate(request.links) if link.bandwidth]
    return sorted(links, key=lambda entry: -entry[1].bandwidth)


def disjoint_paths(
    view: View, ends: tuple[int, int], room: list[float], need: float, max_delay: float | None
) -> Iterator[Path]:
    """Find link-disjoint paths greedily.

    Args:
        view: The network.
        ends: The two nodes to join.
        room: The bandwidth that is left on each link. It is not changed.
        need: The bandwidth that each path must have room for.
        max_delay: The most delay that a path may have, or None for no bound.

    Yields:
        Each next path of fewest hops that shares no link with those before it.
    """
    network = view.network
    room = room.copy()
    while path := fewest_hops(network, *ends, room, need, max_delay):
        yield path
        for link in network.cached_links_of(path):
            room[link] = 0.0


def refusal(view: View, link: VirtualLink, ends: tuple[int, int], lack: str) -> Rejection:
    """Explain why a virtual link cannot be protected.

    Args:
        view: The network's present state.
        link: The virtual link that did not fit.
        ends: The hosts of its two ends.
        lack: What the scheme itself lacks, as the rest of a sentence about the link.

    Returns:
        A rejection for the first obstacle among a bridge, the delay bound, primary room and `lack`.
    """
    network = view.network
    name = f"virtual link {link.source}–{link.target}"
    usable = (network.bandwidth > 0).astype(float).tolist()
    path = fewest_hops(network, *ends, usable, 1.0)
    if path:
        bridges = network.bridges.intersection(network.links_of(path))
        if bridges:
            bridge = network.link_name(min(bridges))
            return Rejection("bridge", f"{name} must cross {bridge}, which has no way around")
        if not fewest_hops(network, *ends, usable, 1.0, link.max_delay):
            return Rejection("delay", f"{name} has no path within its delay bound")
    if not fewest_hops(network, *ends, view.primary_room.tolist(), link.bandwidth, link.max_delay):
        return Rejection("bandwidth", f"{name} finds too little room, even unprotected on one path")
    return Rejection("backup", f"{name} {lack}")
