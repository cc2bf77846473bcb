"""The paths that carry a virtual link while links are down, and whether they keep its terms."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from svne_framework import Embedding, Flow, Network, Request, View

from .naming import path_keys

# The model's tolerance, as a share of the amount.
ROUNDING = 1e-6


class Route(NamedTuple):
    """Real links from end to end, with detours in place of those that are down."""

    links: tuple[int, ...]
    bandwidth: float
    delay: float
    role: str


class Service(NamedTuple):
    """How `request.links[link]` is carried. Its routes begin at the host `source`."""

    request: Request
    link: int
    source: int
    routes: list[Route]
    late: float
    """The bandwidth that is supplied only beyond the delay bound."""
    split: float
    """The bandwidth that is supplied only by splitting an unsplittable link."""

    def to_dict(self, network: Network) -> dict[str, Any]:
        """Ready for JSON."""
        link = self.request.links[self.link]
        return {
            "request": self.request.id,
            "source": link.source,
            "target": link.target,
            "bandwidth": link.bandwidth,
            "max_delay": link.max_delay,
            "paths": [
                path_keys(network, self.source, route.links)
                | {"role": route.role, "bandwidth": route.bandwidth, "delay": route.delay}
                for route in self.routes
            ],
        }


def is_late(delay: float, bound: float | None) -> bool:
    """Whether a delay breaks a bound by more than the ledger lets a path do."""
    return bound is not None and delay > bound + ROUNDING / 2 * max(1.0, bound)


def touched(embedding: Embedding, view: View) -> set[int]:
    """The virtual links with a flow over a link that is down in this view."""
    down, links_of = view.down_links, view.network.cached_links_of
    return {f.link for f in embedding.allocation.flows if not down.isdisjoint(links_of(f.path))}


def services(embedding: Embedding, links: set[int], view: View) -> list[Service]:
    """How these virtual links are carried."""
    request, flows = embedding.request, {link: list[Flow]() for link in sorted(links)}
    for flow in embedding.allocation.flows:
        if flow.link in flows:
            flows[flow.link].append(flow)
    ends = request.ends(embedding.allocation.hosts)
    return [_service(request, link, ends[link][0], own, view) for link, own in flows.items()]


def _service(request: Request, index: int, source: int, flows: list[Flow], view: View) -> Service:
    link, delay = request.links[index], view.network.delay.item
    widths: dict[tuple[int, ...], float] = {}
    roles: dict[tuple[int, ...], str] = {}
    for flow in flows:
        for links, width in _carried(flow, source, view):
            widths[links] = widths.get(links, 0.0) + width
            roles.setdefault(links, flow.role)
    routes = [Route(s, width, math.fsum(map(delay, s)), roles[s]) for s, width in widths.items()]
    timely = [route.bandwidth for route in routes if not is_late(route.delay, link.max_delay)]
    supplied, in_time = min(link.bandwidth, sum(widths.values())), min(link.bandwidth, sum(timely))
    whole = in_time if request.splittable else min(in_time, max(timely, default=0.0))
    late, split = (
        gap if gap > ROUNDING * link.bandwidth else 0.0
        for gap in (supplied - in_time, in_time - whole)
    )
    return Service(request, index, source, routes, late, split)


def _carried(flow: Flow, source: int, view: View) -> Iterator[tuple[tuple[int, ...], float]]:
    """A flow's ways from end to end, with what each carries.

    Nothing says which detour around one link feeds which around the next. So the slowest are
    taken to feed the slowest, which is the worst case.
    """
    network, down = view.network, view.down_links
    path = flow.path if flow.path[0] == source else flow.path[::-1]
    links = network.cached_links_of(path)
    if down.isdisjoint(links):
        yield links, flow.bandwidth
        return
    ways = {
        link: _ways_around(flow, link, site, view)
        for link, site in zip(links, network.sites_of(path), strict=False)
        if link in down
    }
    left, dust = flow.bandwidth, 1e-12 * flow.bandwidth
    while left > dust and all(ways.values()):
        width = min(left, *(own[-1][0] for own in ways.values()))
        yield tuple(s for k in links for s in (ways[k][-1][1] if k in ways else (k,))), width
        left -= width
        for own in ways.values():
            room, way = own.pop()
            if room - width > dust:
                own.append((room - width, way))


def _ways_around(
    flow: Flow, link: int, site: int, view: View
) -> list[tuple[float, tuple[int, ...]]]:
    """The bandwidth and links of each working detour from this site on, the fastest last."""
    network, found = view.network, []
    for detour in flow.detours:
        links = network.cached_links_of(detour.path)
        if detour.around == link and detour.bandwidth and view.down_links.isdisjoint(links):
            forward = network.sites_of(detour.path)[0] == site
            found.append((detour.bandwidth, links if forward else links[::-1]))
    return sorted(found, key=lambda way: -sum(map(network.delay.item, way[1])))
