"""Decides which requests a strategy sees through a stand-in, and keeps those stand-ins."""

from typing import NamedTuple

from ..contract import Network, View
from ..contract.roles import Strategy
from ..model import Embedding, Placement, Request
from ..model.values import SLACK
from ..toolkit.chains import routed_chain_links, slowest_flows, split_chain_bounds, with_link_bounds
from .ledger import Ledger
from .reservation import Booking
from .stand_in import StandIn


class Shown(NamedTuple):
    """A running request as it is, and as a strategy sees it."""

    real: Embedding
    stand_in: StandIn
    bounded: Request | None
    """The split of its chains' bounds that the stand-in has, if it has one."""
    embedding: Embedding


class Audience:
    """The requests as one link embedder or one recovery sees them.

    Args:
        strategy: It says whether it knows shared hosts and chains.
    """

    def __init__(self, strategy: Strategy) -> None:
        self._knows_shared_hosts = _declares(strategy, "knows_shared_hosts")
        self._knows_chains = _declares(strategy, "knows_chains")
        # It is replaced and never written to, so that copies of a run can share it.
        self._shown: dict[str, Shown] = {}

    def merges(self, request: Request) -> bool:
        """Tell whether the strategy must not see two nodes of this `request` on one host."""
        return request.colocate and not self._knows_shared_hosts

    def splits(self, request: Request) -> bool:
        """Tell whether the strategy sees the chains of this `request` as bounds of their links."""
        return bool(request.chains) and not self._knows_chains

    def arriving(self, request: Request, hosts: Placement, view: View) -> StandIn | None:
        """Return the stand-in of a request that is to be routed, or None if it needs none.

        Raises:
            Rejection: If no paths between these hosts keep the bound of a chain.
        """
        if self.splits(request):
            bounded = split_chain_bounds(request, hosts, view)
            return StandIn(view.network, bounded, hosts, self.merges(request))
        if self.merges(request):
            return StandIn(view.network, request, hosts, merge=True)
        return None

    def running(self, ledger: Ledger) -> dict[str, Shown]:
        """Return, by id, each running request that the strategy sees through a stand-in."""
        shown = {}
        for request_id, embedding in ledger.embeddings.items():
            if self.merges(embedding.request) or self.splits(embedding.request):
                known = self._shown.get(request_id)
                if known is None or known.real is not embedding:
                    booking = ledger.bookings[request_id]
                    known = self._show(ledger.network, booking, embedding, known)
                shown[request_id] = known
        self._shown = shown
        return shown

    def _show(
        self, network: Network, booking: Booking, embedding: Embedding, earlier: Shown | None
    ) -> Shown:
        request = booking.request
        hosts = booking.allocation.hosts
        bounded = None
        if self.splits(request):
            bounded = booking.bounded or _bounded_by_flows(network, booking)
        if earlier is not None and earlier.stand_in.fits(bounded or request, hosts):
            stand_in = earlier.stand_in
        else:
            stand_in = StandIn(network, bounded or request, hosts, self.merges(request))
        return Shown(embedding, stand_in, bounded, stand_in.shown_embedding(embedding))


def _declares(strategy: Strategy, attribute: str) -> bool:
    """Read what a strategy knows. A base class does not speak for a method that is overridden."""
    for holder in (strategy, *type(strategy).__mro__):
        if attribute in vars(holder):
            return bool(getattr(strategy, attribute))
        if "route" in vars(holder) or "recover" in vars(holder):
            return False
    return False


def with_split_kept(network: Network, booking: Booking, bounded: Request | None) -> Booking:
    """Note on a booking how its chains' bounds were split, as a strategy's plans may rely on it.

    A split that the flows do not keep is forgotten, and made anew when it is next needed.
    """
    if bounded is None:
        return booking
    routed = routed_chain_links(booking.request, booking.allocation.hosts)
    delays = slowest_flows(network, booking.allocation.flows)
    for link in routed:
        bound = bounded.links[link].max_delay
        if bound is None or delays.get(link, 0.0) > bound + SLACK * max(1.0, bound):
            return booking
    return booking._replace(bounded=bounded)


def _bounded_by_flows(network: Network, booking: Booking) -> Request:
    """Split the chains' bounds so that the present flows keep them."""
    request = booking.request
    allocation = booking.allocation
    delays = dict.fromkeys(routed_chain_links(request, allocation.hosts), 0.0)
    delays.update(slowest_flows(network, allocation.flows))
    return with_link_bounds(request, delays)
