"""The step that looks for better IGP metrics."""

from collections.abc import Sequence
from dataclasses import replace

from ..dimensioning.metric_tuning import tune_metrics
from ..inputs.case import Case
from ..model.deadline import Deadline
from ..model.network import Outage
from ..model.results import TuningResult
from ..options import Question
from ..reports.tuning_records import tuning_result
from .pace import Pace
from .verdicts import try_failures


def tune(
    case: Case,
    with_candidates: Case,
    outages: Sequence[Outage],
    question: Question,
    deadline: Deadline,
    pace: Pace,
) -> tuple[Case, TuningResult]:
    """Tune the metrics of today's links, and try each failure again under the new ones.

    Args:
        case: The network as it is.
        with_candidates: The same with any candidates, which keep their metrics.
        outages: The failures to tune for.
        question: Has the seed.
        deadline: When to take the best metrics so far.
        pace: Is told how far the step has come, and whether it was interrupted.

    Returns:
        The case with the new metrics, and the record of them.
    """
    pace.tell("Tuning the metrics")
    found = tune_metrics(
        case.problem, outages, seed=question.seed, deadline=deadline, progress=pace.tell
    )
    found = replace(found, stopped=pace.heed(found.stopped))
    tuned = case.with_metrics(found.metric)
    verdict = pace.finish(
        lambda: try_failures(tuned, outages, question, pace), "Checking the new metrics"
    )
    return tuned, tuning_result(with_candidates, found, verdict, question.brief)
