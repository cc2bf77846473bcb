"""The answer under the routing that was not asked for, as cheaply as it can be proven."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model.network import INTACT, Outage
from ..model.outcomes import Answer, Outcome, Verdict
from ..model.problem import Problem
from ..routing.choice import make_routing
from ..routing.ecmp import IgpRouting
from .survivability import check_survivability

Progress = Callable[[int, int], None]
"""Is told how many of how many outages have been tried."""

# A summary names the few demands that miss most, if any.
SUFFERERS = 3


class Engineered(NamedTuple):
    """Whether the network survives under optimal routing.

    Attributes:
        answer: That answer.
        witness: Unless it is `yes`, a state that shows it. No routing loses less there than the
            state's `bound`. It need not be the worst state.
    """

    answer: Answer
    witness: Outcome | None


def igp_verdict(
    problem: Problem, outages: Sequence[Outage], progress: Progress | None = None
) -> Verdict:
    """Try `outages` under the metrics of `problem`. The outcomes have loads, but no paths."""
    return check_survivability(IgpRouting(problem, most_sufferers=SUFFERERS), outages, progress)


def can_be_engineered(
    problem: Problem, igp_verdict: Verdict, progress: Progress | None = None
) -> Engineered:
    """Tell whether `problem` would survive with optimal routing, given its `igp_verdict`.

    What the IGP carries can be carried, and what it finds cut off cannot. So only the other states
    are routed, worst first, until one proves a loss.
    """
    harmful = [state for state in (igp_verdict.intact, *igp_verdict.failures) if state.lost]
    if not harmful:
        return Engineered("yes", None)
    most_cut_off = max(harmful, key=lambda state: state.cut_off)
    if most_cut_off.cut_off:
        cut_off = most_cut_off.cut_off
        return Engineered("no", replace(most_cut_off, lost=cut_off, bound=cut_off, full_arcs=[]))

    routing = make_routing(problem, "optimal")
    found = Engineered("yes", None)
    for done, state in enumerate(harmful, start=1):
        is_intact = state.outage is INTACT
        outcome = routing.route_intact() if is_intact else routing.route_under(state.outage)
        if outcome.carried == "no":
            return Engineered("no", outcome)
        if outcome.carried == "not shown":
            found = Engineered("not shown", outcome)
        if progress is not None:
            progress(done, len(harmful))
    return found
