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
from .booking import Booking
from .ledger import Ledger
from .provider import Choice, Provider

# The order of events at equal times; file order breaks the remaining ties.
REPAIR, DEPARTURE, FAILURE, ARRIVAL = range(4)
KINDS = ("repair", "departure", "failure", "arrival")


class Hit(NamedTuple):
    """The bandwidth of one request that a failure hit, and how much of it was kept running."""

    request: Request
    affected: float
    restored: float


@dataclass(slots=True)
class Step:
    """What one event did. `index` is the request's or the failure's position in the workload."""

    time: float
    kind: str
    index: int
    changes: dict[str, Booking | None] = field(default_factory=dict)
    affected: tuple[str, ...] = ()
    rejection: Rejection | None = None
    tried: Placement | None = None
    """The first placement of a request that was refused."""
    hits: tuple[Hit, ...] = ()
    response_time: float = 0.0


class Engine:
    """One run in progress, for whoever steps it from outside."""

    def __init__(self, workload: Workload, policy: Policy, seed: int) -> None:
        self.workload = workload
        self.ledger = Ledger(Network(workload.substrate), workload.economics, policy.alpha)
        self.provider = Provider(policy, seed)
        self._queue = [(r.arrival, ARRIVAL, index) for index, r in enumerate(workload.requests)]
        self._queue += [(f.time, FAILURE, index) for index, f in enumerate(workload.failures)]
        heapq.heapify(self._queue)

    @property
    def view(self) -> View:
        """What a strategy would see now."""
        return self.provider.view(self.ledger)

    @property
    def paths(self) -> Paths:
        """The candidate paths that a strategy would get now."""
        self.provider.paths.look_at(self.view, "a question")
        return self.provider.paths

    def fork(self, backup_quota: bool = True) -> Self:
        """A copy of the run as it stands. Without its `backup_quota`, all that is free is room."""
        twin = copy.copy(self)
        twin._queue = self._queue.copy()
        twin.ledger, twin.provider = self.ledger.copy(), self.provider.fork(self.ledger.time)
        if not backup_quota:
            twin.ledger.backup_quota = twin.ledger.network.bandwidth
        return twin

    def steps(self, until: float = math.inf) -> Iterator[Step]:
        """Play every event up to and including time `until`."""
        while self._queue and self._queue[0][0] <= until:
            yield self.play_next()
        if math.isfinite(until):
            self.ledger.time = until

    def next_event(self) -> tuple[str, int] | None:
        """Its kind and index, if any is left."""
        return (KINDS[self._queue[0][1]], self._queue[0][2]) if self._queue else None

    def play_next(self, choice: Choice = None) -> Step:
        """If it is an arrival, `choice` stands in for the node embedder."""
        requests, failures, queue = self.workload.requests, self.workload.failures, self._queue
        self.ledger.time, kind, index = heapq.heappop(queue)
        step = Step(self.ledger.time, KINDS[kind], index)
        if kind == ARRIVAL:
            self._arrive(step, requests[index], choice)
            if step.changes:
                heapq.heappush(queue, (step.time + requests[index].lifetime, DEPARTURE, index))
        elif kind == DEPARTURE:
            self._depart(step, requests[index])
        elif kind == FAILURE:
            self._fail(step, failures[index])
            heapq.heappush(queue, (step.time + failures[index].duration, REPAIR, index))
        else:
            self._repair(step, failures[index])
        return step

    def admit(self, request: Request) -> Step:
        """Try a request at its arrival, apart from `steps`. If accepted, it never leaves."""
        self.ledger.time = request.arrival
        self._arrive(step := Step(request.arrival, KINDS[ARRIVAL], -1), request)
        return step

    def fail(self, failure: Failure) -> Step:
        """Take links and nodes down now and for good, and run the recovery."""
        self._fail(step := Step(self.ledger.time, KINDS[FAILURE], -1), failure)
        return step

    def _fail(self, step: Step, failure: Failure) -> None:
        ledger, paths = self.ledger, self.provider.paths
        was_down = ledger.down_links
        links, nodes, before = ledger.switch(failure, down=True)
        step.affected = tuple(before)
        struck = {name: self._struck(embedding, was_down) for name, embedding in before.items()}
        start = time.process_time() - paths.precomputing
        step.changes = self.provider.recover(Event("failure", links, nodes, step.affected), ledger)
        step.response_time = time.process_time() - paths.precomputing - start
        step.hits = tuple(self._hit(before[name], hit) for name, hit in struck.items() if hit)

    def _arrive(self, step: Step, request: Request, choice: Choice = None) -> None:
        outcome = self.provider.admit(request, self.ledger, choice)
        if isinstance(outcome, Rejection):
            step.rejection, step.tried = outcome, self.provider.first_placement
        else:
            step.changes = {request.id: outcome}

    def _depart(self, step: Step, request: Request) -> None:
        if request.id in self.ledger.bookings:  # else it was evicted
            self.ledger.apply({request.id: None})
            event = Event("departure", frozenset(), frozenset(), ())
            step.changes = self.provider.recover(event, self.ledger)

    def _repair(self, step: Step, failure: Failure) -> None:
        links, nodes, affected = self.ledger.switch(failure, down=False)
        step.affected = tuple(affected)
        event = Event("repair", links, nodes, step.affected)
        step.changes = self.provider.recover(event, self.ledger)

    def _struck(self, before: Embedding, was_down: frozenset[int]) -> dict[int, float]:
        """By virtual link, the bandwidth that was running over what has just failed."""
        ledger, name = self.ledger, before.request.id
        booking, gaps = ledger.bookings[name], dict(before.missing)
        struck = {link: gap - gaps.get(link, 0.0) for link, gap in ledger.embeddings[name].missing}
        if booking.plain.standby:
            # A standby flow hides the loss of a primary one, which was hit all the same.
            then = ledger.losses(booking, was_down, standby=False)
            for link, lost in ledger.losses(booking, ledger.down_links, standby=False).items():
                struck[link] = max(struck.get(link, 0.0), lost - then.get(link, 0.0))
        return {link: amount for link, amount in struck.items() if amount > 0}

    def _hit(self, before: Embedding, struck: dict[int, float]) -> Hit:
        affected = sum(struck.values())
        after = self.ledger.embeddings.get(before.request.id)
        if after is None:
            return Hit(before.request, affected, 0.0)
        then, now = dict(before.missing), dict(after.missing)
        lost = sum(
            min(amount, max(0.0, now.get(link, 0.0) - then.get(link, 0.0)))
            for link, amount in struck.items()
        )
        return Hit(before.request, affected, affected - lost)
