"""The upgrade that serves every matrix of a series, where any flow may move after a failure.

Few pairs of a failure and a matrix can bind. So the search plans for each failure's worst matrix,
routes the whole series over the upgraded network, adds the pairs that still lose traffic, and
repeats. The bound of each round holds for the series, as it is that of some of its states.
"""

from collections.abc import Sequence

import numpy as np

from svne_framework.toolkit import Floats

from ..model.costs import PriceList, Purchase
from ..model.network import INTACT, Outage
from ..model.outcomes import Upgrade
from ..model.paths import PathFlows
from ..model.problem import Problem
from ..routing.series import SeriesRouting
from ..routing.shortest_paths import PathFinder
from .benders import dimension
from .control import SearchControl
from .first_plan import with_enough_for
from .reroute import completed_state, lacks_capacity
from .subproblem import FailureState

# Once the search is stopped, it adds states for this many rounds, and then each demand's peak.
ROUNDS_AFTER_A_STOP = 2


def upgrade_for_series(
    problem: Problem, prices: PriceList, outages: Sequence[Outage], control: SearchControl
) -> Upgrade:
    """Find the cheapest upgrade. See `cheapest_upgrade`."""
    finder = PathFinder(problem)
    nothing = np.zeros(problem.network.link_count)
    purchase = Purchase(nothing, nothing)
    bound = 0.0
    states: dict[tuple[Outage, int | None], FailureState] = {}
    rounds_after_a_stop = 0
    while True:
        state_count = len(states)
        at_peak = rounds_after_a_stop >= ROUNDS_AFTER_A_STOP
        control.finish(
            lambda: _add_states(states, finder, prices, outages, purchase.added, at_peak, control)  # noqa: B023
        )
        if len(states) == state_count:
            return Upgrade("reroute", purchase, bound, None, PathFlows.empty(), None, [])
        plan = dimension(finder, prices, list(states.values()), control)
        purchase = plan.purchase
        bound = max(bound, plan.bound)
        if control.stopped:
            rounds_after_a_stop += 1


def _add_states(
    states: dict[tuple[Outage, int | None], FailureState],
    finder: PathFinder,
    prices: PriceList,
    outages: Sequence[Outage],
    added: Floats,
    at_peak: bool,
    control: SearchControl,
) -> None:
    """Add a state for each outage that still loses traffic with the `added` capacity.

    It is for that outage's worst matrix, or if `at_peak` for each demand's peak.
    """
    problem = finder.problem
    assert problem.matrices is not None
    capacity = problem.network.capacity + added.repeat(2)
    routing = SeriesRouting(problem.with_capacity(capacity))
    base = routing.route_intact().flows
    for number, outage in enumerate([INTACT, *outages], start=1):
        control.report_step(f"trying all matrices in state {number} of {len(outages) + 1}")
        outcome = routing.route_intact() if outage is INTACT else routing.route_under(outage)
        matrix = None if at_peak else outcome.matrix
        if (outage, matrix) in states or not lacks_capacity(finder, outage, outcome):
            continue
        amount = problem.demands.amount if matrix is None else problem.matrices[matrix]
        flows = outcome.rerouting.applied_to(base)
        state = completed_state(finder, prices, outage, flows, amount, capacity, base)
        capacity = with_enough_for(state.loads, capacity)
        states[outage, matrix] = state
