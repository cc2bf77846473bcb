"""The upgrade where any flow may move after a failure."""

from collections.abc import Sequence

import numpy as np

from ..model.costs import PriceList
from ..model.network import INTACT, Outage
from ..model.outcomes import Outcome, Upgrade, Verdict
from ..model.paths import PathFlows, Rerouting
from ..model.problem import ROUNDING, Problem
from ..routing.shortest_paths import PathFinder
from .benders import dimension, unit_costs
from .control import SearchControl
from .first_plan import route_and_buy, with_enough_for
from .subproblem import FailureState


def upgrade_for_reroute(
    problem: Problem,
    prices: PriceList,
    outages: Sequence[Outage],
    today: Verdict,
    control: SearchControl,
) -> Upgrade:
    """Find the cheapest upgrade, starting from the flows of `today`. See `cheapest_upgrade`."""
    finder = PathFinder(problem)
    base = today.intact.flows
    all_outages = [INTACT, *outages]
    outcomes = _outcomes_today(today, all_outages, prices)
    states = control.finish(
        lambda: _first_plan(finder, prices, all_outages, outcomes, base, control)
    )
    plan = dimension(finder, prices, list(states.values()), control)

    planned = dict(zip(states, plan.reroutings, strict=True))
    reroutings = []
    for position, outcome in enumerate(outcomes):
        if position in planned:
            reroutings.append(planned[position])
        elif outcome is None or outcome is today.intact:
            reroutings.append(Rerouting(np.zeros(0, dtype=np.intp), PathFlows.empty()))
        else:
            reroutings.append(Rerouting(outcome.changed, outcome.flows))
    when_intact, *under_outages = reroutings
    working = when_intact.applied_to(base)
    if len(when_intact.changed):
        under_outages = [
            Rerouting.between(working, rerouting.applied_to(base), problem.demands)
            for rerouting in under_outages
        ]
    return Upgrade("reroute", plan.purchase, plan.bound, None, working, None, under_outages)


def _outcomes_today(
    today: Verdict, outages: Sequence[Outage], prices: PriceList
) -> list[Outcome | None]:
    """Return each outage's outcome today, where that was tried. A candidate's failure is none."""
    candidates = frozenset(np.flatnonzero(prices.is_candidate).tolist())
    by_what_is_down = {}
    for outcome in (*today.failures, today.intact):
        by_what_is_down[outcome.outage.links - candidates, outcome.outage.sites] = outcome
    return [by_what_is_down.get((outage.links - candidates, outage.sites)) for outage in outages]


def _first_plan(
    finder: PathFinder,
    prices: PriceList,
    outages: Sequence[Outage],
    outcomes: Sequence[Outcome | None],
    base: PathFlows,
    control: SearchControl,
) -> dict[int, FailureState]:
    """Return the states that lack capacity today, by the position of their outage.

    Each keeps today's flows, and buys greedily for what they leave missing. The intact network
    goes first and then the worst failures, whose purchases often serve the milder ones too.
    """
    network = finder.problem.network
    demands = finder.problem.demands

    def urgency(position: int) -> tuple[bool, float]:
        outcome = outcomes[position]
        return outages[position] is INTACT, outcome.lost if outcome else 0.0

    states: dict[int, FailureState] = {}
    capacity = network.capacity
    for position in sorted(range(len(outages)), key=urgency, reverse=True):
        outcome = outcomes[position]
        usable = network.arcs_up(outages[position])
        if outcome is None:
            flows = base.where(~base.crosses(~usable))
        elif finder.routable(usable, np.array(list(outcome.missing), dtype=np.intp)).any():
            flows = Rerouting(outcome.changed, outcome.flows).applied_to(base)
        else:
            continue
        control.report_step(f"a first plan for state {len(states) + 1}")
        # An unsplittable demand that is carried in part starts again.
        is_whole = demands.shortfall(flows.carried(len(demands))) == 0
        flows = flows.where((is_whole | demands.splittable)[flows.demand])
        missing = demands.amount - flows.carried(len(demands))
        missing[(missing <= ROUNDING * demands.amount) | (is_whole & ~demands.splittable)] = 0.0
        cost = unit_costs(finder, prices, capacity)
        new = route_and_buy(finder, usable, capacity, flows.loads(len(usable)), missing, cost)
        nothing_fixed = np.zeros(len(usable))
        state = FailureState(finder, usable, nothing_fixed, PathFlows.joined([flows, new]), base)
        capacity = with_enough_for(state.loads, capacity)
        states[position] = state
    return states
