"""The link embedder `assured`."""

import math
from typing import Any, NamedTuple

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Rejection, Request, View, option
from svne_framework.toolkit import fewest_hops

from ..routing import widest_first
from .bound import Bound
from .draft import Draft
from .risks import Risks
from .standbys import Standbys


class Attempt(NamedTuple):
    """How far paths go out of their way to be reliable.

    Attributes:
        primary_caution: The hops that a primary flow adds to avoid one link of average hazard.
        standby_caution: The hops that a standby adds to avoid a link that all other routes take.
    """

    primary_caution: float
    standby_caution: float


# The first saves bandwidth. The second takes the most reliable paths, whatever they cost.
ATTEMPTS = (Attempt(0.5, 20.0), Attempt(1e3, 1e6))
# Rounding must not refuse a request that reaches its target exactly.
ROUNDING = 1e-14


class AssuredEmbedder(LinkEmbedder):
    """Adds standby paths until a request provably reaches its availability, or refuses it."""

    name = "assured"
    standbys: int = option(3, "the most standby paths of a virtual link", minimum=0, maximum=6)
    mtbf: float = option(0.0, "the MTBF of a link without its own; 0 if it never fails", minimum=0)
    mttr: float = option(0.0, "the MTTR of anything that has only an MTBF", minimum=0)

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
            Rejection: A virtual link does not fit, the target was not reached, or no failure rates
                are known.
        """
        if self._risks is None:
            self._risks = Risks(view.network, self.mtbf, self.mttr)
        risks = self._risks
        if not request.availability:
            return _with_primaries(request, hosts, view, risks, ATTEMPTS[0]).flows()
        self._has_seen_targets = True
        if risks.unknown:
            raise Rejection("no failure rates", risks.unknown)

        target = request.availability - ROUNDING
        asked = f"it asks for {_percent(request.availability)}"
        bound = Bound(risks, hosts)
        of_hosts = bound.availability([])
        if of_hosts < target:
            reached = f"its hosts are all up for only {_percent(of_hosts)} of the time"
            raise Rejection("availability", f"{asked}, and {reached}")

        best = 0.0
        for attempt in ATTEMPTS:
            try:
                draft = _with_primaries(request, hosts, view, risks, attempt)
            except Rejection:
                if attempt is ATTEMPTS[0]:
                    raise
                break
            standbys = Standbys(draft, bound, self.standbys, attempt.standby_caution)
            availability = standbys.reach(target)
            if availability >= target:
                return draft.flows()
            best = max(best, availability)
        raise Rejection("availability", f"{asked}, and the best paths found reach {_percent(best)}")

    def report(self) -> dict[str, Any]:
        """Say how many links, sites and groups have no rate, and were taken never to fail."""
        if self._risks is None or self._risks.unknown or not self._has_seen_targets:
            return {}
        counts = self._risks.without_rates.items()
        return {f"{kind} without a rate, taken never to fail": count for kind, count in counts}


def _with_primaries(
    request: Request, hosts: Placement, view: View, risks: Risks, attempt: Attempt
) -> Draft:
    """Route each virtual link, widest first, or raise Rejection."""
    network = view.network
    average_hazard = risks.link_hazards.sum() / max(network.circuits, 1)
    surcharges = attempt.primary_caution * risks.link_hazards / (average_hazard or 1.0)
    draft = Draft(request, hosts, view, risks)
    for index, link in widest_first(request):
        if not draft.add_primaries(index, surcharges):
            name = f"virtual link {link.source}–{link.target}"
            ends = request.ends(hosts)[index]
            any_link = [1.0] * len(network.ends)
            is_joined = fewest_hops(network, *ends, any_link, 1.0)
            if is_joined and not fewest_hops(network, *ends, any_link, 1.0, link.max_delay):
                raise Rejection("delay", f"{name} has no path within its delay bound")
            raise Rejection("bandwidth", f"{name} finds too little room")
    return draft


def _percent(availability: float) -> str:
    """Write an availability with a few digits after its nines, rounded down."""
    if availability >= 1:
        return "100 %"
    decimals = min(12, max(1, math.ceil(-math.log10(1 - availability))))
    scale = 10**decimals
    rounded_down = math.floor(100 * availability * scale + 1e-3) / scale
    return f"{rounded_down:.{decimals}f}".rstrip("0").rstrip(".") + " %"
