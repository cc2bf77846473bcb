"""Puts the names to the bounds on availability."""

import numpy as np

from ..analysis.availability import Availability
from ..analysis.components import MINUTES_A_YEAR
from ..analysis.sampling import CONFIDENCE
from ..analysis.tally import TARGET_ROUNDING
from ..inputs.case import Case
from ..model import results
from ..model.outcomes import Answer
from ..model.results import Assessment


def record_availability(assessment: Assessment, case: Case, availability: Availability) -> None:
    """Fill in the fields of `assessment` on availability, for the requests of `case`."""
    rows = []
    for position, request in enumerate(case.workload.requests):
        low = availability.low.item(position)
        high = availability.high.item(position)
        causes = [
            results.Cause(cause.name, cause.probability * MINUTES_A_YEAR)
            for cause in availability.causes[position]
        ]
        minutes = [_minutes_down(high), _minutes_down(low)]
        estimate = _estimate(availability, position)
        row = results.RequestAvailability(request.id, low, high, minutes, causes, estimate)
        if request.availability is not None:
            row.target = request.availability
            row.meets_target = _meets(request.availability, low, high)
        rows.append(row)
    assessment.availability = rows
    assessment.availability_states = availability.states
    assessment.availability_wide = int(np.count_nonzero(~availability.close))
    assessment.availability_stopped_early = availability.stopped
    assessment.availability_sampling = None
    if availability.estimate is not None:
        samples = availability.estimate.samples
        assessment.availability_sampling = results.Sampling(samples, CONFIDENCE)


def _meets(target: float, low: float, high: float) -> Answer:
    if low >= target - TARGET_ROUNDING:
        return "yes"
    if high < target - TARGET_ROUNDING:
        return "no"
    return "not shown"


def _estimate(availability: Availability, position: int) -> results.Estimate | None:
    estimate = availability.estimate
    if estimate is None:
        return None
    least = _minutes_down(estimate.high.item(position))
    most = _minutes_down(estimate.low.item(position))
    return results.Estimate(_minutes_down(estimate.value.item(position)), [least, most])


def _minutes_down(share_up: float) -> float:
    return (1 - share_up) * MINUTES_A_YEAR
