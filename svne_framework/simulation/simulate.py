"""One run, from a workload to its result."""

import time
from collections.abc import Callable
from typing import IO

from ..contract import View
from ..model import Request, Workload
from ..registry.policy import Policy
from .engine import Engine, Step
from .metrics import Metrics
from .provider import Choice
from .result import Result
from .trace import TraceWriter

Progress = Callable[[int, int], None]
"""Called with the work done so far, and the total."""


class Run:
    """An engine with its metrics and trace, which stops at each arrival."""

    def __init__(
        self, workload: Workload, policy: Policy, seed: int = 0, trace: IO[bytes] | None = None
    ) -> None:
        self._start, self._policy, self._seed = time.process_time(), policy, seed
        self._engine = engine = Engine(workload, policy, seed)
        self._metrics = Metrics(workload, engine.ledger)
        self._writer = None if trace is None else TraceWriter(trace, engine, policy, seed)

    @property
    def view(self) -> View:
        """What a strategy would see now."""
        return self._engine.view

    @property
    def profit(self) -> float:
        """So far, with a request's whole revenue counted as it is accepted."""
        return self._metrics.profit_so_far

    def next_request(self) -> Request | None:
        """Play on to the next arrival, and give its request; None once all is played."""
        engine = self._engine
        while (event := engine.next_event()) and event[0] != "arrival":
            self._record(engine.play_next())
        if not event:
            return None
        engine.ledger.time = (request := engine.workload.requests[event[1]]).arrival
        return request

    def decide(self, choice: Choice = None) -> Step:
        """Play that arrival: on these hosts, with this refusal, or as the node embedder says."""
        self._record(step := self._engine.play_next(choice))
        return step

    def result(self) -> Result:
        """Call it once `next_request` has given None."""
        return self._metrics.result(self._policy, self._seed, time.process_time() - self._start)

    def _record(self, step: Step) -> None:
        self._metrics.record(step)
        if self._writer:
            self._writer.record(step)


def simulate(
    workload: Workload,
    policy: Policy,
    seed: int = 0,
    trace: IO[bytes] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a checked workload to its last event."""
    run, arrived = Run(workload, policy, seed, trace), 0
    while run.next_request():
        run.decide()
        if progress:
            progress(arrived := arrived + 1, len(workload.requests))
    return run.result()
