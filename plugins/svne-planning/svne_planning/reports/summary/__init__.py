"""The answer in a planner's words.

Folding overstates the traffic. So on folded traffic, a sentence that denies something says
"folded" itself: it stays true when it is quoted alone.
"""

from msgspec import UNSET

from ...model.results import PlanResult
from .availability import on_availability
from .phrases import if_untested
from .remedies import on_beyond_repair, on_purchase, on_tuning
from .routings import on_both_routings
from .survival import on_fit, on_maintenance, on_survival


def summarise(result: PlanResult, doubts: str) -> list[str]:
    """Return a short paragraph each on survival, fit, the other routing, remedies and availability.

    Args:
        result: The figures. Its own `summary` is not read.
        doubts: Words that name the drawn values and the unread parts; empty if there are none.
    """
    caveat = f", {doubts}" if doubts else ""
    survival = on_survival(result, if_untested(result) + caveat)
    if result.fits:
        paragraphs = [survival, on_fit(result, "")]
    else:
        paragraphs = [on_fit(result, caveat), survival]
    paragraphs[0] = on_maintenance(result, caveat) + paragraphs[0]
    paragraphs.append(on_both_routings(result, caveat))
    if result.tuning is not UNSET:
        paragraphs.append(on_tuning(result, result.tuning))
    if result.upgrade is not UNSET:
        paragraphs.append(on_purchase(result, result.upgrade))
        paragraphs.append(on_beyond_repair(result, result.upgrade))
    for network in (result, result.tuning, result.upgrade):
        if network is not UNSET:
            paragraphs.append(on_availability(result, network))
    return [" ".join(sentences) for sentences in paragraphs if sentences]
