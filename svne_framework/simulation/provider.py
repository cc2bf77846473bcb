"""The infrastructure provider: asks its strategies for proposals and hands them to the ledger."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Self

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
from ..model import Allocation, Placement, Request
from ..registry.policy import Policy
from .blame import blame
from .booking import Booking, ResourceError, ViolationError, check_placement, make_booking, rebook
from .candidates import Candidates
from .ledger import Ledger

MOST_PLACEMENTS = 1_000
Choice = Sequence[int] | Rejection | None
"""Hosts or a refusal from outside the run; None asks the node embedder."""


class Provider:
    """One run's instances of a policy's strategies. A class that fills two roles is made once."""

    def __init__(self, policy: Policy, seed: int) -> None:
        instances: dict[type, Any] = {}
        for entry in policy.entries:
            if entry.provided not in instances:
                keys = options_of(entry.provided)
                options = {key: policy.options[f"{entry.name}.{key}"] for key in keys}
                try:
                    instances[entry.provided] = entry.provided(seed, **options)
                except Exception as error:
                    blame(error, entry, "its setup", 0)
        self.entries = policy.entries
        node, link, selector, recovery = (instances[e.provided] for e in policy.entries)
        self.node_embedder: NodeEmbedder = node
        self.link_embedder: LinkEmbedder = link
        self.recovery: RecoveryPolicy = recovery
        self._selector: PathSelector = selector
        self.paths = Candidates(selector, policy.entries[2])
        self._blackboard: dict[str, Any] = {}
        self.first_placement: Placement | None = None
        """Of the last request, so that its refusal can be explained."""

    def fork(self, time: float) -> Self:
        """A provider whose strategies remember what these do, and from now on go their own way."""
        twin, memo = copy.copy(self), dict[int, Any]()
        roles = ("node_embedder", "link_embedder", "_selector", "recovery")
        for role, entry in zip(roles, self.entries, strict=True):
            if role != "_selector" or not self._selector.static:
                try:
                    setattr(twin, role, copy.deepcopy(getattr(self, role), memo))
                except Exception as error:
                    blame(error, entry, "being copied with copy.deepcopy", time)
        try:
            twin._blackboard = copy.deepcopy(self._blackboard, memo)
        except Exception as error:
            blame(error, self.entries[1], "the blackboard being copied with copy.deepcopy", time)
        if not self._selector.static:
            twin.paths = Candidates(twin._selector, self.entries[2])
        return twin

    def view(self, ledger: Ledger) -> View:
        """What strategies see of a ledger."""
        return View(ledger, lambda: Sandbox(ledger, self), self._blackboard)

    def admit(self, request: Request, ledger: Ledger, choice: Choice = None) -> Booking | Rejection:
        """Book the first placement that can be routed, or give the best placement's refusal."""
        view, subject = self.view(ledger), f"request {request.id!r}"
        self.first_placement = None
        if not view.eligible(request).any(axis=1).all():
            return _no_host(request, view)
        if isinstance(choice, Rejection):
            return choice
        self.paths.look_at(view, subject)
        refusal, joint = None, self.entries[0].provided is self.entries[1].provided
        routed_on = view if joint else None  # another strategy must not see this one's graph
        try:
            for hosts in self.placements(request, view, choice):
                self.first_placement = self.first_placement or hosts
                try:
                    routed_on = routed_on or view.__copy__()
                    flows = self.link_embedder.route(request, hosts, routed_on, self.paths)
                    if flows is None:
                        raise ViolationError("route() returned None; to refuse, raise Rejection")
                    booking = make_booking(ledger.network, request, hosts, flows)
                    ledger.admit(booking)
                except Rejection as rejection:
                    refusal = refusal or rejection.with_traceback(None)
                except (Exception, SystemExit) as error:
                    blame(error, self.entries[1], subject, view.time)
                else:
                    return booking
        except Rejection as rejection:
            refusal = refusal or rejection.with_traceback(None)
        return refusal or Rejection("no placement")

    def placements(
        self, request: Request, view: View, given: Sequence[int] | None
    ) -> Iterator[Placement]:
        """The node embedder's proposals, checked."""
        network, eligible = view.network, view.eligible(request)
        try:
            proposals = self.node_embedder.place(request, view) if given is None else [given]
            for proposal in islice(proposals or (), MOST_PLACEMENTS):
                hosts = check_placement(network, request, proposal)
                for row, host in enumerate(hosts):
                    if not eligible.item(row, host):
                        fault = (
                            "is down"
                            if host in view.down_nodes
                            else "lacks the CPU or another resource"
                        )
                        raise ViolationError(
                            f"it overbooks host {network.ids[host]!r}, which {fault}; "
                            "choose from view.eligible(request)"
                        )
                yield hosts
        except Rejection:
            raise
        except (Exception, SystemExit) as error:
            blame(error, self.entries[0], f"request {request.id!r}", view.time)

    def recover(self, event: Event, ledger: Ledger) -> dict[str, Booking | None]:
        """Run the recovery, if this kind of event triggers it, and book its changes."""
        if event.kind not in self.recovery.triggers:
            return {}
        view, subject = self.view(ledger), f"a {event.kind}"
        if event.affected:
            subject += f" that affects request {event.affected[0]!r}"
        self.paths.look_at(view, subject)
        changes: dict[str, Booking | None] = {}
        try:
            proposals = self.recovery.recover(event, view, self.paths)
            if not isinstance(proposals, Mapping):
                raise ViolationError("recover() must return a dict; return {} to change nothing")
            context = subject
            for name, allocation in proposals.items():
                subject = f"request {name!r}"
                if (old := ledger.bookings.get(name)) is None:
                    raise ViolationError("that request is not running")
                if allocation is None:
                    changes[name] = None
                elif allocation != old.allocation:
                    changes[name] = rebook(ledger.network, old.request, old, allocation)
            subject = context
            if changes:
                ledger.apply(changes)
        except ResourceError as error:
            if self.recovery.weighs_resources:
                blame(error, self.entries[3], subject, view.time)
            return {}
        except (Exception, SystemExit) as error:
            blame(error, self.entries[3], subject, view.time)
        return changes


class Sandbox:
    """The `Trial` of a view."""

    def __init__(self, ledger: Ledger, provider: Provider) -> None:
        self._ledger, self._provider = ledger.copy(), provider
        self._ledger.lift_primary_quota()

    @property
    def view(self) -> View:
        """See `Trial`."""
        return self._provider.view(self._ledger)

    def release(self, request_id: str) -> None:
        """See `Trial`."""
        self._ledger.apply({request_id: None})

    def book(self, request: Request, allocation: Allocation) -> None:
        """See `Trial`."""
        old = self._ledger.bookings.get(request.id)
        booking = rebook(self._ledger.network, request, old, allocation)
        self._ledger.apply({request.id: booking}, hosts_may_be_down=True)

    def embed(self, request: Request) -> Allocation | None:
        """See `Trial`."""
        paths = self._provider.paths
        outer = paths.view, paths.subject
        outcome = self._provider.admit(request, self._ledger)
        paths.look_at(*outer)
        return None if isinstance(outcome, Rejection) else outcome.allocation


def _no_host(request: Request, view: View) -> Rejection:
    row = int(view.eligible(request).any(axis=1).argmin())
    node, allowed = request.nodes[row], view.network.allowed(request)[row].nonzero()[0].tolist()
    if not allowed:
        return Rejection("location", f"no host is within the bounds of virtual node {node.id!r}")
    if view.down_nodes.issuperset(allowed):
        return Rejection("host down", f"every host allowed for virtual node {node.id!r} is down")
    lacks = {"cpu": (node.cpu, view.cpu)}
    lacks |= {k: (need, view.resources.get(k, 0 * view.cpu)) for k, need in node.resources.items()}
    for kind, (need, free) in lacks.items():
        if free[best := max(allowed, key=free.item)] < need:
            return Rejection(
                kind,
                f"virtual node {node.id!r} needs {need:.4g} {'CPU' if kind == 'cpu' else kind}; "
                f"the most free on an allowed host is {free[best]:.4g}, "
                f"on {view.network.ids[best]!r}",
            )
    return Rejection("resources", f"no allowed host has all that virtual node {node.id!r} needs")
