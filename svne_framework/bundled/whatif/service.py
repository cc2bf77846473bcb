"""Traces a virtual link's paths while links are down, and checks them against its terms."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from svne_framework import Embedding, Flow, Network, Request, View
from svne_framework.toolkit import delay_left

from .naming import path_keys

# The model's tolerance, as a share of the amount.
ROUNDING = 1e-6

Links = tuple[int, ...]
"""The real links of a path, in order."""


class Route(NamedTuple):
    """A path from end to end, with detours in place of the links that are down."""

    links: Links
    bandwidth: float
    delay: float
    role: str


class Service(NamedTuple):
    """How one virtual link is carried.

    Attributes:
        request: The request that it belongs to.
        link: Its position in `request.links`.
        source: The host at which its routes begin.
        is_inside_host: Whether both its ends are on that host, so that it needs no route.
        routes: The paths that work.
        max_delay: Its own delay bound, or what the other links of a chain leave it, if less.
        late: The bandwidth that is supplied only beyond the delay bound.
        split: The bandwidth that is supplied only by splitting an unsplittable link.
    """

    request: Request
    link: int
    source: int
    is_inside_host: bool
    routes: list[Route]
    max_delay: float | None
    late: float
    split: float

    def to_dict(self, network: Network) -> dict[str, Any]:
        """Return the virtual link and its paths for the JSON, with the ids of the `network`."""
        link = self.request.links[self.link]
        return {
            "request": self.request.id,
            "source": link.source,
            "target": link.target,
            "bandwidth": link.bandwidth,
            "max_delay": self.max_delay,
            "paths": [
                path_keys(network, self.source, route.links)
                | {"role": route.role, "bandwidth": route.bandwidth, "delay": route.delay}
                for route in self.routes
            ],
        }


def is_late(delay: float, bound: float | None) -> bool:
    """Tell whether a `delay` breaks a `bound` by more than the ledger lets a path do."""
    return bound is not None and delay > bound + ROUNDING / 2 * max(1.0, bound)


def links_hit(embedding: Embedding, view: View) -> set[int]:
    """Return the virtual links of an `embedding` with a flow over a link that is down."""
    links_of = view.network.cached_links_of
    down = view.down_links
    flows = embedding.allocation.flows
    return {flow.link for flow in flows if not down.isdisjoint(links_of(flow.path))}


def missing_bandwidth(embedding: Embedding) -> float:
    """Return the bandwidth that a request does not get at all."""
    return sum(bandwidth for _, bandwidth in embedding.missing)


def late_and_split(embedding: Embedding, view: View) -> tuple[float, float]:
    """Return the bandwidth of a request that is late, and that is split against its terms."""
    if not view.down_links:
        return 0.0, 0.0
    carried = services(embedding, links_hit(embedding, view), view)
    late = sum(service.late for service in carried)
    split = sum(service.split for service in carried)
    return late, split


def services(embedding: Embedding, links: set[int], view: View) -> list[Service]:
    """Work out how these virtual `links` of an `embedding` are carried in this `view`."""
    request = embedding.request
    ends = request.ends(embedding.allocation.hosts)
    delays = chain_link_delays(embedding, view)
    carried = []
    for link, routes in _routes_by_link(embedding, links, view).items():
        max_delay = delay_left(request, link, delays)
        if max_delay is not None:
            max_delay = max(0.0, max_delay)
        carried.append(_service(request, link, ends[link], routes, max_delay))
    return carried


def chain_link_delays(embedding: Embedding, view: View) -> dict[int, float]:
    """Return the delay that each virtual link adds to a chain, with its detours.

    A link takes its fastest routes first, so a slow one counts only if its bandwidth is needed.
    """
    request = embedding.request
    if not request.chains:
        return {}
    in_chains = {link for chain in request.chains for hop in request.hops_of(chain) for link in hop}
    delays = {}
    for link, routes in _routes_by_link(embedding, in_chains, view).items():
        bandwidth = request.links[link].bandwidth
        unrouted = bandwidth
        for route in sorted(routes, key=lambda route: route.delay):
            if unrouted > ROUNDING * bandwidth:
                delays[link] = route.delay
                unrouted -= route.bandwidth
    return delays


def _routes_by_link(embedding: Embedding, links: set[int], view: View) -> dict[int, list[Route]]:
    flows_of: dict[int, list[Flow]] = {link: [] for link in sorted(links)}
    for flow in embedding.allocation.flows:
        if flow.link in flows_of:
            flows_of[flow.link].append(flow)
    ends = embedding.request.ends(embedding.allocation.hosts)
    return {link: _routes(flows, ends[link][0], view) for link, flows in flows_of.items()}


def _service(
    request: Request,
    index: int,
    ends: tuple[int, int],
    routes: list[Route],
    max_delay: float | None,
) -> Service:
    link = request.links[index]
    timely = [route.bandwidth for route in routes if not is_late(route.delay, max_delay)]
    supplied = min(link.bandwidth, sum(route.bandwidth for route in routes))
    in_time = min(link.bandwidth, sum(timely))
    on_terms = in_time if request.splittable else min(in_time, max(timely, default=0.0))
    late = _unless_rounding(supplied - in_time, link.bandwidth)
    split = _unless_rounding(in_time - on_terms, link.bandwidth)
    source, target = ends
    return Service(request, index, source, source == target, routes, max_delay, late, split)


def _unless_rounding(difference: float, bandwidth: float) -> float:
    return difference if difference > ROUNDING * bandwidth else 0.0


def _routes(flows: list[Flow], source: int, view: View) -> list[Route]:
    """List the working paths of some flows. Those over the same links count as one."""
    bandwidth_on: dict[Links, float] = {}
    role_of: dict[Links, str] = {}
    for flow in flows:
        for links, bandwidth in _working_paths(flow, source, view):
            bandwidth_on[links] = bandwidth_on.get(links, 0.0) + bandwidth
            role_of.setdefault(links, flow.role)
    routes = []
    for links, bandwidth in bandwidth_on.items():
        delay = math.fsum(map(view.network.delay.item, links))
        routes.append(Route(links, bandwidth, delay, role_of[links]))
    return routes


def _working_paths(flow: Flow, source: int, view: View) -> Iterator[tuple[Links, float]]:
    """Yield a flow's paths from end to end, each with the bandwidth that it carries.

    Nothing says which detour around one link feeds which around the next. So the slowest are
    taken to feed the slowest, which is the worst case.
    """
    network = view.network
    path = flow.path if flow.path[0] == source else flow.path[::-1]
    links = network.cached_links_of(path)
    if view.down_links.isdisjoint(links):
        yield links, flow.bandwidth
        return
    detours_around = {}
    for link, site in zip(links, network.sites_of(path), strict=False):
        if link in view.down_links:
            detours_around[link] = _working_detours(flow, link, site, view)

    unassigned = flow.bandwidth
    negligible = 1e-12 * flow.bandwidth
    while unassigned > negligible and all(detours_around.values()):
        chosen = {link: detours.pop() for link, detours in detours_around.items()}
        bandwidth = min(unassigned, *(detour.bandwidth for detour in chosen.values()))
        route: list[int] = []
        for link in links:
            if link in chosen:
                route += chosen[link].links
            else:
                route.append(link)
        yield tuple(route), bandwidth
        unassigned -= bandwidth
        for link, detour in chosen.items():
            unused = detour.bandwidth - bandwidth
            if unused > negligible:
                detours_around[link].append(_Detour(detour.links, unused))


class _Detour(NamedTuple):
    """A way around a link that is down, in the direction of its flow."""

    links: Links
    bandwidth: float


def _working_detours(flow: Flow, link: int, site: int, view: View) -> list[_Detour]:
    """List a flow's working detours around `link`, from `site` on, the fastest last."""
    network = view.network
    working = []
    for detour in flow.detours:
        links = network.cached_links_of(detour.path)
        if detour.around == link and detour.bandwidth and view.down_links.isdisjoint(links):
            is_forward = network.sites_of(detour.path)[0] == site
            working.append(_Detour(links if is_forward else links[::-1], detour.bandwidth))
    return sorted(working, key=lambda detour: -sum(map(network.delay.item, detour.links)))
