"""What both recoveries do first: copy the free bandwidth, and take back useless detours."""

import numpy as np

from svne_framework import Allocation, Flow, View

from .router import Router, Shares


def router_for(view: View, congestion: float) -> Router:
    """All free bandwidth. A link that is down stays unusable, whatever is given back to it."""
    router = Router(view.network, view.free, congestion)
    for link in view.down_links:
        router.room[link] = -np.inf
    return router


def shares_of(flows: list[Flow]) -> Shares:
    """All that these flows and their detours hold."""
    detours = [(detour.path, detour.bandwidth) for flow in flows for detour in flow.detours]
    return [(flow.path, flow.bandwidth) for flow in flows] + detours


def live_detours(allocation: Allocation, view: View, router: Router) -> list[Flow]:
    """The flows, without the detours whose link is repaired or that are themselves cut."""
    down, links_of, flows = view.down_links, view.network.cached_links_of, list(allocation.flows)
    for position, flow in enumerate(flows):
        if flow.detours:
            live = [
                d for d in flow.detours if d.around in down and down.isdisjoint(links_of(d.path))
            ]
            if len(live) < len(flow.detours):
                router.give_back((d.path, d.bandwidth) for d in flow.detours)
                router.take((d.path, d.bandwidth) for d in live)
                flows[position] = flow.with_detours(tuple(live))
    return flows
