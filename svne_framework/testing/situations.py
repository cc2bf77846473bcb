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
    """Run a workload up to some time, and return what a strategy would be given then.

    With it, a test can call a strategy directly:

        view, paths = situation(workload)
        hosts = next(MyEmbedder().place(workload.requests[0], view))

    Args:
        source: A `Workload`, or anything else that `svne_framework.run` takes. The seed is 0.
        at: The time up to which events are played, inclusive. By default the network is empty.
        policy: The policy that handles the events until then.
        alpha: The share of each link that primary flows may take. By default, the policy's.
        settings: Scenario keys and strategy options, as `--set` gives them.

    Returns:
        The view of the network, and the candidate paths.

    Raises:
        InputError: The source, the policy's name or a setting is wrong.
        StrategyError: A strategy of the policy failed on the way.
    """
    (job,) = plan(source, [policy], [0], alpha=alpha, settings=settings)
    engine = Engine(job.workload(), job.policy, job.seed)
    for _ in engine.steps(until=at):
        pass
    return engine.view, engine.paths
