"""The hybrid recovery: which flows go into HYBRID_LP_BDO, and when their detours are given back."""

from itertools import compress, count
from operator import attrgetter

from svne_framework import Allocation, Embedding, Event, Flow, Paths, RecoveryPolicy, View
from svne_framework.toolkit import NEARLY, Floats, require_solver, without_stale_detours

from .bdo import Cut, HitFlow, hybrid_lp_bdo
from .embedding import CITATION

# A shortfall of this share of a flow is only rounding.
ROUNDING = 1e-9


class HybridRecovery(RecoveryPolicy):
    """HYBRID_LP_BDO: detours around a failed link in the backup quota, highest penalty first."""

    name = "hybrid"
    citation = CITATION
    triggers = ("failure", "repair")

    def setup(self) -> None:
        """Load the LP solver, and raise SolverError if it is not installed."""
        require_solver()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        """Give back the detours that are broken or no longer needed, and lay new ones.

        Args:
            event: The failure or the repair.
            view: The network's state after the event.
            paths: The source of each link's candidate detours, D_l.

        Returns:
            The new allocation of each affected request, by its id. No request is evicted.

        Raises:
            SolverError: The solver finds no answer.
        """
        flows_by_request: dict[str, list[Flow]] = {}
        hit_flows: dict[tuple[str, int], HitFlow] = {}
        released_any = False
        for request_id in event.affected:
            embedding = view.embeddings[request_id]
            flows = list(embedding.allocation.flows)
            if _release_stale_detours(flows, view):
                released_any = True
            flows_by_request[request_id] = flows
            for position, hit_flow in _hit_flows(embedding, flows, event, view, paths):
                hit_flows[request_id, position] = hit_flow

        if hit_flows:
            room = _room_after_release(view, flows_by_request) if released_any else view.backup_room
            new_detours = hybrid_lp_bdo(view.network, list(hit_flows.values()), room)
            for (request_id, position), detours in zip(hit_flows, new_detours, strict=True):
                flow = flows_by_request[request_id][position]
                flows_by_request[request_id][position] = flow.with_detours(
                    (*flow.detours, *detours)
                )
        return {
            request_id: _allocation(view, request_id, flows)
            for request_id, flows in flows_by_request.items()
        }


def _release_stale_detours(flows: list[Flow], view: View) -> bool:
    """Remove broken and needless detours from `flows` in place, and say whether there were any."""
    released_any = False
    # Few flows have detours. This finds their positions without a Python step for each other flow.
    for position in compress(count(), map(attrgetter("detours"), flows)):
        flow = without_stale_detours(flows[position], view)
        if flow != flows[position]:
            released_any = True
        flows[position] = flow
    return released_any


def _room_after_release(view: View, flows_by_request: dict[str, list[Flow]]) -> Floats:
    """Return the backup room R_β, counting what the released detours held as free."""
    trial = view.trial()
    for request_id, flows in flows_by_request.items():
        trial.book(view.embeddings[request_id].request, _allocation(view, request_id, flows))
    return trial.view.backup_room


def _allocation(view: View, request_id: str, flows: list[Flow]) -> Allocation:
    """Return an allocation with the request's present hosts and these flows."""
    return Allocation(view.embeddings[request_id].allocation.hosts, tuple(flows))


def _hit_flows(
    embedding: Embedding, flows: list[Flow], event: Event, view: View, paths: Paths
) -> list[tuple[int, HitFlow]]:
    """List the flows that the event touches and that carry too little, with their positions.

    `flows` are the embedding's flows without their stale detours.
    """
    if not embedding.missing:
        return []
    missing = dict(embedding.missing)
    links_of = view.network.links_of
    hit_flows = []
    for position, booked in enumerate(embedding.allocation.flows):
        if booked.link not in missing:
            continue
        path_links = links_of(booked.path)
        routes = [path_links, *(links_of(detour.path) for detour in booked.detours)]
        if all(map(event.links.isdisjoint, routes)):
            continue

        flow = flows[position]
        bypassed = {link: 0.0 for link in path_links if link in view.down_links}
        for detour in flow.detours:
            bypassed[detour.around] += detour.bandwidth
        carried = min([flow.bandwidth, *bypassed.values()])
        # A standby flow may already supply part of the virtual link.
        shortfall = min(flow.bandwidth - carried, missing[flow.link])
        if shortfall <= ROUNDING * flow.bandwidth:
            continue

        missing[flow.link] -= shortfall
        wanted = carried + shortfall
        cuts = [
            Cut(link, bandwidth, paths.around(link))
            for link, bandwidth in bypassed.items()
            if bandwidth < wanted * NEARLY
        ]
        worth = view.unit_penalty(embedding.request, flow.link)
        hit_flows.append((position, HitFlow(worth, wanted, cuts)))
    return hit_flows
