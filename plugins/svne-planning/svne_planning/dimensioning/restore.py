"""The upgrade for restoration, where only the flows that a failure hits may move."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.costs import PriceList
from ..model.network import INTACT, Outage
from ..model.outcomes import Upgrade, Verdict
from ..model.paths import PathFlows, Rerouting
from ..model.problem import TOLERANCE, Problem
from ..routing.shortest_paths import PathFinder
from ..routing.unsplittable import list_all_paths
from . import working_paths
from .benders import Rival, dimension, unit_costs
from .control import SearchControl
from .first_plan import route_and_buy, with_enough_for
from .reroute import upgrade_for_reroute
from .subproblem import FailureState


def upgrade_for_restore(
    problem: Problem,
    prices: PriceList,
    outages: Sequence[Outage],
    today: Verdict,
    control: SearchControl,
) -> Upgrade:
    """Choose working paths in a few ways, and dimension for each. See `cheapest_upgrade`.

    Restoration is a kind of rerouting, so the bound of the upgrade for `reroute` holds for it.
    """
    deadline = control.deadline
    control.deadline = deadline.share(1 / 3)
    rerouted = upgrade_for_reroute(problem, prices, outages, today, control)
    control.deadline = deadline
    finder = PathFinder(problem)
    bound = rerouted.bound

    def cheaper_of(best: Upgrade, working: PathFlows) -> Upgrade:
        rival = Rival(best.purchase.total_cost, bound)
        other = _upgrade_for(finder, prices, outages, working, rival, control)
        return min(best, other, key=lambda upgrade: upgrade.purchase.total_cost)

    def is_proven(upgrade: Upgrade) -> bool:
        return upgrade.purchase.total_cost <= bound * (1 + TOLERANCE)

    # Spare capacity is worth detours, but capacity that must be bought is not.
    short_paths = _short_paths(finder, prices, rerouted)
    choices = [rerouted.working, short_paths]
    if today.intact.lost > problem.demands.amount.sum() / 2:
        choices.reverse()
    best = _upgrade_for(finder, prices, outages, choices[0], Rival(math.inf, bound), control)
    with control.stoppable():
        if not is_proven(best):
            control.check()
            best = cheaper_of(best, choices[1])
        if not is_proven(best) and working_paths.is_small(problem, outages):
            control.check()
            control.report_step("choosing working paths")
            usable = problem.network.arcs_up(INTACT)
            all_paths = list_all_paths(finder, usable, np.unique(short_paths.demand))
            paths = all_paths
            if paths is None:
                detours = [rerouting.flows for rerouting in rerouted.reroutings]
                paths = PathFlows.joined([*choices, *detours]).merged()
            working, least_cost = working_paths.choose(finder, prices, outages, paths, control)
            if all_paths is not None:
                bound = max(bound, least_cost)
            best = cheaper_of(best, working)
    return replace(best, bound=min(bound, best.purchase.total_cost))


def _short_paths(finder: PathFinder, prices: PriceList, rerouted: Upgrade) -> PathFlows:
    """Return each demand on its cheapest path, as if all capacity had to be bought."""
    problem = finder.problem
    nothing = np.zeros(problem.network.arc_count)
    cost = unit_costs(finder, prices, rerouted.purchase.added.repeat(2))
    usable = problem.network.arcs_up(INTACT)
    return route_and_buy(finder, usable, nothing, nothing, problem.demands.amount, cost)


def _upgrade_for(
    finder: PathFinder,
    prices: PriceList,
    outages: Sequence[Outage],
    working: PathFlows,
    rival: Rival,
    control: SearchControl,
) -> Upgrade:
    """Find the cheapest upgrade with these working flows."""
    network = finder.problem.network
    demands = finder.problem.demands
    states = control.finish(lambda: _first_plan(finder, prices, outages, working, control))
    plan = dimension(finder, prices, states, control, rival)
    reroutings = []
    for outage, restored in zip(outages, plan.reroutings[1:], strict=True):
        is_hit = working.crosses(~network.arcs_up(outage))
        is_changed = working.where(is_hit).carried(len(demands)) > 0
        spared = working.where(is_changed[working.demand] & ~is_hit)
        flows = PathFlows.joined([spared, restored.flows])
        reroutings.append(Rerouting(np.flatnonzero(is_changed), flows))
    return Upgrade("restore", plan.purchase, rival.bound, None, working, None, reroutings)


def _first_plan(
    finder: PathFinder,
    prices: PriceList,
    outages: Sequence[Outage],
    working: PathFlows,
    control: SearchControl,
) -> list[FailureState]:
    """Return the intact state and each outage's, whose hit flows are restored greedily."""
    network = finder.problem.network
    capacity = network.capacity
    states = []
    for number, outage in enumerate([INTACT, *outages], start=1):
        control.report_step(f"a first plan for state {number} of {len(outages) + 1}")
        usable = network.arcs_up(outage)
        is_hit = working.crosses(~usable)
        # A flow that is hit frees all that it held.
        fixed_loads = working.where(~is_hit).loads(network.arc_count)
        hit = working.where(is_hit).carried(len(finder.problem.demands))
        cost = unit_costs(finder, prices, capacity)
        restored = route_and_buy(finder, usable, capacity, fixed_loads, hit, cost)
        state = FailureState(finder, usable, fixed_loads, restored, PathFlows.empty())
        capacity = with_enough_for(state.loads, capacity)
        states.append(state)
    return states
