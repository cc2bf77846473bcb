"""Ideal routing: any flow may take any path, as traffic engineering could set it."""

import math
from functools import cached_property

import numpy as np

from svne_framework.toolkit import Ints

from ..model.network import INTACT, Outage
from ..model.outcomes import Headroom, Outcome, nonzero_by_demand
from ..model.paths import PathFlows
from ..model.problem import TOLERANCE, Problem
from . import unsplittable
from .balancing import balanced
from .greedy import fill_room, spread_demands
from .least_loss import outcome_of_least_loss
from .multicommodity import Optimum, least_congestion
from .shortest_paths import PathFinder

# The work of trying an outage in about microseconds, beside its searches: of itself, and a flow.
WORK_OF_AN_OUTAGE = 300
WORK_OF_A_FLOW = 0.15


class OptimalRouting:
    """The `Routing` that loses the least bandwidth, and among equal losses the least penalty.

    Under a failure it first moves only the flows that are hit. It solves a linear program only if
    that leaves something missing.

    Args:
        problem: The network and its demands.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._finder = PathFinder(problem)

    @property
    def work(self) -> float:
        """See `Routing`."""
        return self._finder.work

    def route_intact(self) -> Outcome:
        """See `Routing`."""
        return self._intact

    def route_under(self, outage: Outage) -> Outcome:
        """See `Routing`."""
        network = self.problem.network
        demands = self.problem.demands
        intact = self.route_intact()
        self._finder.work += WORK_OF_AN_OUTAGE + WORK_OF_A_FLOW * len(intact.flows)
        is_up = network.arcs_up(outage)
        capacity = np.where(is_up, network.capacity, 0.0)
        is_stranded = demands.stranded_by(outage)

        is_hit_flow = np.zeros(len(intact.flows), dtype=bool)
        for link in outage.links:
            is_hit_flow[self._intact_flows_on[link]] = True
        is_affected = np.zeros(len(demands), dtype=bool)
        is_affected[intact.flows.demand[is_hit_flow]] = True
        is_affected[self._short_when_intact] = True
        of_affected = is_affected[intact.flows.demand]
        may_stay = ~is_hit_flow & demands.splittable[intact.flows.demand]
        staying = intact.flows.where(of_affected & may_stay)
        released = intact.flows.where(of_affected & ~may_stay)
        loads = intact.loads - released.loads(network.arc_count)

        wanted = np.where(is_affected & ~is_stranded, demands.amount, 0.0)
        room = np.where(is_up, capacity - loads, 0.0)
        new = fill_room(self._finder, room, wanted - staying.carried(len(demands)))
        moved = PathFlows.joined([staying, new]).merged()
        missing = np.where(wanted > 0, demands.shortfall(moved.carried(len(demands))), 0.0)
        short = np.flatnonzero(missing)
        if len(short) and self._finder.routable(capacity > 0, short).any():
            all_flows = PathFlows.joined([intact.flows.where(~of_affected), moved])
            return self._with_least_loss(outage, all_flows)

        lost = float(missing.sum())
        loads += new.loads(network.arc_count)
        return Outcome(
            outage=outage,
            lost=lost,
            bound=lost,  # these demands have no path
            stranded=float(demands.amount[is_stranded].sum()),
            missing=nonzero_by_demand(missing),
            full_arcs=[],
            cut_links=sorted(outage.links) if lost else [],
            loads=np.where(is_up, np.maximum(loads, 0.0), 0.0),
            changed=np.flatnonzero(is_affected),
            flows=moved,
        )

    def headroom(self) -> Headroom:
        """See `Routing`."""
        demands = self.problem.demands
        if not len(demands):
            return Headroom(math.inf, math.inf)
        if len(self._spread) < len(demands):
            return Headroom(0.0, 0.0)
        usable = self.problem.network.capacity > 0
        optimum = self._least_congestion
        unsplit = unsplittable.on_widest_paths(optimum.flows, demands)
        found = [self._spread, unsplit, self.route_intact().flows]
        peak = min(self._peak_utilisation(flows) for flows in found)
        bound = optimum.bound
        if peak > bound * (1 + TOLERANCE) and not demands.splittable.all():
            all_paths = unsplittable.list_all_paths(self._finder, usable, np.arange(len(demands)))
            paths = all_paths
            if paths is None:
                paths = PathFlows.joined([*found, optimum.paths_tried]).merged()
            if len(paths) <= unsplittable.MOST_PATHS:
                choice = unsplittable.choose_for_least_congestion(self._finder, paths, peak)
                if choice.flows is not None:
                    peak = min(peak, self._peak_utilisation(choice.flows))
                if all_paths is not None:
                    bound = max(bound, choice.bound)
        if peak <= bound * (1 + TOLERANCE):
            return Headroom(1 / peak, 1 / peak)
        return Headroom(1 / peak, 1 / bound if bound else math.inf)

    @property
    def least_congested_flows(self) -> PathFlows:
        """Flows with the lowest peak utilisation, if they may split, of the demands with a path."""
        return self._least_congestion.flows if len(self._spread) else self._spread

    @cached_property
    def _least_congestion(self) -> Optimum:
        return least_congestion(self._finder, self._spread, self.problem.network.capacity > 0)

    @cached_property
    def _spread(self) -> PathFlows:
        return balanced(self._finder, spread_demands(self._finder))

    @cached_property
    def _intact(self) -> Outcome:
        network = self.problem.network
        demands = self.problem.demands
        is_overloaded = self._spread.loads(network.arc_count) > network.capacity
        fitting = self._spread.where(~self._spread.crosses(is_overloaded))
        room = network.capacity - fitting.loads(network.arc_count)
        new = fill_room(self._finder, room, demands.amount - fitting.carried(len(demands)))
        return self._with_least_loss(INTACT, PathFlows.joined([fitting, new]))

    @cached_property
    def _intact_flows_on(self) -> list[Ints]:
        return self.route_intact().flows.by_link(self.problem.network.link_count)

    @cached_property
    def _short_when_intact(self) -> Ints:
        return np.array(list(self.route_intact().missing), dtype=np.intp)

    def _peak_utilisation(self, flows: PathFlows) -> float:
        """Return the highest utilisation if each demand's paths had to carry all of it."""
        capacity = self.problem.network.capacity
        amount = self.problem.demands.amount
        carried = flows.carried(len(amount))
        if not carried.all():
            return math.inf
        in_full = flows.with_amounts(flows.amount * (amount / carried)[flows.demand])
        return float((in_full.loads(len(capacity)) / np.where(capacity > 0, capacity, 1.0)).max())

    def _with_least_loss(self, outage: Outage, start: PathFlows) -> Outcome:
        """Improve flows that fit to those of the least loss."""
        network = self.problem.network
        demands = self.problem.demands
        capacity = np.where(network.arcs_up(outage), network.capacity, 0.0)
        outcome = outcome_of_least_loss(self._finder, outage, capacity, start, PathFlows.empty())
        if outage is INTACT:
            return outcome
        self._finder.work += 10 * WORK_OF_A_FLOW * len(start)
        return outcome.compared_with(self.route_intact().flows, demands)
