"""Plays a workload's events in order, and reports each as a step."""

import copy
import heapq
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from ..contract import Event, Network, Paths, Rejection, View
from ..model import Embedding, Failure, Placement, Request, Workload
from ..registry.policy import Policy
from .ledger import Ledger
from .provider import Choice, Provider
from .reservation import Booking

# The order of events at equal times; file order breaks the remaining ties.
REPAIR, DEPARTURE, FAILURE, ARRIVAL = range(4)
KINDS = ("repair", "departure", "failure", "arrival")
# The index of a step whose request or failure was given from outside the workload.
NOT_IN_WORKLOAD = -1


class Hit(NamedTuple):
    """The bandwidth of one request that a failure hit, and how much of it was kept running."""

    request: Request
    affected: float
    restored: float


@dataclass(slots=True)
class Step:
    """What one event did.

    Attributes:
        time: The simulated time.
        kind: `arrival`, `departure`, `failure` or `repair`.
        index: The position of the request or the failure in the workload.
        changes: By request id, the booking that an admission or a recovery made. None stands for
            an eviction.
        affected: The ids of the requests that ran on what has failed or been repaired.
        rejection: Why an arriving request was refused, if it was.
        tried: The first placement of a request that was refused.
        hits: The traffic that a failure hit, request by request.
        response_time: The CPU seconds that the recovery took at a failure.
        set_aside: Whether the recovery's answer overbooked a further resource, and was not booked.
    """

    time: float
    kind: str
    index: int
    changes: dict[str, Booking | None] = field(default_factory=dict)
    affected: tuple[str, ...] = ()
    rejection: Rejection | None = None
    tried: Placement | None = None
    hits: tuple[Hit, ...] = ()
    response_time: float = 0.0
    set_aside: bool = False


class Engine:
    """One run in progress, which the caller advances event by event.

    Whatever calls a strategy raises StrategyError if the strategy crashes or breaks a rule, and
    SolverError if its solver fails.

    Args:
        workload: The network, its requests and its failures.
        policy: The strategies that embed and recover.
        seed: The seed of the strategies' random numbers.
    """

    def __init__(self, workload: Workload, policy: Policy, seed: int) -> None:
        self.workload = workload
        self.ledger = Ledger(Network(workload.substrate), workload.economics, policy.alpha)
        self.ledger.requests_left = len(workload.requests)
        self.provider = Provider(policy, seed)
        # A heap of (time, kind, index). Departures and repairs join it as the run goes on.
        self._queue: list[tuple[float, int, int]] = []
        for index, request in enumerate(workload.requests):
            self._queue.append((request.arrival, ARRIVAL, index))
        for index, failure in enumerate(workload.failures):
            self._queue.append((failure.time, FAILURE, index))
        heapq.heapify(self._queue)

    @property
    def view(self) -> View:
        """The network as a strategy would see it now."""
        return self.provider.view(self.ledger)

    @property
    def paths(self) -> Paths:
        """The candidate paths that a strategy would get now."""
        self.provider.paths.look_at(self.view, "a question")
        return self.provider.paths

    def fork(self, backup_quota: bool = True) -> Self:
        """Copy the run as it stands, to try something without changing the original.

        Args:
            backup_quota: If false, backups in the copy may use all bandwidth that is free.

        Returns:
            An independent engine, whose strategies remember what these do.
        """
        forked = copy.copy(self)
        forked._queue = self._queue.copy()
        forked.ledger = self.ledger.copy()
        forked.provider = self.provider.fork(self.ledger.time)
        if not backup_quota:
            forked.ledger.backup_quota = forked.ledger.network.bandwidth
        return forked

    def steps(self, until: float = math.inf) -> Iterator[Step]:
        """Play every event up to and including the time `until`, and yield what each did."""
        while self._queue and self._queue[0][0] <= until:
            yield self.play_next()
        if math.isfinite(until):
            self.ledger.time = until

    def next_event(self) -> tuple[str, int] | None:
        """Return the kind and the index of the next event, or None if none is left."""
        if not self._queue:
            return None
        _, kind, index = self._queue[0]
        return KINDS[kind], index

    def play_next(self, choice: Choice = None) -> Step:
        """Play the next event.

        Args:
            choice: For an arrival, hosts or a refusal in place of the node embedder's proposals.

        Returns:
            What the event did.
        """
        now, kind, index = heapq.heappop(self._queue)
        self.ledger.time = now
        step = Step(now, KINDS[kind], index)
        if kind == ARRIVAL:
            request = self.workload.requests[index]
            self._arrive(step, request, choice)
            if step.changes:
                heapq.heappush(self._queue, (now + request.lifetime, DEPARTURE, index))
        elif kind == DEPARTURE:
            self._depart(step, self.workload.requests[index])
        elif kind == FAILURE:
            failure = self.workload.failures[index]
            self._fail(step, failure)
            heapq.heappush(self._queue, (now + failure.duration, REPAIR, index))
        else:
            self._repair(step, self.workload.failures[index])
        return step

    def admit(self, request: Request) -> Step:
        """Try a request at its arrival time, outside the order of events.

        Args:
            request: Any request. If it is accepted, it never leaves.

        Returns:
            The step, with the request's booking or the reason for refusing it.
        """
        self.ledger.time = request.arrival
        step = Step(request.arrival, KINDS[ARRIVAL], NOT_IN_WORKLOAD)
        self._arrive(step, request)
        return step

    def fail(self, failure: Failure) -> Step:
        """Take links and nodes down now and for good, and run the recovery.

        Args:
            failure: What fails. Its time and its duration are ignored.

        Returns:
            The step, with the traffic that was hit and the recovery's changes.
        """
        step = Step(self.ledger.time, KINDS[FAILURE], NOT_IN_WORKLOAD)
        self._fail(step, failure)
        return step

    def _arrive(self, step: Step, request: Request, choice: Choice = None) -> None:
        outcome = self.provider.admit(request, self.ledger, choice)
        self.ledger.requests_left = max(0, self.ledger.requests_left - 1)
        if isinstance(outcome, Rejection):
            step.rejection = outcome
            step.tried = self.provider.first_placement
        else:
            step.changes = {request.id: outcome}

    def _depart(self, step: Step, request: Request) -> None:
        if request.id not in self.ledger.bookings:
            return  # it was evicted
        self.ledger.apply({request.id: None})
        event = Event("departure", frozenset(), frozenset(), ())
        self._recover(step, event)

    def _fail(self, step: Step, failure: Failure) -> None:
        ledger = self.ledger
        already_down = ledger.down_links
        links, nodes, before = ledger.switch(failure, down=True)
        step.affected = tuple(before)
        interrupted = {
            request_id: self._interrupted_bandwidth(embedding, already_down)
            for request_id, embedding in before.items()
        }

        # The paper computes detours in advance, so their time is no part of the response.
        paths = self.provider.paths
        start = time.process_time() - paths.precomputing
        self._recover(step, Event("failure", links, nodes, step.affected))
        step.response_time = time.process_time() - paths.precomputing - start

        step.hits = tuple(
            self._hit_after_recovery(before[request_id], bandwidths)
            for request_id, bandwidths in interrupted.items()
            if bandwidths
        )

    def _repair(self, step: Step, failure: Failure) -> None:
        links, nodes, affected = self.ledger.switch(failure, down=False)
        step.affected = tuple(affected)
        self._recover(step, Event("repair", links, nodes, step.affected))

    def _recover(self, step: Step, event: Event) -> None:
        changes = self.provider.recover(event, self.ledger)
        if changes is None:
            step.set_aside = True
        else:
            step.changes = changes

    def _interrupted_bandwidth(
        self, before: Embedding, already_down: frozenset[int]
    ) -> dict[int, float]:
        """Return, by virtual link, the bandwidth that was running over what has just failed."""
        ledger = self.ledger
        booking = ledger.bookings[before.request.id]
        missing_before = dict(before.missing)
        interrupted = {
            link: missing - missing_before.get(link, 0.0)
            for link, missing in ledger.embeddings[before.request.id].missing
        }
        if booking.reservation.standby:
            # A standby flow hides the loss of a primary one, which was hit all the same.
            lost_before = ledger.losses(booking, already_down, standby=False)
            lost_now = ledger.losses(booking, ledger.down_links, standby=False)
            for link, lost in lost_now.items():
                newly_lost = lost - lost_before.get(link, 0.0)
                interrupted[link] = max(interrupted.get(link, 0.0), newly_lost)
        return {link: amount for link, amount in interrupted.items() if amount > 0}

    def _hit_after_recovery(self, before: Embedding, interrupted: dict[int, float]) -> Hit:
        """Work out how much of a request's interrupted bandwidth the recovery has restored."""
        affected = sum(interrupted.values())
        after = self.ledger.embeddings.get(before.request.id)
        if after is None:  # it was evicted
            return Hit(before.request, affected, 0.0)
        missing_before = dict(before.missing)
        missing_now = dict(after.missing)
        still_lost = []
        for link, amount in interrupted.items():
            newly_missing = missing_now.get(link, 0.0) - missing_before.get(link, 0.0)
            still_lost.append(min(amount, max(0.0, newly_missing)))
        return Hit(before.request, affected, affected - sum(still_lost))
