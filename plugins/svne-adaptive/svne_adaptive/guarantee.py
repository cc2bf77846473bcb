"""`shared`: whatever is admitted survives any one failure, in full. `plans` has the invariant."""

from typing import Any, Literal

from svne_framework import Allocation, Flow, Paths, Placement, Rejection, Request, View, option

from .embedding import AdaptiveEmbedder
from .plans import Plans
from .restoring import loads_of
from .risks import Risks
from .tolerances import CLEARLY_MORE

# Routings tried for a request. Each relieves one link; the limit only bounds the time spent.
REROUTES = 4


class Promise:
    """What the embedder leaves on the blackboard for the recovery."""

    KEY = "svne_adaptive.promise"

    def __init__(self, plans: Plans, away: dict[str, None], borrowed: bool = False) -> None:
        self.plans, self._borrowed = plans, borrowed
        self.away = away
        """The requests that the recovery has moved, and will bring home."""

    def __deepcopy__(self, memo: dict[int, Any]) -> "Promise":
        # `stress` copies the run for each failure and changes no plan, so copy only on a change.
        self._borrowed = True
        return Promise(self.plans, dict(self.away), borrowed=True)

    def to_change(self) -> Plans:
        """The plans, which no copy of the run sees."""
        if self._borrowed:
            self.plans, self._borrowed = self.plans.copy(), False
        return self.plans


class SharedEmbedder(AdaptiveEmbedder):
    """Admits a request only if any single link failure can afterwards be restored in full."""

    name = "shared"
    default_recovery = "shared"
    bridges: Literal["refuse", "expose"] = option(
        "refuse", "a link that must cross a bridge: refuse it, or leave it unprotected there"
    )

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        network, room, plans = view.network, view.primary_room.copy(), self._plans(view)
        flows = self.flows_within(room, request, hosts, view)
        for _ in range(REROUTES):
            added = loads_of(network, flows)
            # A simple path crosses a bridge only if every path does.
            if self.bridges == "refuse" and (crossed := network.bridges.intersection(added)):
                detail = f"nothing can protect {network.link_name(min(crossed))}"
                raise Rejection("bridge", f"{detail}; shared.bridges=expose accepts that risk")
            self.refuse_waste(request, flows, view)
            if not (weakness := plans.admit(request, Allocation(hosts, tuple(flows)))):
                return flows
            refusal = Rejection(weakness.cause, weakness.detail)
            # Move that much off the link of the cut that this request uses most.
            if not (used := [link for link in added if link in weakness.cut]):
                break
            culprit = max(used, key=added.__getitem__)
            room[culprit] = max(0.0, added[culprit] - weakness.short * CLEARLY_MORE)
            try:
                flows = self.flows_within(room, request, hosts, view)
            except Rejection:
                break
        raise refusal

    def _plans(self, view: View) -> Plans:
        if Promise.KEY not in view.blackboard:
            plans = Plans(Risks(view.network), self.bridges == "expose")
            view.blackboard[Promise.KEY] = Promise(plans, {})
        promise: Promise = view.blackboard[Promise.KEY]
        promise.to_change().catch_up(view, promise.away)
        return promise.plans
