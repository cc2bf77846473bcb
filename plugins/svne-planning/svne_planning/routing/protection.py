"""The routings of an upgraded network, which follow the protection that was bought."""

import numpy as np

from svne_framework.toolkit import Floats

from ..model.network import INTACT, Outage
from ..model.outcomes import Headroom, Outcome, Upgrade, nonzero_by_demand
from ..model.paths import NO_ARC, PathFlows, Rerouting
from ..model.problem import Problem
from .base import Routing
from .choice import make_routing
from .greedy import fill_room
from .least_loss import outcome_of_least_loss
from .optimal import WORK_OF_A_FLOW, WORK_OF_AN_OUTAGE
from .shortest_paths import PathFinder


def routing_after(problem: Problem, upgrade: Upgrade) -> Routing:
    """Return how traffic is routed after `upgrade`, in the `problem` that has its capacity."""
    if upgrade.standby is not None:
        return DedicatedProtection(problem, upgrade.working, upgrade.standby)
    if upgrade.protection == "restore":
        return Restoration(problem, upgrade.working)
    return make_routing(problem.without_links(upgrade.unbuilt), upgrade.routing)


class DedicatedProtection:
    """The `Routing` of 1+1 protection: a flow that is hit can take its standby, and nothing else.

    Args:
        problem: The network and its demands.
        working: The flows with nothing down.
        standby: The standby of each working flow, in the same order.
    """

    def __init__(self, problem: Problem, working: PathFlows, standby: PathFlows) -> None:
        self.problem = problem
        self.work = 0.0
        self._working = working
        self._standby = standby
        self._loads = working.loads(problem.network.arc_count)
        self._missing = problem.demands.shortfall(working.carried(len(problem.demands)))

    def reserved(self) -> Floats:
        """Return what is reserved on each arc. An arc on both paths of a pair counts once."""
        is_shared = (self._standby.arcs[:, :, None] == self._working.arcs[:, None, :]).any(axis=2)
        own_arcs = np.where(is_shared, NO_ARC, self._standby.arcs)
        standby = self._standby
        beside = PathFlows(standby.demand, standby.amount, standby.both_ways, own_arcs)
        return self._loads + beside.loads(len(self._loads))

    def route_intact(self) -> Outcome:
        """See `Routing`."""
        everything = Rerouting(np.arange(len(self.problem.demands)), self._working)
        return self._outcome(INTACT, everything, self._missing, self._loads)

    def route_under(self, outage: Outage) -> Outcome:
        """See `Routing`."""
        demands = self.problem.demands
        arc_count = self.problem.network.arc_count
        self.work += WORK_OF_AN_OUTAGE + WORK_OF_A_FLOW * len(self._working)
        is_down = ~self.problem.network.arcs_up(outage)
        is_hit = self._working.crosses(is_down)
        hit = self._working.where(is_hit)
        standby = self._standby.where(is_hit)
        is_standby_hit = standby.crosses(is_down)
        switched = standby.where(~is_standby_hit)
        is_changed = hit.carried(len(demands)) > 0
        spared = self._working.where(is_changed[self._working.demand] & ~is_hit)
        rerouting = Rerouting(np.flatnonzero(is_changed), PathFlows.joined([spared, switched]))
        missing = self._missing + standby.where(is_standby_hit).carried(len(demands))
        loads = self._loads - hit.loads(arc_count) + switched.loads(arc_count)
        return self._outcome(outage, rerouting, missing, np.where(is_down, 0.0, loads))

    def headroom(self) -> Headroom:
        """See `Routing`. The standbys grow with the working flows."""
        return _headroom_on_fixed_paths(self.problem, self.reserved(), self._missing)

    def _outcome(
        self, outage: Outage, rerouting: Rerouting, missing: Floats, loads: Floats
    ) -> Outcome:
        demands = self.problem.demands
        is_stranded = demands.stranded_by(outage)
        missing = np.where(is_stranded, 0.0, missing)
        lost = float(missing.sum())
        return Outcome(
            outage=outage,
            lost=lost,
            bound=lost,
            stranded=float(demands.amount[is_stranded].sum()),
            missing=nonzero_by_demand(missing),
            full_arcs=[],
            cut_links=sorted(outage.links) if lost else [],
            loads=loads,
            changed=rerouting.changed,
            flows=rerouting.flows,
        )


class Restoration:
    """The `Routing` in which only the flows that are hit move, and may reuse what they held.

    Args:
        problem: The network and its demands.
        working: The flows with nothing down.
    """

    def __init__(self, problem: Problem, working: PathFlows) -> None:
        self.problem = problem
        self._working = working
        self._finder = PathFinder(problem)

    @property
    def work(self) -> float:
        """See `Routing`."""
        return self._finder.work

    def route_intact(self) -> Outcome:
        """See `Routing`."""
        return self._with_all_flows(INTACT)

    def route_under(self, outage: Outage) -> Outcome:
        """See `Routing`."""
        return self._with_all_flows(outage).compared_with(self._working, self.problem.demands)

    def headroom(self) -> Headroom:
        """See `Routing`."""
        demands = self.problem.demands
        loads = self._working.loads(self.problem.network.arc_count)
        missing = demands.shortfall(self._working.carried(len(demands)))
        return _headroom_on_fixed_paths(self.problem, loads, missing)

    def _with_all_flows(self, outage: Outage) -> Outcome:
        network = self.problem.network
        demands = self.problem.demands
        self._finder.work += 3 * WORK_OF_AN_OUTAGE + 10 * WORK_OF_A_FLOW * len(self._working)
        is_up = network.arcs_up(outage)
        capacity = np.where(is_up, network.capacity, 0.0)
        is_hit = self._working.crosses(~is_up)
        spared = self._working.where(~is_hit)
        hit = self._working.where(is_hit).carried(len(demands))
        hit[demands.stranded_by(outage)] = 0.0
        restored = fill_room(self._finder, capacity - spared.loads(network.arc_count), hit)
        return outcome_of_least_loss(self._finder, outage, capacity, restored, spared)


def _headroom_on_fixed_paths(problem: Problem, loads: Floats, missing: Floats) -> Headroom:
    if missing.any():
        return Headroom(0.0, 0.0)
    is_loaded = loads > 0
    factor = float((problem.network.capacity[is_loaded] / loads[is_loaded]).min())
    return Headroom(factor, factor)
