"""How `pooled` routes a request within the links' primary shares."""

import math

import numpy as np

from svne_framework import Flow, Path, View, VirtualLink
from svne_framework.toolkit import NEARLY, fewest_hops

from .reservations import PoolState, Reservation

# A path is not worth a flow for less than this part of what a virtual link still needs.
LEAST_PART = 1e-3


class Admission:
    """One request's flows and reservations so far, and the room that they leave.

    A flow that may be split and has no delay bound is protected as soon as it fits the primary
    shares. Any other flow must also reserve planned detours that suit it, around each of its links.
    """

    def __init__(self, view: View, state: PoolState, splittable: bool) -> None:
        self.flows: list[Flow] = []
        self.reservations: list[Reservation] = []
        self._network = view.network
        self._planned = state.pools.detours
        self._splittable = splittable
        self._room = np.minimum(state.pools.shares - view.primary, view.primary_room).tolist()
        self._reserved = state.reserved()

    def carry(self, index: int, link: VirtualLink, ends: tuple[int, int]) -> bool:
        """Route a virtual link by filling the shortest paths in turn.

        Args:
            index: The virtual link's position in its request.
            link: The virtual link.
            ends: The hosts of its two ends.

        Returns:
            Whether all of its bandwidth found room.
        """
        needs_reservations = link.max_delay is not None or not self._splittable
        # This is the room, less the links whose detours turn out not to suit this virtual link.
        usable_room = self._room.copy()
        unrouted = link.bandwidth
        while unrouted > link.bandwidth * (1 - NEARLY):
            need = unrouted * LEAST_PART if self._splittable else unrouted
            path = fewest_hops(self._network, *ends, usable_room, need, link.max_delay)
            if path is None:
                return False
            hops = self._network.cached_links_of(path)
            bandwidth = unrouted
            if self._splittable:
                bandwidth = min(unrouted, *[usable_room[hop] for hop in hops])

            spare_by_hop = {}
            if needs_reservations:
                spare_by_hop = {hop: self._spare_detours(hop, path, link, need) for hop in hops}
            if spare_by_hop:
                protectable = {hop: sum(spare.values()) for hop, spare in spare_by_hop.items()}
                tightest = min(protectable, key=protectable.__getitem__)
                if not spare_by_hop[tightest]:
                    usable_room[tightest] = 0.0
                    continue
                if self._splittable:
                    bandwidth = min(bandwidth, protectable[tightest])

            flow = Flow(index, path, bandwidth)
            self.flows.append(flow)
            unrouted -= bandwidth
            for hop in hops:
                self._room[hop] -= bandwidth
                usable_room[hop] -= bandwidth
            for hop, spare in spare_by_hop.items():
                self._reserve(flow, hop, spare)
        return True

    def _spare_detours(
        self, hop: int, path: Path, link: VirtualLink, need: float
    ) -> dict[int, float]:
        """Return what is unreserved of each detour around `hop` that keeps the delay bound."""
        max_delay = math.inf if link.max_delay is None else link.max_delay / NEARLY
        delay_to_spare = max_delay - self._network.delay_of(path)
        spare = {}
        for position, detour in enumerate(self._planned[hop]):
            if detour.extra_delay <= delay_to_spare:
                unreserved = detour.bandwidth - self._reserved[hop, position]
                if unreserved >= need * NEARLY:
                    spare[position] = unreserved
        return spare

    def _reserve(self, flow: Flow, hop: int, spare: dict[int, float]) -> None:
        """Reserve the flow's bandwidth on the spare detours around `hop`, shortest first."""
        unprotected = flow.bandwidth
        for position, unreserved in spare.items():
            if unprotected <= 0:
                break
            bandwidth = min(unprotected, unreserved) if self._splittable else unprotected
            self.reservations.append(Reservation(flow, hop, position, bandwidth))
            self._reserved[hop, position] += bandwidth
            unprotected -= bandwidth
