"""The scratch copy of the ledger that a view hands out."""

from typing import TYPE_CHECKING

from ..contract import Rejection, View
from ..model import Allocation, Request
from .audience import Audience
from .booking import rebook
from .ledger import Ledger

if TYPE_CHECKING:
    from .provider import Provider


class Sandbox:
    """The `Trial` of a view: a private copy of the ledger for a recovery to try things on.

    A stand-in that the recovery books here is booked as a request like any other.
    """

    def __init__(self, ledger: Ledger, provider: "Provider", audience: Audience | None) -> None:
        self._provider = provider
        self._audience = audience
        self._ledger = ledger.copy()
        self._ledger.lift_primary_quota()

    @property
    def view(self) -> View:
        """The copy as it stands."""
        return self._provider.view(self._ledger, self._audience)

    def release(self, request_id: str) -> None:
        """Free all that a request holds."""
        self._ledger.apply({request_id: None})

    def book(self, request: Request, allocation: Allocation) -> None:
        """Give a request this allocation in place of what it holds."""
        old = self._ledger.bookings.get(request.id)
        if old is not None and old.request is not request:
            old = None  # a stand-in numbers its nodes and links in its own way
        booking = rebook(self._ledger.network, request, old, allocation)
        self._ledger.apply({request.id: booking}, hosts_may_be_down=True)

    def embed(self, request: Request) -> Allocation | None:
        """Book a released request with the run's embedders, or return None if they refuse it."""
        paths = self._provider.paths
        outer_view = paths.view
        outer_subject = paths.subject
        outcome = self._provider.admit(request, self._ledger)
        paths.look_at(outer_view, outer_subject)  # the recovery goes on with the same `paths`
        if isinstance(outcome, Rejection):
            return None
        return outcome.allocation
