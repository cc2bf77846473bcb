"""The first steps of both recoveries: find the harmed requests and the capacity that is free."""

from collections.abc import Iterable
from itertools import compress, count
from operator import attrgetter

import numpy as np

from svne_framework import Allocation, Event, Flow, Network, View, VirtualNode
from svne_framework.toolkit import Floats, without_stale_detours

from .router import PathFlows, Router


def harmed(names: Iterable[str], view: View) -> list[str]:
    """Pick from the named requests those that lack bandwidth or run on a host that is down."""
    down = view.down_nodes
    embeddings = filter(None, map(view.embeddings.get, names))  # some may have left
    return [
        embedding.request.id
        for embedding in embeddings
        if embedding.missing or (down and not down.isdisjoint(embedding.allocation.hosts))
    ]


def harm_is_new(event: Event, view: View, treated: Iterable[str]) -> bool:
    """Tell whether a recovery need look only at the requests that an event affects.

    Args:
        event: The event that the recovery is called for.
        view: The network's state after it.
        treated: The requests that the recovery's last call worked on.

    Returns:
        True if nothing else is down, and the last call restored all the requests that it treated.
    """
    nothing_else_down = view.down_links <= event.links and view.down_nodes <= event.nodes
    return nothing_else_down and not harmed(set(treated).difference(event.affected), view)


def router_for(view: View, congestion: float) -> Router:
    """Make a router over all free bandwidth of the links that are up."""
    router = Router(view.network, view.free, congestion)
    for link in view.down_links:
        # Not 0, so that the link stays unusable whatever is released on it.
        router.room[link] = -np.inf
    return router


def free_on_hosts(view: View) -> Floats:
    """Return what each node has free, with a row for a node and a column for a resource."""
    return np.column_stack([view.cpu, *view.resources.values()])


def needs_of(node: VirtualNode, network: Network) -> list[float]:
    """List a virtual node's demands in the order of the columns of `free_on_hosts`, CPU first."""
    return [node.cpu, *(node.resources.get(kind, 0.0) for kind in network.resources)]


def held_by(flows: list[Flow]) -> PathFlows:
    """List the paths on which these flows and their detours hold bandwidth."""
    paths = [(flow.path, flow.bandwidth) for flow in flows]
    detours = [(detour.path, detour.bandwidth) for flow in flows for detour in flow.detours]
    return paths + detours


def release_stale_detours(allocation: Allocation, view: View, router: Router) -> list[Flow]:
    """Take back the detours that are no longer of use.

    Args:
        allocation: A request's present allocation.
        view: The network's present state.
        router: The router that gets the detours' bandwidth back.

    Returns:
        The allocation's flows, in their order, without those detours.
    """
    flows = list(allocation.flows)
    # Few flows have detours, and `compress` skips the others faster than a Python loop.
    with_detours = compress(count(), map(attrgetter("detours"), flows))
    for position in with_detours:
        flow = flows[position]
        trimmed = without_stale_detours(flow, view)
        if trimmed is not flow:
            router.release((detour.path, detour.bandwidth) for detour in flow.detours)
            router.book((detour.path, detour.bandwidth) for detour in trimmed.detours)
            flows[position] = trimmed
    return flows
