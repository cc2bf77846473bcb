"""What both schemes need to route a request: an order, disjoint paths and a cause for refusing."""

from collections.abc import Iterator

from svne_framework import Path, Rejection, Request, View, VirtualLink
from svne_framework.toolkit import fewest_hops


def widest_first(request: Request) -> list[tuple[int, VirtualLink]]:
    """The virtual links that need a flow, with their positions."""
    links = [(index, link) for index, link in enumerate(request.links) if link.bandwidth]
    return sorted(links, key=lambda entry: -entry[1].bandwidth)


def disjoint_paths(
    view: View, ends: tuple[int, int], room: list[float], need: float, max_delay: float | None
) -> Iterator[Path]:
    """Each next path of fewest hops that shares no link with those before it."""
    network, room = view.network, room.copy()
    while path := fewest_hops(network, *ends, room, need, max_delay):
        yield path
        for link in network.cached_links_of(path):
            room[link] = 0.0


def refusal(view: View, link: VirtualLink, ends: tuple[int, int], lack: str) -> Rejection:
    """The first obstacle among the topology, the delay bound, primary room and `lack`."""
    network, name = view.network, f"virtual link {link.source}–{link.target}"
    usable = (network.bandwidth > 0).astype(float).tolist()
    if path := fewest_hops(network, *ends, usable, 1.0):
        if bridges := network.bridges.intersection(network.links_of(path)):
            bridge = network.link_name(min(bridges))
            return Rejection("bridge", f"{name} must cross {bridge}, which has no way around")
        if not fewest_hops(network, *ends, usable, 1.0, link.max_delay):
            return Rejection("delay", f"{name} has no path within its delay bound")
    if not fewest_hops(network, *ends, view.primary_room.tolist(), link.bandwidth, link.max_delay):
        return Rejection("bandwidth", f"{name} finds too little room, even unprotected on one path")
    return Rejection("backup", f"{name} {lack}")
