"""The Benders subproblem: what one failure state still lacks beyond given capacities.

    minimise    Σ_l cost(l) · add(l)
    subject to  fixed(a) + load(a) ≤ capacity(a) + add(link of a)    for each arc a that is up

Its dual values are prices y on the arcs. With dist(k) the price of demand k's cheapest path, every
plan that survives this state meets the metric inequality, which is the Benders cut:

    Σ_a y(a) · (capacity(a) − fixed(a)) ≥ Σ_k amount(k) · dist(k)
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from svne_framework.toolkit import Bools, Floats

from ..model.network import sum_of_directions
from ..model.paths import PathFlows, Rerouting
from ..model.problem import ROUNDING
from ..routing.column_generation import PathLP, Round
from ..routing.shortest_paths import PathPricer
from ..routing.unsplittable import on_widest_paths
from .control import SearchControl
from .first_plan import route_and_buy

# The work of setting the LP up and reading it back, in about microseconds for each flow.
WORK_OF_A_FLOW = 2.0


class Inequality(NamedTuple):
    """What every plan must buy: Σ_l weight[l] · added[l] ≥ lack."""

    weight: Floats
    lack: float


class FailureState:
    """The flows that one state of the network must carry, on the best paths found so far.

    Args:
        pricer: Finds the cheapest paths.
        usable: The arcs that are up.
        fixed_loads: The load of the flows that may not move.
        flows: The flows that may move. They carry all that they should, whatever the capacity.
        base: Flows that many states mostly share. Only the difference from them is kept, which
            saves most of the memory.
    """

    def __init__(
        self,
        pricer: PathPricer,
        usable: Bools,
        fixed_loads: Floats,
        flows: PathFlows,
        base: PathFlows,
    ) -> None:
        self.usable = usable
        self.fixed_loads = fixed_loads
        self._pricer = pricer
        self._base = base
        self._take(flows)

    @property
    def loads(self) -> Floats:
        """The load of each arc, the fixed flows included."""
        return self._solution[1]

    @property
    def rerouting(self) -> Rerouting:
        """How the flows that may move differ from the base."""
        return self._solution[0]

    def flows(self) -> PathFlows:
        """Return the flows that may move."""
        return self.rerouting.applied_to(self._base)

    def fits(self, capacity: Floats) -> bool:
        """Tell whether the flows fit into `capacity` as they run now."""
        return bool((self.loads * (1 - ROUNDING) <= capacity).all())

    def buy_least(
        self,
        capacity: Floats,
        unit_cost: Floats,
        control: SearchControl,
        unproven_share: Callable[[], float],
    ) -> Inequality | None:
        """Move the flows so that they need the cheapest capacity beyond what is given.

        Args:
            capacity: The capacity of each arc that costs nothing more.
            unit_cost: The cost of one more unit on each link.
            control: The time limit and the progress line.
            unproven_share: The LP stops once its cut proves all but this share of its cost.

        Returns:
            A Benders cut that `capacity` breaks, if one was found.

        Raises:
            TimeoutError: If the deadline passes. The flows are then the best so far.
        """
        start = self.flows()
        self._pricer.work += WORK_OF_A_FLOW * len(start)
        room = capacity - self.fixed_loads
        bandwidth_unit = float(self.loads.max())
        cost_unit = bandwidth_unit * _typical(unit_cost)
        row_unit = np.full(len(capacity), bandwidth_unit)
        lp = PathLP(self._pricer, start, self.usable, room, row_unit, cost_unit)
        rows = np.arange(len(lp.row_arcs))
        places = rows, self._pricer.problem.network.link_of_arc[lp.row_arcs]
        purchases = coo_array((-np.ones(len(rows)), places), shape=(len(rows), len(unit_cost)))
        lp.model.add_columns(unit_cost * bandwidth_unit / cost_unit, purchases)

        installed_room = self._pricer.problem.network.capacity - self.fixed_loads
        best_bound = 0.0
        cut = None

        def is_near_enough(found: Round) -> bool:
            nonlocal best_bound, cut
            control.heartbeat()
            bound = found.least_payment - float(found.price @ room)
            if bound > max(best_bound, ROUNDING * found.least_payment):
                best_bound = bound
                lack = found.least_payment - float(found.price @ installed_room)
                cut = Inequality(sum_of_directions(found.price), lack)
            return best_bound >= (1 - unproven_share()) * found.objective

        try:
            lp.optimise(is_near_enough, good_enough=0.0, deadline=control.deadline)
        finally:
            self._take(self._unsplit(lp.flows(), capacity, unit_cost))
        return cut

    def _take(self, flows: PathFlows) -> None:
        self.adopt(Rerouting.between(self._base, flows, self._pricer.problem.demands))

    def adopt(self, rerouting: Rerouting) -> None:
        """Take the flows of `rerouting`, which this state has had before or has just found."""
        loads = self.fixed_loads + rerouting.applied_to(self._base).loads(len(self.usable))
        # One assignment, so that Ctrl-C cannot part the flows from their loads.
        self._solution = rerouting, loads

    def _unsplit(self, flows: PathFlows, capacity: Floats, unit_cost: Floats) -> PathFlows:
        """Give each unsplittable demand that the LP split the one path that adds the least cost."""
        demands = self._pricer.problem.demands
        if demands.splittable[flows.demand].all():
            return flows
        wanted = flows.carried(len(demands))
        flows = on_widest_paths(flows, demands)
        is_split = flows.carried(len(demands)) < wanted * (1 - ROUNDING)
        whole = flows.where(~is_split[flows.demand])
        loads = self.fixed_loads + whole.loads(len(capacity))
        missing = np.where(is_split, wanted, 0.0)
        again = route_and_buy(self._pricer, self.usable, capacity, loads, missing, unit_cost)
        return PathFlows.joined([whole, again])


def _typical(unit_cost: Floats) -> float:
    """Return a cost in the middle of the range, so that neither end drowns in the tolerances."""
    positive = unit_cost[unit_cost > 0]
    if not len(positive):
        return 1.0
    return float(np.sqrt(positive.min() * positive.max()))
