"""The steps that try each failure: under the routing that was asked for, and under the other."""

from collections.abc import Sequence

from ..analysis.other_routing import can_be_engineered, igp_verdict
from ..analysis.survivability import check_survivability
from ..inputs.case import Case
from ..model.network import Outage
from ..model.outcomes import RoutingName, Verdict
from ..model.results import IfEngineered, UnderIgp
from ..options import Question
from ..reports.verdict_records import VerdictRecorder
from ..routing.choice import make_routing
from .pace import Pace


def try_failures(case: Case, outages: Sequence[Outage], question: Question, pace: Pace) -> Verdict:
    """Return the verdict on `case` under the routing of `question`."""

    def tell(done: int, total: int) -> None:
        if done < total:
            pace.tell(f"Failures: {done:,} of {total:,}")
        else:
            pace.tell(f"Failures: {done:,} of {total:,}; finding the headroom")

    pace.tell("Routing the traffic with nothing down")
    if question.routing == "igp" and question.brief:
        return igp_verdict(case.problem, outages, tell)
    routing = make_routing(case.problem, question.routing, abridged=True)
    return check_survivability(routing, outages, tell)


def other_routing(
    case: Case,
    with_candidates: Case,
    outages: Sequence[Outage],
    verdict: Verdict,
    routing: RoutingName,
    pace: Pace,
) -> UnderIgp | IfEngineered | None:
    """Answer for the routing that was not asked for.

    Args:
        case: The network as it is.
        with_candidates: The same with any candidates, whose links the result lists.
        outages: The failures to try.
        verdict: The verdict under `routing`.
        routing: The routing that was asked for.
        pace: Is told how far the step has come.

    Returns:
        The answer; None if the network has no metrics.
    """
    problem = case.problem
    if problem.network.metric is None:
        return None
    if routing == "igp":
        found = can_be_engineered(problem, verdict, pace.counter("Failures with ideal routing"))
        return VerdictRecorder(with_candidates, "optimal").if_engineered(*found)
    under_igp = igp_verdict(problem, outages, pace.counter("Failures under the metrics"))
    return VerdictRecorder(with_candidates, "igp").under_igp(under_igp)
