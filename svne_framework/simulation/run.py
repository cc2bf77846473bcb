"""One run, from a workload to its result."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack

from ..files import write_whole
from ..model import Workload
from ..policy import Policy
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
    trace: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a checked workload to its last event."""
    start = time.process_time()
    engine = Engine(workload, policy, seed)
    metrics, arrived = Metrics(workload, engine.ledger), 0
    with ExitStack() as stack:
        writer = None
        if trace is not None:
            writer = TraceWriter(stack.enter_context(write_whole(trace)), workload, policy, seed)
        for step in engine.steps():
            metrics.record(step)
            if writer:
                writer.record(step)
            if progress and step.kind == "arrival":
                arrived += 1
                progress(arrived, len(workload.requests))
    return metrics.result(policy, seed, time.process_time() - start)
