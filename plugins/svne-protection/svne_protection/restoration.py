"""How `pooled` sends the flows of failed links over their planned detours."""

from collections import defaultdict

import numpy as np

from svne_framework import Allocation, Detour, Flow, View
from svne_framework.toolkit import NEARLY

from .reservations import DetourUse, PoolState

Crossings = dict[int, list[int]]
"""By substrate link, the positions of a request's flows that cross it."""
Detours = dict[str, dict[int, list[Detour]]]
"""The detours of each flow, by its request's id and its position."""


def crossings_of(view: View, allocation: Allocation) -> Crossings:
    """Index an allocation's flows by the substrate links that they cross."""
    crossings: Crossings = {}
    for position, flow in enumerate(allocation.flows):
        for link in view.network.cached_links_of(flow.path):
            crossings.setdefault(link, []).append(position)
    return crossings


def restore(
    view: View, state: PoolState, crossings: dict[str, Crossings], previous: Detours
) -> Detours:
    """Lay the detours around all links that are down, from scratch.

    Flows with reservations go first. The others share what is left of the planned detours.

    Args:
        view: The network's present state.
        state: The planned pools, and the reservations in them.
        crossings: The crossings of each running request, by its id.
        previous: The detours that are booked now, which the result replaces.

    Returns:
        The new detours.
    """
    if not view.down_links:
        return {}
    restoration = _Restoration(view, state, previous)
    without_reservation = []
    for request_id, position, flow, failed in _cut_flows(view, crossings):
        flow_as_admitted = flow.with_detours(())
        reservations = [
            reservation
            for reservation in state.reservations.get(request_id, ())
            if reservation.link == failed and reservation.flow == flow_as_admitted
        ]
        for reservation in reservations:
            restoration.lay(request_id, position, failed, reservation.detour, reservation.bandwidth)
        if not reservations:
            without_reservation.append((request_id, position, flow, failed))

    for request_id, position, flow, failed in without_reservation:
        unrestored = flow.bandwidth
        for detour in range(len(state.pools.detours[failed])):
            if unrestored > flow.bandwidth * (1 - NEARLY):
                unrestored -= restoration.lay(request_id, position, failed, detour, unrestored)
    return restoration.detours


def _cut_flows(view: View, crossings: dict[str, Crossings]) -> list[tuple[str, int, Flow, int]]:
    """List each crossing of a failed link: request id, the flow's position, the flow, the link."""
    failed_links = sorted(view.down_links)
    cut_flows = []
    for request_id, positions_by_link in crossings.items():
        flows = view.embeddings[request_id].allocation.flows
        for failed in failed_links:
            for position in positions_by_link.get(failed, ()):
                cut_flows.append((request_id, position, flows[position], failed))
    return cut_flows


class _Restoration:
    """The detours laid so far, and what they leave of the pools and the planned detours."""

    def __init__(self, view: View, state: PoolState, previous: Detours) -> None:
        self.detours: Detours = {}
        self._planned = state.pools.detours
        self._taken: DetourUse = defaultdict(float)
        pools = view.network.bandwidth - np.maximum(state.pools.shares, view.primary)
        # Another link embedder may have left standby flows in the pools. They are what remains of
        # the backup bandwidth without the previous detours.
        standby = view.backup.copy()
        for request_id, detours_by_flow in previous.items():
            if request_id not in view.embeddings:
                continue
            for detours in detours_by_flow.values():
                for detour in detours:
                    standby[list(view.network.cached_links_of(detour.path))] -= detour.bandwidth
        self._pool_room: list[float] = (pools - np.maximum(standby, 0.0)).tolist()
        for link in view.down_links:
            self._pool_room[link] = 0.0

    def lay(self, request_id: str, position: int, failed: int, detour: int, wanted: float) -> float:
        """Put up to `wanted` of a flow on one planned detour, and return how much fitted."""
        planned = self._planned[failed][detour]
        spare = planned.bandwidth - self._taken[failed, detour]
        bandwidth = min(wanted, spare, *[self._pool_room[link] for link in planned.links])
        if bandwidth <= wanted * (1 - NEARLY):
            return 0.0
        self._taken[failed, detour] += bandwidth
        for link in planned.links:
            self._pool_room[link] -= bandwidth
        detours_by_flow = self.detours.setdefault(request_id, {})
        detours_by_flow.setdefault(position, []).append(Detour(failed, planned.path, bandwidth))
        return bandwidth
