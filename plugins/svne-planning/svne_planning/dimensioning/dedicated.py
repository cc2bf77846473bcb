"""The upgrade for dedicated (1+1) protection, where each flow reserves a standby of its own."""

from collections.abc import Sequence

import numpy as np

from ..model.costs import PriceList
from ..model.network import INTACT, Outage
from ..model.outcomes import Upgrade
from ..model.paths import PathFlow, PathFlows
from ..model.problem import Problem
from ..routing.disjoint_paths import PairFinder
from ..routing.protection import DedicatedProtection
from ..routing.shortest_paths import PathFinder
from .benders import dimension, unit_costs
from .control import SearchControl
from .first_plan import route_and_buy
from .subproblem import FailureState


def upgrade_for_dedicated(
    problem: Problem, prices: PriceList, outages: Sequence[Outage], control: SearchControl
) -> Upgrade:
    """Find the cheapest upgrade. See `cheapest_upgrade`.

    The reservations are the same whatever fails, so there is one state to dimension for.
    """
    finder, state, unprotected = control.finish(
        lambda: _first_plan(problem, prices, outages, control)
    )
    plan = dimension(finder, prices, [state], control)

    working = list(unprotected)
    standby = list(unprotected)
    for flow in plan.reroutings[0].flows:
        pair = finder.pair_of(flow)
        working.append(PathFlow(flow.demand, pair.working, flow.amount))
        standby.append(PathFlow(flow.demand, pair.standby, flow.amount))
    working_flows = PathFlows.of(working, problem.demands)
    standby_flows = PathFlows.of(standby, problem.demands)

    protection = DedicatedProtection(problem, working_flows, standby_flows)
    reroutings = []
    for outage in outages:
        reroutings.append(protection.route_under(outage).rerouting)
    # The paths of unprotected demands were not searched, so the bound would hold only with them.
    bound = 0.0 if len(unprotected) else plan.bound
    return Upgrade(
        "dedicated", plan.purchase, bound, None, working_flows, standby_flows, reroutings
    )


def _first_plan(
    problem: Problem, prices: PriceList, outages: Sequence[Outage], control: SearchControl
) -> tuple[PairFinder, FailureState, PathFlows]:
    """Route pairs over the spare capacity. Also return the flows of demands that have no pair."""
    control.report_step("a first plan")
    network = problem.network
    demands = problem.demands
    finder = PairFinder(problem, outages, control.heartbeat)
    usable = network.arcs_up(INTACT)
    cost = unit_costs(finder, prices, network.capacity)
    no_loads = np.zeros(network.arc_count)
    pairs = route_and_buy(finder, usable, network.capacity, no_loads, demands.amount, cost)
    # A demand without a pair still gets a path, and the check of the plan tells what it then loses.
    missing = np.where(pairs.carried(len(demands)) > 0, 0.0, demands.amount)
    loads = pairs.loads(network.arc_count)
    unprotected = route_and_buy(PathFinder(problem), usable, network.capacity, loads, missing, cost)
    fixed_loads = unprotected.loads(network.arc_count)
    return finder, FailureState(finder, usable, fixed_loads, pairs, PathFlows.empty()), unprotected
