"""What both recoveries do first: find the harm, copy the free room, take back useless detours."""

from collections.abc import Iterable
from itertools import compress, count
from operator import attrgetter

import numpy as np

from svne_framework import Allocation, Event, Flow, Network, View, VirtualNode
from svne_framework.toolkit import Floats, without_stale_detours

from .router import Router, Shares


def harmed(names: Iterable[str], view: View) -> list[str]:
    """Those of these requests that run short of bandwidth, or on a host that is down."""
    down, running = view.down_nodes, filter(None, map(view.embeddings.get, names))
    return [
        own.request.id
        for own in running
        if own.missing or (down and not down.isdisjoint(own.allocation.hosts))
    ]


def harm_is_new(event: Event, view: View, treated: Iterable[str]) -> bool:
    """Whether only the requests that this event affects need a look, and not all that run.

    That holds if nothing else is down, and the last call has mended all those that it `treated`.
    """
    alone = view.down_links <= event.links and view.down_nodes <= event.nodes
    return alone and not harmed(set(treated).difference(event.affected), view)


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
    for position in compress(count(), map(attrgetter("detours"), flows)):
        if (live := without_stale_detours(flow := flows[position], view)) is not flow:
            router.give_back((d.path, d.bandwidth) for d in flow.detours)
            router.take((d.path, d.bandwidth) for d in live.detours)
            flows[position] = live
    return flows
