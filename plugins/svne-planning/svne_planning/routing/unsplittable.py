"""Keeps each unsplittable demand on one path, by a mixed-integer program over listed paths.

With x(p) the share of its demand on path p, and z(p) = 1 on an unsplittable demand's one path:

    Σ_p x(p) + missing(k) = 1       for each demand k
    x(p) ≤ z(p) and Σ_p z(p) ≤ 1    for each unsplittable demand
    load(a) ≤ μ · capacity(a)       for each arc a

It minimises the loss at μ = 1, or μ with nothing missing. Its bound is for the listed paths.
"""

from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from ..highs import Model, RowBlocks
from ..model.paths import NO_ARC, PathFlow, PathFlows
from ..model.problem import ROUNDING, Demands
from .shortest_paths import PathFinder

# These are counts and not times, so that a verdict repeats.
MOST_LISTING_STEPS = 30_000
MOST_PATHS = 6_000
MOST_NODES = 1_000
# The work of a MILP in about microseconds: of itself, and for each path.
WORK_OF_A_MILP = 10_000
WORK_OF_A_PATH = 200


class Choice(NamedTuple):
    """The best `flows` found, if any, and a `bound` on what the listed paths can reach."""

    flows: PathFlows | None
    bound: float


def list_all_paths(finder: PathFinder, usable: Bools, demands: Ints) -> PathFlows | None:
    """Return all paths of `demands` over the `usable` arcs, or None if they are too many."""
    amount = finder.problem.demands.amount
    found = []
    steps = 0
    for demand in demands.tolist():
        for path in finder.single.all_paths(usable, demand):
            if path:
                found.append(PathFlow(demand, path, amount.item(demand)))
            steps += 1
            finder.work += 10
            if steps > MOST_LISTING_STEPS or len(found) > MOST_PATHS:
                return None
    return PathFlows.of(found, finder.problem.demands)


def on_widest_paths(flows: PathFlows, demands: Demands) -> PathFlows:
    """Return `flows` without all but the widest flow of each unsplittable demand."""
    flows = flows.merged().by_demand()
    is_widest = np.diff(flows.demand, prepend=-1) > 0
    return flows.where(demands.splittable[flows.demand] | is_widest)


def choose_for_least_loss(
    finder: PathFinder, paths: PathFlows, capacity: Floats, wanted: Floats, loss_cost: Floats
) -> Choice:
    """Choose the flows that cost the least in loss.

    Args:
        finder: The path finder of the problem.
        paths: The paths to choose from.
        capacity: The capacity of each arc.
        wanted: The bandwidth to carry for each demand.
        loss_cost: The cost of losing one unit of each demand.
    """
    program = _Program(finder, paths.with_amounts(wanted[paths.demand]), capacity)
    cost_unit = float(wanted[program.demands].min())
    program.model.set_costs(program.missing, (loss_cost * wanted)[program.demands] / cost_unit)
    return program.solve(cost_unit)


def choose_for_least_congestion(finder: PathFinder, paths: PathFlows, about: float) -> Choice:
    """Choose among `paths` for the least peak utilisation, which is at most `about`."""
    paths = paths.with_amounts(finder.problem.demands.amount[paths.demand])
    program = _Program(finder, paths, about * finder.problem.network.capacity)
    for column in program.missing.tolist():
        program.model.set_column_limit(column, 0.0)
    program.model.set_column_limit(program.peak, np.inf)
    program.model.set_costs(np.array([program.peak]), np.ones(1))
    return program.solve(about)


class _Program:
    """The rows and columns of the program, as yet without costs."""

    def __init__(self, finder: PathFinder, paths: PathFlows, capacity: Floats) -> None:
        all_demands = finder.problem.demands
        finder.work += WORK_OF_A_MILP + WORK_OF_A_PATH * len(paths)
        self._paths = paths
        self.demands, demand_of_path = np.unique(paths.demand, return_inverse=True)
        self._single = np.flatnonzero(~all_demands.splittable[paths.demand])

        blocks = RowBlocks()
        shares = blocks.new_columns(len(paths))
        self._is_taken = blocks.new_columns(len(self._single))
        self.missing = blocks.new_columns(len(self.demands))
        self.peak = blocks.new_columns(1).item()

        rows = blocks.new_rows(len(self.demands), lower=1.0, upper=1.0)
        blocks.put(rows[demand_of_path], shares, 1.0)
        blocks.put(rows, self.missing, 1.0)

        rows = blocks.new_rows(len(self._single), upper=0.0)
        blocks.put(rows, shares[self._single], 1.0)
        blocks.put(rows, self._is_taken, -1.0)

        rows = blocks.new_rows(len(self.demands), upper=1.0)
        blocks.put(rows[demand_of_path[self._single]], self._is_taken, 1.0)

        rows = blocks.new_rows(len(capacity), upper=0.0)
        arcs = paths.loaded_arcs()
        path, hop = np.nonzero(arcs != NO_ARC)
        arc = arcs[path, hop]
        blocks.put(rows[arc], shares[path], self._paths.amount[path] / capacity[arc])
        blocks.put(rows, self.peak, -1.0)

        self.model = Model(
            mip_max_nodes=MOST_NODES, mip_rel_gap=ROUNDING, mip_feasibility_tolerance=ROUNDING
        )
        blocks.add_to(self.model, upper=1.0)
        self.model.set_integer(np.isin(np.arange(self.model.column_count), self._is_taken))

    def solve(self, cost_unit: float) -> Choice:
        values, bound = self.model.solve_milp()
        if values is None:
            return Choice(None, bound * cost_unit)
        shares = values[: len(self._paths)]
        shares[self._single] *= values[self._is_taken].round()
        shares[shares <= ROUNDING] = 0.0
        return Choice(self._paths.carrying(shares * self._paths.amount), bound * cost_unit)
