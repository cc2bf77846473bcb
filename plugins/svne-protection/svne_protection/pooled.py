"""Backup pools that are set aside before any request, and shared by all single failures.

pools.py plans the pools, admission.py routes a request within them, and restoration.py lays the
detours at a failure.
"""

from svne_framework import (
    Allocation,
    Event,
    Flow,
    LinkEmbedder,
    Paths,
    Placement,
    RecoveryPolicy,
    Request,
    View,
    option,
)

from .admission import Admission
from .reservations import pool_state
from .restoration import Crossings, Detours, crossings_of, restore
from .routing import refusal, widest_first

CITATION = (
    "after Guo, Wang, Moessner and Tafazolli, Shared backup network provision, 2011 "
    "(from its summary)"
)
# The default number of disjoint candidate detours for each link.
DETOURS = 8


class PooledEmbedder(LinkEmbedder):
    """Routes within primary shares that one LP has sized to fit around their links."""

    name = "pooled"
    citation = CITATION
    default_recovery = "pooled"
    detours: int = option(DETOURS, "the most disjoint candidate detours of a link", minimum=1)

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Route one virtual link after another, widest first. The first call plans the pools.

        Args:
            request: The request to route.
            hosts: The host of each virtual node.
            view: The network's present state.
            paths: The source of further candidate detours for the plan.

        Returns:
            The primary flows.

        Raises:
            Rejection: A virtual link does not fit what the pools protect.
            SolverError: The pools could not be planned.
        """
        state = pool_state(view, paths, self.detours)
        ends = request.ends(hosts)
        admission = Admission(view, state, request.splittable)
        for index, link in widest_first(request):
            if not admission.carry(index, link, ends[index]):
                raise refusal(view, link, ends[index], "does not fit what the pools protect")
        if admission.reservations:
            state.reservations[request.id] = admission.reservations
        return admission.flows


class PooledRecovery(RecoveryPolicy):
    """Sends a failed link's flows over its planned detours, within the pools."""

    name = "pooled"
    citation = CITATION
    triggers = ("failure", "repair")

    def setup(self) -> None:
        """Start a run with no requests and no detours."""
        self._crossings: dict[str, Crossings] = {}
        self._detours: Detours = {}

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        """Lay all detours anew, so that overlapping failures leave nothing behind.

        Args:
            event: The failure or the repair. Only the links that are now down matter.
            view: The network's state after the event.
            paths: The source of candidate detours, if the pools are not planned yet.

        Returns:
            The new allocation of each request whose detours have changed, by its id.

        Raises:
            SolverError: The pools could not be planned.
        """
        # Only detours ever change, so a request's crossings hold for its lifetime.
        self._crossings = {
            request_id: self._crossings.get(request_id) or crossings_of(view, embedding.allocation)
            for request_id, embedding in view.embeddings.items()
        }
        detours = restore(view, pool_state(view, paths, DETOURS), self._crossings, self._detours)
        changes: dict[str, Allocation | None] = {}
        for request_id, embedding in view.embeddings.items():
            before = self._detours.get(request_id, {})
            after = detours.get(request_id, {})
            if after != before:
                flows = list(embedding.allocation.flows)
                for position in after | before:
                    flows[position] = flows[position].with_detours(tuple(after.get(position, ())))
                changes[request_id] = Allocation(embedding.allocation.hosts, tuple(flows))
        self._detours = detours
        return changes
