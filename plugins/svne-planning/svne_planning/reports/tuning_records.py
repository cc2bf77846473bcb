"""Puts the names to tuned metrics."""

import numpy as np
from msgspec import structs

from ..inputs.case import Case
from ..model.outcomes import Tuning, Verdict
from ..model.results import MetricChange, TuningResult
from .verdict_records import VerdictRecorder, finite_or_none


def tuning_result(case: Case, tuning: Tuning, verdict: Verdict, brief: bool) -> TuningResult:
    """Record the new metrics, and the `verdict` under them.

    Args:
        case: The network with its old metrics. Any candidates keep theirs.
        tuning: The new metrics of today's links.
        verdict: The verdict under the new metrics.
        brief: Whether to leave out the routes and the loads under each failure.
    """
    network = case.problem.network
    old = network.metric
    assert old is not None, "only a network with metrics is tuned"
    new = np.concatenate([tuning.metric, old[len(tuning.metric) :]]).astype(float)
    site_ids = case.network.ids
    changes = [
        MetricChange(
            link=arc // 2,
            direction="backward" if arc % 2 else "forward",
            source=site_ids[network.tail[arc]],
            target=site_ids[network.head[arc]],
            old=old.item(arc),
            new=new.item(arc),
        )
        for arc in np.flatnonzero(new != old).tolist()
    ]
    return TuningResult(
        **structs.asdict(VerdictRecorder(case, "igp", brief).assessment(verdict)),
        before=finite_or_none(tuning.before),
        after=finite_or_none(tuning.after),
        bound=finite_or_none(tuning.bound),
        metrics=new.reshape(-1, 2).tolist(),
        changes=changes,
        stopped_early=tuning.stopped,
    )
