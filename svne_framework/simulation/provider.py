"""The infrastructure provider: asks its strategies for proposals and hands them to the ledger."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Self

from msgspec.structs import replace

from ..contract import (
    Event,
    LinkEmbedder,
    NodeEmbedder,
    PathSelector,
    RecoveryPolicy,
    Rejection,
    View,
)
from ..contract.options import options_of
from ..model import Allocation, Flow, Placement, Request
from ..registry import Entry
from ..registry.policy import Policy
from .audience import Audience, Shown, with_split_kept
from .blame import blame
from .booking import check_placement, check_shared_hosts, make_booking, rebook
from .candidates import Candidates
from .ledger import Ledger
from .no_host import no_host_rejection
from .reservation import Booking, ChainError, ResourceError, ViolationError
from .sandbox import Sandbox
from .stand_in import StandIn
from .strategy_reports import report_of

# A node embedder may yield placements without end.
MOST_PLACEMENTS = 1_000

Choice = Sequence[int] | Rejection | None
"""Hosts or a refusal from outside the run; None asks the node embedder."""


class Provider:
    """One run's instances of a policy's strategies. A class that fills two roles is made once.

    Args:
        policy: The strategies' classes and their options.
        seed: The seed of the strategies' random numbers.
    """

    def __init__(self, policy: Policy, seed: int) -> None:
        instances: dict[type, Any] = {}
        for entry in policy.entries:
            if entry.provided not in instances:
                instances[entry.provided] = _make_strategy(entry, policy, seed)
        self.entries = policy.entries
        self._node_entry, self._link_entry, self._path_entry, self._recovery_entry = policy.entries
        self.node_embedder: NodeEmbedder = instances[self._node_entry.provided]
        self.link_embedder: LinkEmbedder = instances[self._link_entry.provided]
        self.recovery: RecoveryPolicy = instances[self._recovery_entry.provided]
        self._selector: PathSelector = instances[self._path_entry.provided]
        self.paths = Candidates(self._selector, self._path_entry)
        self._blackboard: dict[str, Any] = {}
        self.first_placement: Placement | None = None
        """The first placement of the latest request, with which a refusal can be explained."""
        self._link_audience = Audience(self.link_embedder)
        self._recovery_audience = Audience(self.recovery)
        # Until a request has shared hosts or chains, no time is spent on stand-ins.
        self._needs_stand_ins = False

    def fork(self, time: float) -> Self:
        """Return a provider with copies of these strategies, and of all that they remember."""
        # With one memo for all copies, what the strategies share stays shared.
        memo: dict[int, Any] = {}

        def copy_of(value: Any, entry: Entry, subject: str = "being copied") -> Any:
            try:
                return copy.deepcopy(value, memo)
            except Exception as error:
                blame(error, entry, f"{subject} with copy.deepcopy", time)

        forked = copy.copy(self)
        forked.node_embedder = copy_of(self.node_embedder, self._node_entry)
        forked.link_embedder = copy_of(self.link_embedder, self._link_entry)
        # A static selector's paths never change, so all forks share it and its cache.
        if not self._selector.static:
            forked._selector = copy_of(self._selector, self._path_entry)
            forked.paths = Candidates(forked._selector, self._path_entry)
        forked._link_audience = copy.copy(self._link_audience)
        forked._recovery_audience = copy.copy(self._recovery_audience)
        forked.recovery = copy_of(self.recovery, self._recovery_entry)
        forked._blackboard = copy_of(
            self._blackboard, self._link_entry, "the blackboard being copied"
        )
        return forked

    def view(self, ledger: Ledger, audience: Audience | None = None) -> View:
        """Return the read-only picture of a ledger that strategies get.

        Args:
            ledger: The state of the network.
            audience: The strategy that looks, if it may need stand-ins of the running requests.
        """
        state = ledger
        if audience is not None and self._needs_stand_ins:
            state = copy.copy(ledger)
            state.embeddings = dict(ledger.embeddings)
            for request_id, shown in audience.running(ledger).items():
                state.embeddings[request_id] = shown.embedding
        return View(state, lambda: Sandbox(ledger, self, audience), self._blackboard)

    def reports(self, time: float) -> dict[str, dict[str, Any]]:
        """Return the figures of each strategy that reports any, by its name, at the run's end."""
        strategies = (self.node_embedder, self.link_embedder, self._selector, self.recovery)
        reports: dict[str, dict[str, Any]] = {}
        asked = set()
        for entry, strategy in zip(self.entries, strategies, strict=True):
            if entry.provided in asked:
                continue
            asked.add(entry.provided)
            try:
                figures = report_of(strategy)
            except Exception as error:
                blame(error, entry, "its report", time)
            if figures:
                # Two strategies of different roles may share a name.
                reports.setdefault(entry.name, {}).update(figures)
        return reports

    def admit(self, request: Request, ledger: Ledger, choice: Choice = None) -> Booking | Rejection:
        """Book a request on the first of its placements that the link embedder can route.

        Args:
            request: The request that has arrived.
            ledger: Where to book it.
            choice: Hosts or a refusal in place of the node embedder's proposals.

        Returns:
            The booking, or else the first refusal, which is that of the best placement.
        """
        if request.colocate or request.chains:
            self._needs_stand_ins = True
        is_joint = self._node_entry.provided is self._link_entry.provided
        view = self.view(ledger, self._link_audience if is_joint else None)
        self.first_placement = None
        every_node_has_a_host = view.eligible(request).any(axis=1).all()
        if not every_node_has_a_host:
            return no_host_rejection(request, view)
        if isinstance(choice, Rejection):
            return choice

        subject = f"request {request.id!r}"
        self.paths.look_at(view, subject)
        # A strategy may write on its view's graph, so two strategies never share a view.
        routing_view = view if is_joint else None
        to_place = request
        if is_joint and choice is None and self._link_audience.merges(request):
            to_place = replace(request, colocate=False)  # it may route while it places
        first_refusal = None
        try:
            for hosts in self.placements(to_place, view, choice):
                if not self.first_placement:
                    self.first_placement = hosts
                if routing_view is None and self._needs_stand_ins:
                    routing_view = self.view(ledger, self._link_audience)
                elif routing_view is None:
                    routing_view = view.__copy__()  # this late, it shares what `place` computed
                try:
                    return self._route_and_book(request, hosts, routing_view, ledger)
                except Rejection as rejection:
                    # Its traceback would keep the strategy's local variables alive.
                    first_refusal = first_refusal or rejection.with_traceback(None)
                except (Exception, SystemExit) as error:
                    blame(error, self._link_entry, subject, view.time)
        except Rejection as rejection:  # from the node embedder
            first_refusal = first_refusal or rejection.with_traceback(None)
        return first_refusal or Rejection("no placement")

    def placements(
        self, request: Request, view: View, given: Sequence[int] | None
    ) -> Iterator[Placement]:
        """Check and yield the node embedder's proposals, or only the hosts that are `given`."""
        network = view.network
        eligible = view.eligible(request)
        try:
            proposals = self.node_embedder.place(request, view) if given is None else [given]
            for proposal in islice(proposals or (), MOST_PLACEMENTS):
                hosts = check_placement(network, request, proposal)
                for virtual_node, host in enumerate(hosts):
                    if not eligible.item(virtual_node, host):
                        raise _ineligible_host(host, view)
                if request.colocate:
                    check_shared_hosts(request, hosts, view)
                yield hosts
        except Rejection:
            raise
        except (Exception, SystemExit) as error:
            blame(error, self._node_entry, f"request {request.id!r}", view.time)

    def recover(self, event: Event, ledger: Ledger) -> dict[str, Booking | None] | None:
        """Run the recovery, if this kind of event triggers it, and book its changes.

        Args:
            event: What has just happened.
            ledger: Where to book the changes.

        Returns:
            By request id, each booking that changed, or None for a request that was evicted.
            None in place of the dict means that the recovery's answer was set aside.
        """
        if event.kind not in self.recovery.triggers:
            return {}
        view = self.view(ledger, self._recovery_audience)
        stand_ins = self._recovery_audience.running(ledger) if self._needs_stand_ins else {}
        event_subject = f"a {event.kind}"
        if event.affected:
            event_subject += f" that affects request {event.affected[0]!r}"
        self.paths.look_at(view, event_subject)

        changes: dict[str, Booking | None] = {}
        subject = event_subject  # what an error is about
        try:
            proposals = self.recovery.recover(event, view, self.paths)
            if not isinstance(proposals, Mapping):
                raise ViolationError("recover() must return a dict; return {} to change nothing")
            for request_id, allocation in proposals.items():
                subject = f"request {request_id!r}"
                old = ledger.bookings.get(request_id)
                if old is None:
                    raise ViolationError("that request is not running")
                if allocation is None:
                    changes[request_id] = None
                elif request_id in stand_ins:
                    if allocation != stand_ins[request_id].embedding.allocation:
                        changes[request_id] = _rebook(ledger, stand_ins[request_id], allocation)
                elif allocation != old.allocation:
                    changes[request_id] = rebook(ledger.network, old.request, old, allocation)
            subject = event_subject
            if changes:
                ledger.apply(changes)
        except ResourceError as error:
            if self.recovery.weighs_resources:
                blame(error, self._recovery_entry, subject, view.time)
            # A recovery that knows only of CPU is not at fault, but its changes cannot be booked.
            return None
        except (Exception, SystemExit) as error:
            blame(error, self._recovery_entry, subject, view.time)
        return changes

    def _route_and_book(
        self, request: Request, hosts: Placement, view: View, ledger: Ledger
    ) -> Booking:
        stand_in = None
        if self._needs_stand_ins:
            stand_in = self._link_audience.arriving(request, hosts, view)
        if stand_in is None:
            booking = make_booking(
                ledger.network, request, hosts, self._route(request, hosts, view)
            )
        else:
            booking = self._book_through(stand_in, request, hosts, view)
        ledger.admit(booking)
        return booking

    def _route(self, request: Request, hosts: Placement, view: View) -> Iterable[Flow]:
        flows = self.link_embedder.route(request, hosts, view, self.paths)
        if flows is None:
            raise ViolationError("route() returned None; to refuse, raise Rejection")
        return flows

    def _book_through(
        self, stand_in: StandIn, request: Request, hosts: Placement, view: View
    ) -> Booking:
        """Have the stand-in routed, and check its flows as those of the real request."""
        shown_flows = self._route(stand_in.request, stand_in.shown_hosts(hosts), view)
        flows = stand_in.real_flows(shown_flows)
        if not self._link_audience.splits(request):
            return make_booking(view.network, request, hosts, flows)
        try:
            booking = make_booking(view.network, request, hosts, flows)
        except ChainError as error:
            # A strategy that chose its paths along with the hosts has not seen the split bounds.
            raise Rejection("delay", str(error)) from None
        return with_split_kept(view.network, booking, stand_in.source)


def _rebook(ledger: Ledger, shown: Shown, allocation: Allocation) -> Booking:
    """Check a recovery's allocation of a stand-in as one of the real request."""
    old = ledger.bookings[shown.real.request.id]
    booking = rebook(ledger.network, old.request, old, shown.stand_in.real_allocation(allocation))
    return with_split_kept(ledger.network, booking, shown.bounded)


def _make_strategy(entry: Entry, policy: Policy, seed: int) -> Any:
    options = {key: policy.options[f"{entry.name}.{key}"] for key in options_of(entry.provided)}
    try:
        return entry.provided(seed, **options)
    except Exception as error:
        blame(error, entry, "its setup", 0)


def _ineligible_host(host: int, view: View) -> ViolationError:
    fault = "is down" if host in view.down_nodes else "lacks the CPU or another resource"
    return ViolationError(
        f"it overbooks host {view.network.ids[host]!r}, which {fault}; "
        "choose from view.eligible(request)"
    )
