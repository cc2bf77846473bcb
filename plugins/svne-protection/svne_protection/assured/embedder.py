"""The link embedder `assured`."""

import math

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Rejection, Request, View, option
from svne_framework.toolkit import advice_in, fewest_hops

from ..routing import widest_first
from .bound import Bound
from .draft import Draft
from .risks import Risks
from .standbys import Standbys

# The hops that a primary flow adds to avoid one link of average hazard. The first saves bandwidth.
# The second takes the most reliable paths, whatever they cost.
THRIFTY = 0.5
CAUTIOUS = 1000.0
# The node embedder is told that standbys will need this share of each link. Found by trial.
RESERVE = 0.25
# Rounding must not refuse a request that reaches its target exactly.
ROUNDING = 1e-14


class AssuredEmbedder(LinkEmbedder):
    """Adds standby paths until a request provably reaches its availability, or refuses it."""

    name = "assured"
    standbys: int = option(3, "the most standby paths of a virtual link", minimum=0, maximum=6)
    mtbf: float = option(0.0, "the MTBF of a link without its own; 0 if it never fails", minimum=0)
    mttr: float = option(0.0, "the MTTR of anything that has only an MTBF", minimum=0)
    thrift: float = option(
        1.2, "how readily a full network refuses costly standbys; 0 accepts all", minimum=0
    )

    def setup(self) -> None:
        """Leave the risks to be listed once the network is known."""
        self._risks: Risks | None = None
        self._has_seen_targets = False

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Route a request over reliable paths, with as few standbys as its target needs.

        Args:
            request: The request to route. Without an `availability`, it gets no standby.
            hosts: The host of each virtual node.
            view: The network's present state.
            paths: Unused, as the search for reliable paths is its own.

        Returns:
            The primary flows, and the standbys, whose role is "backup".

        Raises:
            Rejection: A virtual link does not fit, the target was not reached or costs too much,
                or no failure rates are known.
        """
        if self._risks is None:
            self._risks = Risks(view.network, self.mtbf, self.mttr)
        risks = self._risks
        if not request.availability:
            return _with_primaries(request, hosts, view, risks, THRIFTY).flows()
        if not self._has_seen_targets:
            self._has_seen_targets = True
            advice_in(view).reserve = RESERVE * view.network.bandwidth
            _report_missing_rates(risks)
        if risks.unknown:
            raise Rejection("no failure rates", risks.unknown)

        draft = self._reach(request.availability, request, hosts, view, risks)
        if any(draft.standbys.values()):
            self._require_worth(draft, view)
        return draft.flows()

    def _reach(
        self, target: float, request: Request, hosts: Placement, view: View, risks: Risks
    ) -> Draft:
        """Return flows that reach the target, or raise a Rejection with the best figure."""
        asked = f"it asks for {100 * target:.10g} %"
        enough = target - ROUNDING
        bound = Bound(risks, hosts)
        of_hosts = bound.availability([])
        if of_hosts < enough:
            reached = f"its hosts are all up for only {_percent(of_hosts)} of the time"
            raise Rejection("availability", f"{asked}, and {reached}")

        best = 0.0
        cautions = [THRIFTY, CAUTIOUS] if risks.links_differ else [THRIFTY]
        for caution in cautions:
            try:
                draft = _with_primaries(request, hosts, view, risks, caution)
            except Rejection:
                if caution == THRIFTY:
                    raise
                break
            # No path has more hops than there are sites, so a standby avoids what it can.
            standby_caution = caution / THRIFTY * view.network.sites
            availability = Standbys(draft, bound, self.standbys, standby_caution).reach(enough)
            if availability >= enough:
                return draft
            best = max(best, availability)
        raise Rejection("availability", f"{asked}, and the best paths found reach {_percent(best)}")

    def _require_worth(self, draft: Draft, view: View) -> None:
        """Refuse a request that earns much less for its bandwidth than those that are running."""
        in_use = float(view.primary.sum() + view.backup.sum())
        if not in_use:
            return
        used_share = in_use / view.network.bandwidth[: view.network.circuits].sum()
        earned = sum(view.revenue_rate(running.request) for running in view.embeddings.values())
        price = self.thrift * used_share * earned / in_use
        if view.revenue_rate(draft.request) < price * draft.booked:
            raise Rejection(
                "wasteful",
                "its standbys would take the room of requests that earn more; "
                f"{self.name}.thrift=0 accepts it",
            )


def _with_primaries(
    request: Request, hosts: Placement, view: View, risks: Risks, caution: float
) -> Draft:
    """Route each virtual link, or raise Rejection."""
    network = view.network
    ends = request.ends(hosts)
    average_hazard = risks.link_hazards.sum() / max(network.circuits, 1)
    surcharges = caution * risks.link_hazards / (average_hazard or 1.0)

    # What can go in one hop goes first, so that no longer path takes its room.
    direct = []
    others = []
    for index, link in widest_first(request):
        rooms = [view.primary_room[circuit] for circuit in network.between(*ends[index])]
        if max(rooms, default=0.0) >= link.bandwidth:
            direct.append(index)
        else:
            others.append(index)

    draft = Draft(request, hosts, view, risks)
    for index in direct + others:
        if not draft.add_primaries(index, surcharges):
            raise _no_primary(request, index, ends[index], view)
    return draft


def _no_primary(request: Request, index: int, ends: tuple[int, int], view: View) -> Rejection:
    link = request.links[index]
    name = f"virtual link {link.source}–{link.target}"
    any_link = [1.0] * len(view.network.ends)
    if not fewest_hops(view.network, *ends, any_link, 1.0):
        return Rejection("no path", f"no path joins the hosts of {name}")
    if not fewest_hops(view.network, *ends, any_link, 1.0, link.max_delay):
        return Rejection("delay", f"{name} has no path within its delay bound")
    return Rejection("bandwidth", f"{name} finds too little room")


def _report_missing_rates(risks: Risks) -> None:
    from svne_framework.reports import count, report_notes  # most runs start faster without it

    if risks.unknown:
        report_notes([f"assured: no target can be checked, as {risks.unknown}"])
    elif risks.without_rates:
        parts = ", ".join(count(number, kind) for kind, number in risks.without_rates.items())
        report_notes([f"assured: without an mtbf, and so taken never to fail: {parts}"])


def _percent(availability: float) -> str:
    """Write an availability with a few digits after its nines, rounded down."""
    if availability >= 1:
        return "100 %"
    decimals = min(12, max(1, math.ceil(-math.log10(1 - availability))))
    scale = 10**decimals
    rounded_down = math.floor(100 * availability * scale + 1e-3) / scale
    return f"{rounded_down:.{decimals}f}".rstrip("0").rstrip(".") + " %"
