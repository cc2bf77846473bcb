"""Tells whether the network or the policy is at fault where a way around a failure exists."""

from collections.abc import Mapping
from typing import NamedTuple

from svne_framework import Failure, Flow, Network, Request, View
from svne_framework.batch import Engine
from svne_framework.toolkit import delay_left, fewest_hops

from .service import ROUNDING, chain_link_delays, late_and_split, missing_bandwidth


class _Demand(NamedTuple):
    """A harmed virtual link that needs new paths between its hosts."""

    request: Request
    link: int
    ends: tuple[int, int]

    @property
    def bandwidth(self) -> float:
        """All that the virtual link needs."""
        return self.request.links[self.link].bandwidth


def has_room(view: View, harmed: Mapping[str, set[int]]) -> bool:
    """Tell whether some virtual links fit anew on the free bandwidth, within their terms.

    Args:
        view: The network after the failure and its recovery.
        harmed: The virtual links, by request. They give back what they hold; nothing else moves.

    Returns:
        True if paths were found. The search is greedy, so False proves nothing.
    """
    room = view.free.tolist()
    demands = []
    delays_of = {}
    for request_id, links in harmed.items():
        embedding = view.embeddings[request_id]
        request = embedding.request
        ends = request.ends(embedding.allocation.hosts)
        demands += [_Demand(request, link, ends[link]) for link in sorted(links)]
        delays = chain_link_delays(embedding, view)
        delays_of[request_id] = {link: delays[link] for link in delays if link not in links}
        for flow in embedding.allocation.flows:
            if flow.link in links:
                _give_back(flow, room, view)
    # The hardest go first: those that cannot be split, and among them the widest.
    demands.sort(key=lambda demand: (demand.request.splittable, -demand.bandwidth))
    return all(
        _route(demand, room, delays_of[demand.request.id], view.network) for demand in demands
    )


def _give_back(flow: Flow, room: list[float], view: View) -> None:
    """Add to `room` what a flow and its detours hold on the links that are up."""
    held = [(flow.path, flow.bandwidth)]
    held += [(detour.path, detour.bandwidth) for detour in flow.detours]
    for path, bandwidth in held:
        for link in view.network.cached_links_of(path):
            if link not in view.down_links:
                room[link] += bandwidth


def _route(demand: _Demand, room: list[float], delays: dict[int, float], network: Network) -> bool:
    """Take a demand's bandwidth from `room`, on paths of few hops, and tell whether all fitted.

    Its delay is added to the `delays` of its request's links, as they may be in one chain.
    """
    source, target = demand.ends
    if source == target:
        return False  # Only the failure of its host can harm such a link.
    max_delay = delay_left(demand.request, demand.link, delays)
    unrouted = demand.bandwidth
    negligible = ROUNDING * demand.bandwidth
    while unrouted > negligible:
        path = fewest_hops(network, *demand.ends, room, unrouted, max_delay)
        if not path and demand.request.splittable:
            path = fewest_hops(network, *demand.ends, room, negligible, max_delay)
        if not path:
            return False
        links = network.cached_links_of(path)
        bandwidth = min(unrouted, *(room[link] for link in links))
        for link in links:
            room[link] -= bandwidth
        unrouted -= bandwidth
        delays[demand.link] = max(network.delay_of(path), delays.get(demand.link, 0.0))
    return True


def does_better_without_quota(
    engine: Engine, failure: Failure, after: View, request_ids: list[str]
) -> bool:
    """Tell whether the recovery would do less harm if it could use all the free bandwidth.

    Args:
        engine: The run, before the failure.
        failure: The failure.
        after: The network after the recovery that kept to the backup quota.
        request_ids: The harmed requests to compare.
    """

    def unsupplied(view: View, request_id: str) -> float:
        embedding = view.embeddings.get(request_id)
        if embedding is None:
            return after.embeddings[request_id].request.bandwidth
        return missing_bandwidth(embedding) + sum(late_and_split(embedding, view))

    copy = engine.fork(backup_quota=False)
    copy.fail(failure)
    harm_without_quota = sum(unsupplied(copy.view, request_id) for request_id in request_ids)
    harm_with_quota = sum(unsupplied(after, request_id) for request_id in request_ids)
    return harm_without_quota < harm_with_quota * (1 - ROUNDING)
