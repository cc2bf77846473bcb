"""D-ViNE's LP relaxation, by column generation.

Virtual node m is a meta-node joined to its eligible hosts w. With B(m) the bandwidth of m's
links, the flow on meta-edge (m, w) is at most x(m, w)·B(m). Those flows sum to B(m) and the x to 1,
so x(m, w) *is* that flow over B(m), and the LP needs only one variable for each column
(virtual link v, host, host, path): the share y of v that goes that way.

    minimise    Σ y · (b(v) · cost(path) + the hosting cost of the x that y makes)
    subject to  Σ y = 1                    for each virtual link
                Σ_m x(m, w) ≤ 1            for each host
                Σ y · b(v) · δ_s ≤ R_α(s)  for each substrate link

Both hosts may be the same, with an empty path. A virtual node without traffic is treated as a
link of no bandwidth to itself.

This file has the master LP, problem.py its data, and pricing.py the search for new columns.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from svne_framework import Request, SolverError, View
from svne_framework.toolkit import Floats, Ints, LinearProgram, Rows, Solution

from .pricing import Column, Pricing
from .problem import DELTA as DELTA
from .problem import Problem

# GLPK starts from every link unserved, which is feasible and far from dual feasible. With this many
# columns that makes the dual simplex take about five times as long as the primal.
MANY_COLUMNS = 100
# The cost of leaving a virtual link unserved, in the solver's unit.
UNSERVED_COST = 100.0


class Relaxation(NamedTuple):
    """The optimum of the LP.

    Attributes:
        x: The share of each virtual node (rows) on each substrate node (columns).
        objective: The cost of the optimum.
    """

    x: Floats
    objective: float


def relax(request: Request, view: View, balanced: bool = False) -> Relaxation | None:
    """Solve D-ViNE's LP for one request.

    Args:
        request: The request to place.
        view: The network's present state.
        balanced: Whether to divide each cost by what its link or node has free.

    Returns:
        The optimum, or None if the LP is infeasible.

    Raises:
        SolverError: The solver finds no answer.
    """
    master = Master(request, view, balanced)
    solution = master.optimise(cost_weight=1.0, unserved_cost=UNSERVED_COST)
    if master.leaves_unserved(solution):
        # No finite cost of unserved demand proves infeasibility, so ask that question alone.
        most_served = master.optimise(cost_weight=0.0, unserved_cost=1.0)
        if master.leaves_unserved(most_served):
            return None
        solution = master.optimise(cost_weight=1.0, unserved_cost=None)
    return None if solution is None else master.read(solution)


class Master:
    """The master LP, which has only the columns found so far.

    Its variables are the share y of each column, and then the unserved share of each virtual link.
    """

    def __init__(self, request: Request, view: View, balanced: bool) -> None:
        self._problem = Problem(request, view, balanced)
        self._pricing = Pricing(self._problem)
        # A dict serves as a set that keeps its order.
        self._columns = dict.fromkeys(self._pricing.first_columns())
        self._arrays = _ColumnArrays.of(self._columns)

    def optimise(self, cost_weight: float, unserved_cost: float | None) -> Solution | None:
        """Solve the LP and add columns, in turn, until no column improves it.

        Args:
            cost_weight: 1 to count the costs of links and hosts, or 0 to ask only for feasibility.
            unserved_cost: The cost of leaving a virtual link unserved, or None to forbid that.

        Returns:
            The optimum, or None if the columns so far cannot serve every virtual link.
        """
        room = self._problem.room
        host_count = len(self._problem.hosts)
        while True:
            program, limited_links = self._program(cost_weight, unserved_cost)
            try:
                solution = program.solve(primal=len(self._columns) >= MANY_COLUMNS)
            except SolverError:
                solution = _solve_scaled(program)
            # No cost is negative, so nothing can improve on zero.
            if solution is None or solution.objective < 1e-10:
                return solution

            host_prices = -solution.at_most_prices[:host_count]
            link_prices = np.zeros(len(room))
            link_prices[limited_links] = -solution.at_most_prices[host_count:] / room[limited_links]
            columns = self._pricing.improving_columns(
                cost_weight, solution.equal_prices, host_prices, link_prices
            )
            count_before = len(self._columns)
            self._columns.update(dict.fromkeys(columns))
            if len(self._columns) == count_before:
                return solution
            self._arrays = _ColumnArrays.of(self._columns)

    def leaves_unserved(self, solution: Solution | None) -> bool:
        """Say whether `solution` is missing or leaves part of a virtual link unserved."""
        return solution is None or solution.x[len(self._columns) :].sum() > 1e-7

    def read(self, solution: Solution) -> Relaxation:
        """Turn the columns' shares y in `solution` into x, and its cost into the user's unit."""
        problem = self._problem
        virtual_links = self._arrays.virtual_links
        virtual_nodes = problem.ends[virtual_links]
        substrate_nodes = problem.hosts[self._arrays.hosts]
        y = solution.x[: len(virtual_links), None]
        x = np.zeros((len(problem.eligible), len(problem.network.ids)))
        np.add.at(x, (virtual_nodes, substrate_nodes), problem.end_share[virtual_links] * y)
        objective = solution.objective * problem.unit + float(problem.least_host_cost.sum())
        return Relaxation(x, objective)

    def _program(
        self, cost_weight: float, unserved_cost: float | None
    ) -> tuple[LinearProgram, Ints]:
        """Build the LP, and return it with the substrate links that have a capacity row in it."""
        problem = self._problem
        virtual_links, hosts, hop_links, hop_columns = self._arrays
        column_count = len(virtual_links)
        end_shares = problem.end_share[virtual_links]
        hop_loads = problem.demand[virtual_links[hop_columns]]

        # The objective: the cost of the two hosts and of the path, then that of unserved links.
        costs = (end_shares * problem.host_cost[problem.ends[virtual_links], hosts]).sum(axis=1)
        costs += np.bincount(hop_columns, hop_loads * problem.link_cost[hop_links], column_count)
        unserved = np.arange(0 if unserved_cost is None else len(problem.demand))
        unserved_costs = np.full(len(unserved), unserved_cost or 0.0)

        # Σ y = 1 for each virtual link.
        serve_each_link = Rows(
            rows=np.concatenate([virtual_links, unserved]),
            columns=np.arange(column_count + len(unserved)),
            values=1,
            bounds=np.ones(len(problem.demand)),
        )

        # Σ_m x(m, w) ≤ 1 for each host, then load / room ≤ 1 for each link that could fill up.
        can_fill = np.bincount(hop_links, hop_loads, len(problem.room)) > problem.room
        (limited_links,) = can_fill.nonzero()
        is_limited = can_fill[hop_links]
        links = hop_links[is_limited]
        link_rows = len(problem.hosts) + limited_links.searchsorted(links)
        shares_of_room = hop_loads[is_limited] / problem.room[links]
        capacities = Rows(
            rows=np.concatenate([hosts.ravel(), link_rows]),
            columns=np.concatenate([np.arange(column_count).repeat(2), hop_columns[is_limited]]),
            values=np.concatenate([end_shares.ravel(), shares_of_room]),
            bounds=np.ones(len(problem.hosts) + len(limited_links)),
        )

        objective = np.concatenate([cost_weight * costs, unserved_costs])
        return LinearProgram(objective, at_most=capacities, equal=serve_each_link), limited_links


def _solve_scaled(program: LinearProgram) -> Solution | None:
    """Solve the same LP with no coefficient above 1, for a demand that dwarfs a link's room."""
    cost = np.asarray(program.cost)
    scale = np.ones(len(cost))
    np.maximum.at(scale, np.asarray(program.at_most.columns), program.at_most.values)

    def scaled(rows: Rows) -> Rows:
        return rows._replace(values=rows.values / scale[np.asarray(rows.columns)])

    solution = LinearProgram(cost / scale, scaled(program.at_most), scaled(program.equal)).solve()
    if solution is None:
        return None
    return solution._replace(x=solution.x / scale)


class _ColumnArrays(NamedTuple):
    """The columns as arrays.

    Attributes:
        virtual_links: The virtual link of each column.
        hosts: The two hosts of each column.
        hop_links: The substrate link of each hop, over all columns' paths.
        hop_columns: The column that each of those hops belongs to.
    """

    virtual_links: Ints
    hosts: Ints
    hop_links: Ints
    hop_columns: Ints

    @classmethod
    def of(cls, columns: Collection[Column]) -> "_ColumnArrays":
        table = np.array([column[:3] for column in columns], dtype=np.intp).reshape(-1, 3)
        routes = [column[3] for column in columns]
        hop_counts = np.array([len(route) for route in routes], dtype=np.intp)
        return cls(
            virtual_links=table[:, 0],
            hosts=table[:, 1:],
            hop_links=np.array([link for route in routes for link in route], dtype=np.intp),
            hop_columns=np.arange(len(routes)).repeat(hop_counts),
        )
