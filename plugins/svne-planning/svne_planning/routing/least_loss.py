"""From flows that fit to those of the least loss, with a proof of what cannot be carried."""

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from ..model.network import Outage
from ..model.outcomes import GapCause, Outcome, nonzero_by_demand
from ..model.paths import PathFlow, PathFlows
from ..model.problem import ROUNDING, TOLERANCE
from . import unsplittable
from .greedy import fill_room
from .multicommodity import LeastLoss, Optimum
from .shortest_paths import PathFinder

# To choose among equal losses, a MILP weighs the highest penalty this much more than the lowest.
PENALTY_WEIGHT = 1e-4
# Losses that differ by less than this share are equal.
SAME_LOSS = TOLERANCE / 10


def outcome_of_least_loss(
    finder: PathFinder, outage: Outage, capacity: Floats, movable: PathFlows, fixed: PathFlows
) -> Outcome:
    """Carry as much as possible during an outage.

    Args:
        finder: The path finder of the problem.
        outage: What is down.
        capacity: The capacity of each arc; 0 where it is down.
        movable: Flows to start from, which may be moved.
        fixed: Flows that stay as they are. Together with `movable` they fit.

    Returns:
        The outcome, with the flows of every demand.
    """
    demands = finder.problem.demands
    arc_count = len(capacity)
    is_stranded = demands.stranded_by(outage)
    room = capacity - fixed.loads(arc_count)
    room[room <= ROUNDING * capacity] = 0.0
    wanted = np.where(is_stranded, 0.0, demands.shortfall(fixed.carried(len(demands))))
    short = np.flatnonzero(wanted - movable.carried(len(demands)) > TOLERANCE * demands.amount)
    is_routable = finder.routable(room > 0, short)
    without_room = short[~is_routable]
    certain_loss = float(wanted[without_room].sum())
    wanted[without_room] = 0.0

    best = Optimum(movable, 0.0, np.zeros(arc_count), PathFlows.empty())
    if is_routable.any():
        best = LossMinimiser(finder, room, wanted).improve(movable)
    flows = PathFlows.joined([fixed, best.flows]).merged()
    missing = np.where(is_stranded, 0.0, demands.shortfall(flows.carried(len(demands))))
    lost = float(missing.sum())
    bound = certain_loss + best.bound
    gap_cause = None
    if lost <= bound * (1 + TOLERANCE):
        bound = lost
    elif demands.splittable[wanted > 0].all():
        gap_cause = GapCause.UNFINISHED
    else:
        gap_cause = GapCause.UNSPLITTABLE

    loads = flows.loads(arc_count)
    full_arcs = []
    if lost > certain_loss * (1 + TOLERANCE):
        full_arcs = np.flatnonzero(_limiting_arcs(best.price, loads, capacity)).tolist()
    return Outcome(
        outage=outage,
        lost=lost,
        bound=bound,
        stranded=float(demands.amount[is_stranded].sum()),
        missing=nonzero_by_demand(missing),
        full_arcs=full_arcs,
        cut_links=sorted(outage.links) if certain_loss else [],
        loads=loads,
        changed=np.arange(len(demands)),
        flows=flows,
        gap_cause=gap_cause,
    )


def _limiting_arcs(price: Floats, loads: Floats, capacity: Floats) -> Bools:
    """Tell which arcs cause a loss: those that the LP gave a price, or else those that are full."""
    if price.any():
        return np.asarray(price > TOLERANCE * price.max())
    return np.asarray((capacity > 0) & (loads >= capacity * (1 - TOLERANCE)))


class LossMinimiser:
    """Carries as much as possible of some demands within given capacities.

    Args:
        finder: The path finder of the problem.
        capacity: The capacity that the demands may use on each arc; 0 where it is down.
        wanted: The bandwidth to carry for each demand. Those that want any have a path.
    """

    def __init__(self, finder: PathFinder, capacity: Floats, wanted: Floats) -> None:
        self._finder = finder
        self._demands = finder.problem.demands
        self._capacity = capacity
        self._wanted = wanted
        self._unsplittable: Ints = np.flatnonzero((wanted > 0) & ~self._demands.splittable)

    def improve(self, start: PathFlows) -> Optimum:
        """Return valid flows that lose no more than `start`, which fits, and a bound."""
        lp = LeastLoss(self._finder, start, self._missing(start), self._capacity)
        optimum = lp.solve()
        found = [optimum.flows, start]
        if self._loss(optimum.flows):
            found.insert(0, lp.spare_high_penalties())
        best = self._best_of(found)
        bound = optimum.bound
        if len(self._unsplittable) and not self._is_proven(best, bound):
            bound = max(bound, self._loss_on_widest_paths(best))
        if len(self._unsplittable) and not self._is_proven(best, bound):
            best, bound = self._choose_single_paths(best, bound, [*found, optimum.paths_tried])
        return optimum._replace(flows=best, bound=bound)

    def _missing(self, flows: PathFlows) -> Floats:
        missing = self._wanted - flows.carried(len(self._wanted))
        return np.where(missing > TOLERANCE * self._demands.amount, missing, 0.0)

    def _loss(self, flows: PathFlows) -> float:
        return float(self._missing(flows).sum())

    def _is_proven(self, flows: PathFlows, bound: float) -> bool:
        return self._loss(flows) <= bound * (1 + TOLERANCE)

    def _loss_on_widest_paths(self, flows: PathFlows) -> float:
        """Return what the unsplittable demands that are short would lose, each on its own."""
        missing = self._missing(flows)
        loss = 0.0
        for demand in self._unsplittable[missing[self._unsplittable] > 0].tolist():
            _, width = self._finder.single.widest_path(self._capacity, demand)
            loss += max(0.0, self._wanted.item(demand) - width)
        return loss

    def _choose_single_paths(
        self, best: PathFlows, bound: float, seen: list[PathFlows]
    ) -> tuple[PathFlows, float]:
        """Improve the flows by a MILP, and the bound too if it can have every path."""
        demands = np.flatnonzero(self._wanted)
        all_paths = unsplittable.list_all_paths(self._finder, self._capacity > 0, demands)
        paths = PathFlows.joined([best, *seen]).merged() if all_paths is None else all_paths
        if len(paths) > unsplittable.MOST_PATHS:
            return best, bound

        def choose(loss_cost: Floats) -> unsplittable.Choice:
            return unsplittable.choose_for_least_loss(
                self._finder, paths, self._capacity, self._wanted, loss_cost
            )

        choices = [choose(np.ones(len(self._wanted)))]
        # Within the MILP's own tolerance of 0, its bound proves no loss.
        if all_paths is not None and choices[0].bound > TOLERANCE * self._wanted[demands].min():
            bound = max(bound, choices[0].bound)
        if bound:
            penalty = self._demands.unit_penalty
            choices.insert(0, choose(1 + PENALTY_WEIGHT * penalty / (penalty.max() or 1.0)))
        found = [choice.flows for choice in choices if choice.flows is not None]
        return self._best_of([*found, best]), bound

    def _best_of(self, found: list[PathFlows]) -> PathFlows:
        """Make flows valid, and return the first of those that then lose least."""
        valid = [self._made_valid(found[0])]
        least_possible = min(self._loss(flows) for flows in found)
        if self._loss(valid[0]) <= least_possible * (1 + SAME_LOSS):
            return valid[0]
        valid += [self._made_valid(flows) for flows in found[1:]]
        least = min(self._loss(flows) for flows in valid)
        return next(flows for flows in valid if self._loss(flows) <= least * (1 + SAME_LOSS))

    def _made_valid(self, flows: PathFlows) -> PathFlows:
        """Return a solver's flows unsplit where they must be, cut to capacity, and topped up."""
        if len(self._unsplittable):
            flows = unsplittable.on_widest_paths(flows, self._demands)
        flows = self._within_capacity(flows)
        missing = self._missing(flows)
        for demand in self._unsplittable[missing[self._unsplittable] > 0].tolist():
            flows = self._on_a_wider_path(flows, demand)
        missing[self._unsplittable] = 0.0
        return PathFlows.joined([flows, fill_room(self._finder, self._room(flows), missing)])

    def _room(self, flows: PathFlows) -> Floats:
        return self._capacity - flows.loads(len(self._capacity))

    def _within_capacity(self, flows: PathFlows) -> PathFlows:
        loads = flows.loads(len(self._capacity))
        overloaded = np.flatnonzero(loads > self._capacity * (1 + ROUNDING))
        if not len(overloaded):
            return flows
        share_that_fits = np.ones(len(loads) + 1)
        share_that_fits[overloaded] = self._capacity[overloaded] / loads[overloaded]
        return flows.carrying(flows.amount * share_that_fits[flows.loaded_arcs()].min(axis=1))

    def _on_a_wider_path(self, flows: PathFlows, demand: int) -> PathFlows:
        is_own = flows.demand == demand
        others = flows.where(~is_own)
        path, width = self._finder.single.widest_path(self._room(others), demand)
        self._finder.work += 10 * len(self._capacity) + len(flows)
        if width <= flows.amount[is_own].sum():
            return flows
        wider = PathFlows.of([PathFlow(demand, path, width)], self._demands)
        return PathFlows.joined([others, wider])
