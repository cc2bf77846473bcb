"""The link embedder `shared`: shared backup path protection (SBPP).

Whatever it admits survives any one failure in full. The module `spare_capacity` has the invariant.
"""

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
from svne_framework.toolkit import Floats, advice_in, split_chain_bounds

from .embedding import AdaptiveEmbedder
from .protection import Exposure, Loads, link_loads
from .risks import KINDS, Risks
from .spare_capacity import ProtectionPlans
from .tolerances import CLEARLY_MORE

# Routings tried for a request. Each relieves one link; the limit only bounds the time spent.
ROUTINGS_TRIED = 4
_KIND = "|".join(KINDS)
Kinds = Annotated[
    str, Meta(pattern=f"^({_KIND})([, ]+({_KIND}))*$", description="a list of link, group and node")
]


class ProtectionState:
    """The state that `shared`'s embedder and recovery keep together on the run's blackboard.

    Attributes:
        plans: The working paths and their backups. To change them, use `writable_plans`.
        displaced: The requests that the recovery has moved off their working paths, and will move
            back. It is a dict, as a set that keeps its order.
    """

    KEY = "svne_adaptive.protection"

    def __init__(self, plans: ProtectionPlans) -> None:
        self.plans = plans
        self.displaced: dict[str, None] = {}
        self._copy_on_write = False

    def __deepcopy__(self, memo: dict[int, Any]) -> "ProtectionState":
        # `stress` copies the run for each failure and changes no plan, so copy only on a change.
        state = ProtectionState(self.plans)
        state.displaced = dict(self.displaced)
        state._copy_on_write = True
        self._copy_on_write = True
        return state

    def writable_plans(self) -> ProtectionPlans:
        """Return the plans, after making sure that no copy of the run shares them."""
        if self._copy_on_write:
            self.plans = self.plans.copy()
            self._copy_on_write = False
        return self.plans


class SharedEmbedder(AdaptiveEmbedder):
    """Admits a request only if any one failure can afterwards be restored in full.

    Args:
        seed: The seed that every strategy takes. This one draws no random numbers.
        **options: Values for `against`, `bridges` and `expose`, which are described below, and
            for the options of `AdaptiveEmbedder`.
    """

    name = "shared"
    default_recovery = "shared"
    knows_chains = True
    against: Kinds = option("link", "what may fail: any of link, group and node, with commas")
    bridges: Literal["refuse", "expose"] = option(
        "refuse", "what a bridge, or a cut node or group, would cut off: refuse it, or admit it"
    )
    expose: bool = option(False, "admit those, and also virtual nodes that have no other host")

    def setup(self) -> None:
        """Start with no risk reported to the user."""
        self._reported_risks: set[int] = set()

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Find working paths for a request, and plan its backups for every risk.

        Args:
            request: The request to route.
            hosts: The host of each of its virtual nodes.
            view: The network's present state.
            paths: The run's candidate paths, which this embedder does not use.

        Returns:
            The working flows. The backups are not booked until a failure needs them.

        Raises:
            Rejection: The request does not fit, wastes more than it earns, or would leave some
                failure that cannot be restored.
        """
        room = view.primary_room.copy()
        plans = self._current_plans(view)
        # Only the working paths keep to a split. Each backup may take all of its chain's slack.
        bounded = split_chain_bounds(request, hosts, view)
        flows = self.flows_within(room, bounded, hosts, view)
        for _ in range(ROUTINGS_TRIED):
            loads = link_loads(view.network, flows)
            if plans.risks.single_links and not self._exposes_cut_off:
                _refuse_bridges(view.network, loads)
            self.refuse_waste(request, flows, view)
            reason = plans.admit(request, Allocation(hosts, tuple(flows)))
            if reason is None:
                if self._exposes_cut_off:
                    self._report_exposure(request, plans)
                return flows

            # Move the shortfall off the link of the bottleneck that this request uses most.
            used_links = [link for link in loads if link in reason.bottleneck]
            if not used_links:
                break
            busiest = max(used_links, key=lambda link: loads[link])
            room[busiest] = max(0.0, loads[busiest] - reason.shortfall * CLEARLY_MORE)
            try:
                flows = self.flows_within(room, bounded, hosts, view)
            except Rejection:
                break
        assert reason is not None
        raise Rejection(reason.cause, reason.detail)

    @property
    def _exposes_cut_off(self) -> bool:
        return self.expose or self.bridges == "expose"

    def _report_exposure(self, request: Request, plans: ProtectionPlans) -> None:
        """Tell the user of each unprotected risk once, with the first request that it threatens."""
        for position in plans.exposed_to(request.id):
            if position not in self._reported_risks:
                self._reported_risks.add(position)
                risk = plans.risks.all[position]
                _report(
                    f"request {request.id!r}, and maybe more, is exposed to {risk.kind} {risk.name}"
                )

    def _current_plans(self, view: View) -> ProtectionPlans:
        """Return the run's plans, brought up to date with the requests that now run."""
        if ProtectionState.KEY not in view.blackboard:
            view.blackboard[ProtectionState.KEY] = ProtectionState(self._empty_plans(view.network))
            advice_in(view).reserve = _estimate_spare_capacity(view.network)
        state: ProtectionState = view.blackboard[ProtectionState.KEY]
        plans = state.writable_plans()
        plans.catch_up(view, state.displaced)
        return plans

    def _empty_plans(self, network: Network) -> ProtectionPlans:
        kinds = self.against.replace(",", " ").split()
        if "group" in kinds and not network.groups:
            _report(
                "the network has no risk groups to guard against; name them in substrate.groups"
            )
        exposure = Exposure(cut_off=self._exposes_cut_off, pinned=self.expose)
        return ProtectionPlans(Risks(network, kinds), exposure)


def _refuse_bridges(network: Network, loads: Loads) -> None:
    """Refuse a routing over a bridge. If one simple path crosses a bridge, all of them do."""
    if crossed := network.bridges.intersection(loads):
        detail = f"nothing can protect {network.link_name(min(crossed))}"
        raise Rejection("bridge", f"{detail}; shared.bridges=expose accepts that risk")


def _estimate_spare_capacity(network: Network) -> Floats:
    """Estimate the bandwidth that protection will need on each link.

    A site with d links must keep 1/d of each spare for the loss of another. A site with one link
    cannot be protected, and counts as one with two.
    """
    degree = np.maximum(network.at_nodes(np.ones(len(network.ends))), 2.0)
    return np.asarray(network.bandwidth / degree[network.ends].min(axis=1))


def _report(note: str) -> None:
    # Most runs have nothing to report, and start faster without this import.
    from svne_framework.reports import report_notes

    report_notes([f"shared: {note}"])
