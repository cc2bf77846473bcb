"""Words that several paragraphs of the summary use."""

from ...model.outcomes import StopReason
from ...model.results import PlanResult
from ..lower import lower_risks
from ..wording import figure, in_unit, percent, with_unit

STOPS: dict[StopReason, str] = {
    "time limit": "stopped at the time limit",
    "interrupted": "was interrupted",
}


def traffic_noun(result: PlanResult) -> str:
    """Return `traffic`, or `folded traffic` if it is."""
    return "folded traffic" if result.directions == "folded" else "traffic"


def if_folded(result: PlanResult, words: str) -> str:
    """Return the `words` if the traffic is folded, and otherwise nothing."""
    return words if result.directions == "folded" else ""


def bandwidth(result: PlanResult, value: float) -> str:
    """Write a bandwidth in the planner's unit."""
    unit = result.file_units.bandwidth
    return with_unit(figure(in_unit(value, unit)), unit)


def if_igp(result: PlanResult) -> str:
    """Return the words that name IGP routing, if that was asked for."""
    return " under its own metrics" if result.routing == "igp" else ""


def if_limited(result: PlanResult) -> str:
    """Return the clause that names the limit of `--max-utilisation`, if there is one."""
    if result.max_utilisation == 1:
        return ""
    return f", with links counted as full at {figure(100 * result.max_utilisation)} %"


def if_untested(result: PlanResult) -> str:
    """Return the clause that names any groups left out, and any links without a route below."""
    return lower_risks(result).untested_clause(result.untried_groups)


def in_matrix(matrix: str | None) -> str:
    """Return the words that name a `matrix` of a series, if there is one."""
    return "" if matrix is None else f" in the matrix {matrix}"


def utilisation(result: PlanResult, share: float | None) -> str:
    """Write a utilisation, of which None is that of a link without capacity."""
    return percent(share, result.max_utilisation)


def capitalised(sentence: str) -> str:
    """Begin a `sentence` with a capital, and leave the names in it as they are."""
    return sentence[0].upper() + sentence[1:]
