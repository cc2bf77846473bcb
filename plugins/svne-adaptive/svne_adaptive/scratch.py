"""What both recoveries do first: copy the free bandwidth, and take back useless detours."""

import numpy as np

from svne_framework import Allocation, Flow, Network, View, VirtualNode
from svne_framework.toolkit import Floats, without_stale_detours

from .router import Router, Shares


def router_for(view: View, congestion: float) -> Router:
    """All free bandwidth. A link that is down stays unusable, whatever is given back to it."""
    router = Router(view.network, view.free, congestion)
    for link in view.down_links:
        router.room[link] = -np.inf
    return router


def hosting_room(view: View) -> Floats:
    """Shape (nodes, resources): what each node has free, CPU first."""
    return np.column_stack([view.cpu, *view.resources.values()])


def needs_of(node: VirtualNode, network: Network) -> list[float]:
    """A virtual node's demands, in the order of `hosting_room`."""
    return [node.cpu, *(node.resources.get(kind, 0.0) for kind in network.resources)]


def shares_of(flows: list[Flow]) -> Shares:
    """All that these flows and their detours hold."""
    detours = [(detour.path, detour.bandwidth) for flow in flows for detour in flow.detours]
    return [(flow.path, flow.bandwidth) for flow in flows] + detours


def live_detours(allocation: Allocation, view: View, router: Router) -> list[Flow]:
    """The flows without their stale detours, whose bandwidth goes back to the router."""
    flows = list(allocation.flows)
    for position, flow in enumerate(flows):
        if flow.detours and (live := without_stale_detours(flow, view)) is not flow:
            router.give_back((d.path, d.bandwidth) for d in flow.detours)
            router.take((d.path, d.bandwidth) for d in live.detours)
            flows[position] = live
    return flows
