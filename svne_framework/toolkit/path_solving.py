"""The path-flow LP as the solver gets it, scaled so that its answer suits the ledger."""

from collections.abc import Sequence
from itertools import chain, compress

import numpy as np

from ..contract import Floats, Network, Rejection
from ..model import Path
from ..model.errors import SolverError
from .lp import LinearProgram, Rows, require_solver, solver_unit
from .path_filling import NEGLIGIBLE, Shares

# The share by which a solver's answer may miss a demand or a room: within what the ledger takes.
NOISE = 3e-7
# In one unit for all, the solver cannot tell a demand below this share of the largest from none.
SMALLEST_SHARE = 1e-6
# What a whole demand or room is to the solver then, so that its tolerance is far below NOISE.
FULL_SCALE = 1024.0


def solve_path_lp(
    network: Network,
    demands: Sequence[float],
    candidates: list[list[Path]],
    room: Floats,
    price: Floats | None,
) -> Shares | None:
    """Solve the LP of `path_flows` for these `demands`, `candidates`, `room` and `price`.

    Returns:
        Each demand's paths and amounts, or None if the demands do not fit.

    Raises:
        Rejection: No scaling gives an answer that the ledger would take.
        SolverError: The solver is not installed.
    """
    require_solver()  # so that its absence is not taken for a failure to solve
    program = _PathProgram(network, demands, candidates, room, price)
    if min(demands, default=1.0) >= SMALLEST_SHARE * program.largest_demand:
        methods = [program.solve_in_one_unit, program.solve_in_separate_units]
    else:
        methods = [program.solve_in_separate_units]

    for solve in methods:
        try:
            amounts = solve()
        except SolverError:
            continue
        if amounts is None:
            return None
        shares = program.shares_of(amounts)
        if shares is not None:
            return shares
    raise Rejection("precision", "the amounts are too far apart for the solver")


class _PathProgram:
    """The LP with a variable for each path that has room, and a row for each link that could fill.

    A *crossing* is one link of one path. Each crossing of a link that could fill is an entry of
    the matrix of constraints (9).
    """

    def __init__(
        self,
        network: Network,
        demands: Sequence[float],
        candidates: list[list[Path]],
        room: Floats,
        price: Floats | None,
    ) -> None:
        self.demands = np.array(demands, dtype=float)
        self.largest_demand = max(demands, default=1.0)
        self.room = room

        # `map` and `compress` keep these loops over all candidates out of Python.
        is_full = room <= NEGLIGIBLE * min(demands, default=0.0)
        full_links = frozenset(np.flatnonzero(is_full).tolist())
        all_paths = list(chain.from_iterable(candidates))
        links_of_all_paths = list(map(network.cached_links_of, all_paths))
        has_room = list(map(full_links.isdisjoint, links_of_all_paths))
        self.paths = list(compress(all_paths, has_room))
        links_of_paths = list(compress(links_of_all_paths, has_room))

        self.variables = np.arange(len(self.paths))
        path_counts = [len(paths) for paths in candidates]
        self.demand_of_path = np.repeat(np.arange(len(demands)), path_counts).compress(has_room)
        self.most_wanted = self.demands[self.demand_of_path]

        hops = np.fromiter(map(len, links_of_paths), np.intp)
        self.crossed_link = np.fromiter(chain.from_iterable(links_of_paths), np.intp)
        self.crossing_path = np.repeat(self.variables, hops)
        if price is None:
            self.cost = hops
        else:
            self.cost = np.bincount(self.crossing_path, price[self.crossed_link], len(self.paths))

        self.can_fill = self._link_loads(self.most_wanted) > room
        row_of_link = self.can_fill.cumsum() - 1
        is_entry = self.can_fill[self.crossed_link]
        self.entry_link = self.crossed_link[is_entry]
        self.entry_row = row_of_link[self.entry_link]
        self.entry_path = self.crossing_path[is_entry]

    def _link_loads(self, amounts: Floats) -> Floats:
        """Return each link's load if the paths carry these `amounts`."""
        loads = np.bincount(self.crossed_link, amounts[self.crossing_path], len(self.room))
        return loads.astype(float, copy=False)

    def solve_in_one_unit(self) -> Floats | None:
        """Return each path's amount, or None if infeasible, with all amounts in the same unit."""
        unit = solver_unit(self.largest_demand)
        within_room = Rows(self.entry_row, self.entry_path, 1, self.room[self.can_fill] / unit)
        meet_demands = Rows(self.demand_of_path, self.variables, 1, self.demands / unit)
        solution = LinearProgram(self.cost, within_room, meet_demands).solve()
        if solution is None:
            return None
        return solution.x * unit

    def solve_in_separate_units(self) -> Floats | None:
        """Return each path's amount, or None if infeasible, where the amounts differ widely.

        Each variable is in units of the most that its path could carry, and each row in units of
        its own bound.
        """
        most_carried: Floats = self.most_wanted.copy()
        np.minimum.at(most_carried, self.crossing_path, self.room[self.crossed_link])
        weights = np.maximum(most_carried / self.largest_demand, SMALLEST_SHARE)
        within_room = Rows(
            self.entry_row,
            self.entry_path,
            most_carried[self.entry_path] / self.room[self.entry_link],
            np.full(self.can_fill.sum(), FULL_SCALE),
        )
        meet_demands = Rows(
            self.demand_of_path,
            self.variables,
            most_carried / self.most_wanted,
            np.full(len(self.demands), FULL_SCALE),
        )
        cost = self.cost * weights * FULL_SCALE
        solution = LinearProgram(cost, within_room, meet_demands).solve()
        if solution is None:
            return None
        return solution.x * most_carried / FULL_SCALE

    def shares_of(self, amounts: Floats) -> Shares | None:
        """Group the paths' `amounts` by demand, or return None if the ledger would refuse them."""
        amounts = np.where(amounts > NEGLIGIBLE * self.most_wanted, amounts, 0.0)
        carried = np.bincount(self.demand_of_path, amounts, len(self.demands))
        if (abs(carried - self.demands) > NOISE * self.demands).any():
            return None
        overload = self._link_loads(amounts) - self.room
        if (overload > NOISE * np.maximum(self.room, 1.0)).any():
            return None

        shares: Shares = [[] for _ in range(len(self.demands))]
        for variable in amounts.nonzero()[0].tolist():
            demand = self.demand_of_path.item(variable)
            shares[demand].append((self.paths[variable], amounts.item(variable)))
        return shares
