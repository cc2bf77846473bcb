"""What the `pooled` embedder and recovery share during a run: the plan and its reservations."""

from collections import defaultdict
from typing import NamedTuple

from svne_framework import Flow, Paths, View

from .pools import Pools, plan_pools

BLACKBOARD_KEY = "svne-protection.pooled"

DetourUse = defaultdict[tuple[int, int], float]
"""The bandwidth taken of each planned detour, by its link and its position among that link's."""


class Reservation(NamedTuple):
    """Part of a planned detour, kept for a flow that is unsplittable or bounded in delay.

    Attributes:
        flow: The flow that it is kept for.
        link: The link whose failure it is kept for.
        detour: The position of the detour among that link's planned ones.
        bandwidth: How much of the detour is kept.
    """

    flow: Flow
    link: int
    detour: int
    bandwidth: float


class PoolState(NamedTuple):
    """The planned pools, and the reservations of each running request by its id."""

    pools: Pools
    reservations: dict[str, list[Reservation]]

    def reserved(self) -> DetourUse:
        """Return how much of each planned detour is reserved, over all requests."""
        reserved: DetourUse = defaultdict(float)
        for reservations in self.reservations.values():
            for reservation in reservations:
                reserved[reservation.link, reservation.detour] += reservation.bandwidth
        return reserved


def pool_state(view: View, paths: Paths, disjoint: int) -> PoolState:
    """Return the run's state, without the reservations of requests that have left.

    Args:
        view: The network's present state, on whose blackboard the result is kept.
        paths: The path selector's candidate detours, for the first call, which plans the pools.
        disjoint: The most link-disjoint candidate detours of a link, likewise.

    Raises:
        SolverError: The pools could not be planned.
    """
    if BLACKBOARD_KEY not in view.blackboard:
        view.blackboard[BLACKBOARD_KEY] = PoolState(plan_pools(view, paths, disjoint), {})
    state: PoolState = view.blackboard[BLACKBOARD_KEY]
    for request_id in state.reservations.keys() - view.embeddings.keys():
        del state.reservations[request_id]
    return state
