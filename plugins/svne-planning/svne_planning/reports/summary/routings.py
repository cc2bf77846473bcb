"""The sentences that give both answers: for engineered traffic, and under the IGP's metrics."""

from collections.abc import Sequence

from svne_framework.reports import count

from ...model.problem import TOLERANCE
from ...model.results import BriefState, IfEngineered, PlanResult, Witness
from ..lower import lower_risks
from ..wording import figure, utilisation_rank
from .phrases import bandwidth, capitalised, if_folded, in_matrix, utilisation

IF_ENGINEERED = {
    "yes": "{} can survive if traffic is engineered",
    "no": "{} cannot survive even if traffic is engineered",
    "not shown": "it is not shown that {} can survive if traffic is engineered",
}


def on_both_routings(result: PlanResult, caveat: str) -> list[str]:
    """Give the answer for each routing, if the network has metrics."""
    other = result.other_routing
    if other is None:
        return []
    witness = None
    if isinstance(other, IfEngineered):
        answer = other.survives
        witness = other.witness
        under_metrics = harm_under_igp(result, result.intact, result.failures)
    else:
        answer = result.answers.survives
        under_metrics = harm_under_igp(result, other.intact, other.failures)
    engineered = IF_ENGINEERED[answer].format("the network")
    if witness is not None:
        engineered += f" ({_proof(result, witness)})"
    opening = if_folded(result, "on folded traffic, ")
    return [capitalised(f"{opening}{engineered}{caveat}; under its own metrics {under_metrics}.")]


def _proof(result: PlanResult, witness: Witness) -> str:
    lost = f"at least {bandwidth(result, witness.bound)}{in_matrix(witness.matrix)}"
    if witness.kind == "none":
        return f"it loses {lost} without any failure"
    return f"{lower_risks(result).title_of(witness.kind, witness.name)} loses {lost}"


def harm_under_igp(result: PlanResult, intact: BriefState, failures: Sequence[BriefState]) -> str:
    """Say in a clause how many failures overload a link, cut traffic off or make it late."""
    limit = result.max_utilisation
    beyond = "" if limit == 1 else f" beyond the limit of {figure(100 * limit)} %"

    def is_overloaded(state: BriefState) -> bool:
        return utilisation_rank(state.utilisation) > limit * (1 + TOLERANCE)

    fullest = max([intact, *failures], key=lambda state: utilisation_rank(state.utilisation))
    peak = utilisation(result, fullest.utilisation)
    clauses = []
    if is_overloaded(intact):
        at_rest = utilisation(result, intact.utilisation)
        clauses.append(f"a link is at {at_rest} without any failure")
    overloading = sum(map(is_overloaded, failures))
    if overloading == 1:
        clauses.append(f"1 failure overloads a link{beyond}, to {peak}")
    elif overloading:
        clauses.append(f"{overloading:,} failures overload a link{beyond}, the worst to {peak}")
    elif not clauses:
        clauses.append(f"no link is overloaded (the fullest reaches {peak})")
    if cutting := sum(bool(failure.cut_off) for failure in failures):
        clauses.append(f"traffic is cut off in {count(cutting, 'failure')}")
    if slowing := sum(bool(failure.late) for failure in failures):
        clauses.append(f"traffic misses its delay bound in {count(slowing, 'failure')}")
    if not result.unplaced and all(state.carried == "yes" for state in (intact, *failures)):
        return f"it survives, and the fullest link reaches {peak}"
    conjunction = ", and " if is_overloaded(fullest) else ", but "
    first, *others = clauses
    if not others:
        return first
    return first + conjunction + ", and ".join(others)
