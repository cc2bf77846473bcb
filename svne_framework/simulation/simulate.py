"""Takes one run from its workload to its result."""

import time
from collections.abc import Callable
from dataclasses import replace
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
"""A function that is called with the work done so far, and the total."""


class Run:
    """An engine with its metrics and its trace, which stops at each arrival.

    Call `next_request` and `decide` in turn until no request is left, and then `result`.

    Args:
        workload: The network, its requests and its failures.
        policy: The strategies that embed and recover.
        seed: The seed of the strategies' random numbers.
        trace: A binary file to write every event to.
    """

    def __init__(
        self, workload: Workload, policy: Policy, seed: int = 0, trace: IO[bytes] | None = None
    ) -> None:
        self._start = time.process_time()
        self._policy = policy
        self._seed = seed
        self._engine = Engine(workload, policy, seed)
        self._metrics = Metrics(workload, self._engine.ledger)
        self._writer = None if trace is None else TraceWriter(trace, self._engine, policy, seed)

    @property
    def view(self) -> View:
        """The network as a strategy would see it now."""
        return self._engine.view

    @property
    def profit(self) -> float:
        """The profit up to now, with each request's whole revenue counted as it is accepted."""
        return self._metrics.profit_so_far

    def next_request(self) -> Request | None:
        """Play the departures, failures and repairs that come before the next arrival.

        Returns:
            The request that arrives next, or None once every event has been played.

        Raises:
            StrategyError: If the recovery crashes or breaks a rule.
        """
        engine = self._engine
        while event := engine.next_event():
            kind, index = event
            if kind == "arrival":
                request = engine.workload.requests[index]
                engine.ledger.time = request.arrival
                return request
            self._record(engine.play_next())
        return None

    def decide(self, choice: Choice = None) -> Step:
        """Play the arrival at which `next_request` stopped.

        Args:
            choice: A host for each virtual node, a `Rejection`, or None to ask the node embedder.

        Returns:
            The step, with the request's booking or the reason for refusing it.

        Raises:
            StrategyError: If an embedder crashes, or if it or `choice` breaks a rule.
        """
        step = self._engine.play_next(choice)
        self._record(step)
        return step

    def result(self) -> Result:
        """Return the run's figures. Call it once `next_request` has returned None."""
        cpu_time = time.process_time() - self._start
        result = self._metrics.result(self._policy, self._seed, cpu_time)
        return replace(result, reports=self._engine.provider.reports(self._engine.ledger.time))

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
    """Run a workload to its last event.

    Args:
        workload: A workload that has been checked.
        policy: The strategies that embed and recover.
        seed: The seed of the strategies' random numbers.
        trace: A binary file to write every event to.
        progress: Is told after each arrival how many of how many requests are done.

    Returns:
        The run's figures.

    Raises:
        StrategyError: If a strategy crashes or breaks a rule.
        SolverError: If a strategy's solver fails.
    """
    run = Run(workload, policy, seed, trace)
    arrived = 0
    while run.next_request():
        run.decide()
        arrived += 1
        if progress:
            progress(arrived, len(workload.requests))
    return run.result()
