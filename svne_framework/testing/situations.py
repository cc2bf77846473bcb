"""A moment of a run, for calling a strategy by hand."""

import math
from collections.abc import Mapping
from typing import Any

from ..batch.jobs import plan
from ..contract import Paths, View
from ..inputs.ask import Input
from ..registry.policy import PolicyName
from ..simulation.engine import Engine
from ..standard import BUILT_IN


def situation(
    source: Input,
    at: float = -math.inf,
    policy: PolicyName = BUILT_IN,
    *,
    alpha: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> tuple[View, Paths]:
    """The view and paths that a strategy would get at time `at`; by default, before any event."""
    (job,) = plan(source, [policy], [0], alpha=alpha, settings=settings)
    engine = Engine(job.workload(), job.policy, job.seed)
    for _ in engine.steps(until=at):
        pass
    return engine.view, engine.paths
