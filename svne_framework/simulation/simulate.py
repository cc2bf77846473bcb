"""One run, from a workload to its result."""

import time
from collections.abc import Callable
from typing import IO

from ..model import Workload
from ..registry.policy import Policy
from .engine import Engine
from .metrics import Metrics
from .result import Result
from .trace import TraceWriter

Progress = Callable[[int, int], None]
"""Called with the work done so far, and the total."""


def simulate(
    workload: Workload,
    policy: Policy,
    seed: int = 0,
    trace: IO[bytes] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a checked workload to its last event."""
    start = time.process_time()
    engine = Engine(workload, policy, seed)
    metrics, arrived = Metrics(workload, engine.ledger), 0
    writer = None if trace is None else TraceWriter(trace, engine, policy, seed)
    for step in engine.steps():
        metrics.record(step)
        if writer:
            writer.record(step)
        if progress and step.kind == "arrival":
            arrived += 1
            progress(arrived, len(workload.requests))
    return metrics.result(policy, seed, time.process_time() - start)
