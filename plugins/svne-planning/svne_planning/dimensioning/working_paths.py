"""Chooses the working paths for restoration, by one LP over them and every failure.

With x(p) the share of its demand on path p, and y(f, s, a) the flow from site s that is restored
over arc a during failure f:

    minimise    Σ_l cost(l) · add(l)
    subject to  Σ_p x(p) = 1                                            for each demand
                load(a) = Σ_{p on a} amount · x(p) ≤ capacity(a) + add(link of a)
                y(f, s, ·) carries what f hits of the demands from s
                load(a) − Σ_{p on a, hit by f} amount · x(p) + Σ_s y(f, s, a)
                        ≤ capacity(a) + add(link of a)

It lets restored flows split and be late, and sells any amount. So if it has every path, its
optimum is a bound on the cost.
"""

from collections.abc import Sequence

import numpy as np

from svne_framework.toolkit import Ints

from ..highs import Model, RowBlocks
from ..model.costs import PriceList
from ..model.network import Outage
from ..model.paths import NO_ARC, PathFlows
from ..model.problem import ROUNDING, Problem
from ..routing.shortest_paths import PathFinder
from ..routing.unsplittable import on_widest_paths
from .control import SearchControl

# With more variables y than this the LP takes minutes, and is not tried.
MOST_ARC_VARIABLES = 30_000


def is_small(problem: Problem, outages: Sequence[Outage]) -> bool:
    """Tell whether the LP for this `problem` and these `outages` is quick."""
    source_count = len(np.unique(problem.demands.source))
    return len(outages) * source_count * problem.network.arc_count <= MOST_ARC_VARIABLES


def choose(
    finder: PathFinder,
    prices: PriceList,
    outages: Sequence[Outage],
    paths: PathFlows,
    control: SearchControl,
) -> tuple[PathFlows, float]:
    """Solve the LP.

    Args:
        finder: The path finder of the problem.
        prices: What can be bought.
        outages: The failures to survive.
        paths: The working paths to choose from.
        control: The time limit and the progress line.

    Returns:
        The working flows, and the LP's least cost.

    Raises:
        TimeoutError: If the time limit passes.
    """
    demands = finder.problem.demands
    program = _Program(finder, prices, paths)
    for outage in outages:
        program.add_failure(outage)
    model = Model(control.heartbeat)
    program.blocks.add_to(model)
    cost_unit = float(np.median(prices.unit_cost)) or 1.0
    model.set_costs(program.added, prices.unit_cost / cost_unit)
    solution = model.solve_lp(control.deadline)

    shares = solution.values[program.shares]
    flows = on_widest_paths(paths.carrying(np.where(shares > 100 * ROUNDING, shares, 0.0)), demands)
    total_share = flows.carried(len(demands))[flows.demand]
    working = flows.with_amounts(flows.amount / total_share * demands.amount[flows.demand])
    return working, solution.objective * cost_unit * program.bandwidth_unit


class _Program:
    """The rows and columns of the LP, at first for the intact network alone."""

    def __init__(self, finder: PathFinder, prices: PriceList, paths: PathFlows) -> None:
        self._finder = finder
        network = finder.problem.network
        amount = finder.problem.demands.amount
        self.bandwidth_unit = float(amount.mean())
        self._paths = paths.with_amounts(amount[paths.demand] / self.bandwidth_unit)
        self._capacity = (network.capacity + prices.included.repeat(2)) / self.bandwidth_unit
        self.blocks = RowBlocks()
        self.shares = self.blocks.new_columns(len(paths))
        self.added = self.blocks.new_columns(network.link_count)
        self._loads = self.blocks.new_columns(network.arc_count)

        demands, demand_of_path = np.unique(paths.demand, return_inverse=True)
        rows = self.blocks.new_rows(len(demands), lower=1.0, upper=1.0)
        self.blocks.put(rows[demand_of_path], self.shares, 1.0)

        rows = self.blocks.new_rows(network.arc_count, lower=0.0, upper=0.0)
        self.blocks.put(rows, self._loads, 1.0)
        self._subtract_loads(rows, np.arange(len(paths)))

        self._new_capacity_rows()

    def add_failure(self, outage: Outage) -> None:
        """Add the restored flows of one outage, and its capacity rows."""
        network = self._finder.problem.network
        demands = self._finder.problem.demands
        usable = network.arcs_up(outage)
        hit = np.flatnonzero(self._paths.crosses(~usable))
        capacity_rows = self._new_capacity_rows()
        self._subtract_loads(capacity_rows, hit)

        restorable = hit[self._finder.routable(usable, self._paths.demand[hit])]
        demand = self._paths.demand[restorable]
        arcs = np.flatnonzero(usable)
        kinds = zip(
            demands.source[demand].tolist(), demands.both_ways[demand].tolist(), strict=True
        )
        for source, both_ways in sorted(set(kinds)):
            flow = self.blocks.new_columns(len(arcs))
            self.blocks.put(capacity_rows[arcs], flow, 1.0)
            if both_ways:
                self.blocks.put(capacity_rows[arcs ^ 1], flow, 1.0)
            balance = self.blocks.new_rows(network.site_count, lower=0.0, upper=0.0)
            self.blocks.put(balance[network.tail[arcs]], flow, 1.0)
            self.blocks.put(balance[network.head[arcs]], flow, -1.0)
            is_own = (demands.source[demand] == source) & (demands.both_ways[demand] == both_ways)
            shares = self.shares[restorable[is_own]]
            amount = self._paths.amount[restorable[is_own]]
            self.blocks.put(balance[demands.source[demand[is_own]]], shares, -amount)
            self.blocks.put(balance[demands.target[demand[is_own]]], shares, amount)

    def _new_capacity_rows(self) -> Ints:
        """Add the row load(a) − add(link of a) ≤ capacity(a) for each arc."""
        link_of_arc = self._finder.problem.network.link_of_arc
        rows = self.blocks.new_rows(len(link_of_arc), upper=self._capacity)
        self.blocks.put(rows, self._loads, 1.0)
        self.blocks.put(rows, self.added[link_of_arc], -1.0)
        return rows

    def _subtract_loads(self, row_of_arc: Ints, chosen: Ints) -> None:
        """Subtract from each arc's row what the `chosen` paths put on that arc."""
        arcs = self._paths.where(chosen).loaded_arcs()
        position, hop = np.nonzero(arcs != NO_ARC)
        path = chosen[position]
        self.blocks.put(
            row_of_arc[arcs[position, hop]], self.shares[path], -self._paths.amount[path]
        )
