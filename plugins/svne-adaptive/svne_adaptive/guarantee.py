"""`shared`: whatever is admitted survives any one failure, in full. `plans` has the invariant."""

from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta

from svne_framework import (
    Allocation,
    Flow,
    Network,
    Paths,
    Placement,
    Rejection,
    Request,
    View,
    option,
)
from svne_framework.toolkit import Floats, advice_in

from .embedding import AdaptiveEmbedder
from .plans import Plans
from .restorations import Exposure, loads_of
from .risks import KINDS, Risks
from .tolerances import CLEARLY_MORE

# Routings tried for a request. Each relieves one link; the limit only bounds the time spent.
REROUTES = 4
_KIND = "|".join(KINDS)
Kinds = Annotated[
    str, Meta(pattern=f"^({_KIND})([, ]+({_KIND}))*$", description="a list of link, group and node")
]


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
    """Admits a request only if any one failure can afterwards be restored in full."""

    name = "shared"
    default_recovery = "shared"
    against: Kinds = option("link", "what may fail: any of link, group and node, with commas")
    bridges: Literal["refuse", "expose"] = option(
        "refuse", "what a bridge, or a cut node or group, would cut off: refuse it, or admit it"
    )
    expose: bool = option(False, "admit those, and also virtual nodes that have no other host")

    def setup(self) -> None:
        self._named: set[int] = set()

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        network, room, plans = view.network, view.primary_room.copy(), self._plans(view)
        flows = self.flows_within(room, request, hosts, view)
        avoids_bridges = plans.risks.single and self.bridges == "refuse" and not self.expose
        for _ in range(REROUTES):
            added = loads_of(network, flows)
            # A simple path crosses a bridge only if every path does.
            if avoids_bridges and (crossed := network.bridges.intersection(added)):
                detail = f"nothing can protect {network.link_name(min(crossed))}"
                raise Rejection("bridge", f"{detail}; shared.bridges=expose accepts that risk")
            self.refuse_waste(request, flows, view)
            if not (weakness := plans.admit(request, Allocation(hosts, tuple(flows)))):
                self._name_exposure(request, plans)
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

    def _name_exposure(self, request: Request, plans: Plans) -> None:
        """Each risk once, with the first request that it threatens."""
        for risk in plans.exposed_to(request.id) if self.expose or self.bridges == "expose" else ():
            if risk not in self._named:
                self._named.add(risk)
                kind, name, *_ = plans.risks.all[risk]
                _tell(f"request {request.id!r}, and maybe more, is exposed to {kind} {name}")

    def _plans(self, view: View) -> Plans:
        if Promise.KEY not in view.blackboard:
            kinds = self.against.replace(",", " ").split()
            if "group" in kinds and not view.network.groups:
                _tell(
                    "the network has no risk groups to guard against; name them in substrate.groups"
                )
            exposure = Exposure(self.expose or self.bridges == "expose", self.expose)
            plans = Plans(Risks(view.network, kinds), exposure)
            view.blackboard[Promise.KEY] = Promise(plans, {})
            advice_in(view).reserve = _reserve(view.network)
        promise: Promise = view.blackboard[Promise.KEY]
        promise.to_change().catch_up(view, promise.away)
        return promise.plans


def _reserve(network: Network) -> Floats:
    """A site of d links must keep 1/d of each for the loss of another. One of 1 link cannot."""
    degree = np.maximum(network.at_nodes(np.ones(len(network.ends))), 2.0)
    return np.asarray(network.bandwidth / degree[network.ends].min(axis=1))


def _tell(note: str) -> None:
    from svne_framework.reports import report_notes

    report_notes([f"shared: {note}"])
