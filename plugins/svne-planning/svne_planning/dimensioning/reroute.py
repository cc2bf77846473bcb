"""The upgrade where any flow may move after a failure."""

from collections.abc import Sequence

import numpy as np

from svne_framework.toolkit import Floats

from ..model.costs import PriceList
from ..model.network import INTACT, Outage
from ..model.outcomes import Outcome, Upgrade, Verdict
from ..model.paths import PathFlows, Rerouting
from ..model.problem import ROUNDING, TOLERANCE, Problem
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
            reroutings.append(outcome.rerouting)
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
        outage = outages[position]
        if outcome is None:
            flows = base.where(~base.crosses(~network.arcs_up(outage)))
        elif lacks_capacity(finder, outage, outcome):
            flows = outcome.rerouting.applied_to(base)
        else:
            continue
        control.report_step(f"a first plan for state {len(states) + 1}")
        state = completed_state(finder, prices, outage, flows, demands.amount, capacity, base)
        capacity = with_enough_for(state.loads, capacity)
        states[position] = state
    return states


def lacks_capacity(finder: PathFinder, outage: Outage, outcome: Outcome) -> bool:
    """Tell whether more capacity would carry a demand that `outcome` leaves short in `outage`."""
    short = np.array(list(outcome.missing), dtype=np.intp)
    return bool(finder.routable(finder.problem.network.arcs_up(outage), short).any())


def completed_state(
    finder: PathFinder,
    prices: PriceList,
    outage: Outage,
    flows: PathFlows,
    amount: Floats,
    capacity: Floats,
    base: PathFlows,
) -> FailureState:
    """Add flows, buying greedily, until each demand that has a path is carried in full.

    Args:
        finder: The path finder of the problem.
        prices: What can be bought.
        outage: What is down.
        flows: The flows to keep.
        amount: The amount of each demand.
        capacity: The capacity of each arc that costs nothing more.
        base: Flows that the states mostly share.
    """
    demands = finder.problem.demands
    usable = finder.problem.network.arcs_up(outage)
    missing = amount - flows.carried(len(demands))
    # An unsplittable demand that is carried in part starts again.
    starts_again = ~demands.splittable & (missing > TOLERANCE * amount)
    flows = flows.where(~starts_again[flows.demand])
    missing = np.where(demands.splittable & (missing > ROUNDING * amount), missing, 0.0)
    missing[starts_again] = amount[starts_again]
    cost = unit_costs(finder, prices, capacity)
    new = route_and_buy(finder, usable, capacity, flows.loads(len(usable)), missing, cost)
    nothing_fixed = np.zeros(len(usable))
    return FailureState(finder, usable, nothing_fixed, PathFlows.joined([flows, new]), base)
