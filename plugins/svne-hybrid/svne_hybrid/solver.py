"""How HYBRID_LP_BDO is handed to GLPK: the choice of units, and the choice among equal optima.

The LP itself is stated in bdo.py. Its variables are what each flow carries, followed by the
bandwidth on each detour.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svne_framework import SolverError
from svne_framework.toolkit import Floats, LinearProgram, Rows, solver_unit

# A flow whose loss costs nothing is still restored, from what the others leave.
LEAST_WORTH = 1e-6
# With one unit for all flows, the solver cannot tell one below this share of the largest from none.
SMALLEST_SHARE = 1e-6
# The share by which an answer may exceed a link's room. The ledger accepts this much.
ALLOWED_EXCESS = 3e-7
# A dual price or a reduced cost below this counts as zero.
ZERO_PRICE = 1e-7


class Constraint(NamedTuple):
    """One row of the LP: Σ coefficient · variable ≤ bound.

    Attributes:
        terms: Pairs of a variable's column and its coefficient.
        bound: The right-hand side.
        size: How large the amounts in this row may be, from which its unit is chosen.
    """

    terms: list[tuple[int, float]]
    bound: float
    size: float


class DetourProgram:
    """HYBRID_LP_BDO as a sparse matrix.

    Args:
        worth: The objective's coefficient for each flow.
        hops: The length of each variable's detour, or 0 for a flow's own variable.
        largest: The most that each variable could be.
        flow_rows: The constraints on single flows.
        link_rows: The capacity constraints, which an answer must keep for the ledger to book it.
    """

    def __init__(
        self,
        worth: Sequence[float],
        hops: Sequence[int],
        largest: Sequence[float],
        flow_rows: Sequence[Constraint],
        link_rows: Sequence[Constraint],
    ) -> None:
        constraints = [*flow_rows, *link_rows]
        entries = [
            (row, column, coefficient)
            for row, constraint in enumerate(constraints)
            for column, coefficient in constraint.terms
        ]
        rows, columns, self._coefficients = np.array(entries).T
        self._rows = rows.astype(int)
        self._columns = columns.astype(int)
        self._bounds = np.array([constraint.bound for constraint in constraints], dtype=float)
        self._row_sizes = [constraint.size for constraint in constraints]
        self._first_link_row = len(flow_rows)
        self._room = self._bounds[self._first_link_row :]
        self._worth = np.array(worth)
        self._hops = np.array(hops, dtype=float)
        self._largest = largest

    def solve(self) -> Floats:
        """Find the optimum that uses the least hops × bandwidth.

        Returns:
            The value of each variable.

        Raises:
            SolverError: GLPK finds no answer in either choice of units.
        """
        amounts = self._solve_in_one_unit()
        if amounts is None:
            amounts = self._trim_to_room(self._solve_in_separate_units())
        return amounts

    def _solve_in_one_unit(self) -> Floats | None:
        """Solve with one unit for all amounts, or return None if that is too imprecise."""
        wanted = self._largest[: len(self._worth)]
        if min(wanted) < SMALLEST_SHARE * max(wanted):
            return None
        unit = solver_unit(max(wanted))
        rows = Rows(self._rows, self._columns, self._coefficients, self._bounds / unit)
        try:
            amounts = _shortest_optimum(self._worth, self._hops, rows) * unit
        except SolverError:
            return None
        fits = self._excess(amounts) <= ALLOWED_EXCESS * np.maximum(self._room, 1.0)
        return amounts if fits.all() else None

    def _solve_in_separate_units(self) -> Floats:
        """Solve with each variable and each row in a unit that suits its own size."""
        units = np.array([solver_unit(amount) for amount in self._largest])
        row_units = np.array([solver_unit(size) for size in self._row_sizes])
        coefficients = self._coefficients * units[self._columns] / row_units[self._rows]
        rows = Rows(self._rows, self._columns, coefficients, self._bounds / row_units)
        worth = self._worth * units[: len(self._worth)]
        amounts: Floats = units * _shortest_optimum(worth, self._hops, rows)
        return amounts

    def _trim_to_room(self, amounts: Floats) -> Floats:
        """Shrink the detours over any link that the solver's tolerance has overbooked."""
        share_that_fits = self._room / (self._room + np.maximum(self._excess(amounts), 0.0))
        in_link_row = self._rows >= self._first_link_row
        links = self._rows[in_link_row] - self._first_link_row
        share_kept = np.ones(len(amounts))
        np.minimum.at(share_kept, self._columns[in_link_row], share_that_fits[links])
        return amounts * share_kept

    def _excess(self, amounts: Floats) -> Floats:
        """Return each link's load minus its room."""
        terms = self._coefficients * amounts[self._columns]
        left_sides = np.bincount(self._rows, terms, len(self._bounds))
        excess: Floats = left_sides[self._first_link_row :] - self._room
        return excess


def _shortest_optimum(worth: Floats, hops: Floats, at_most: Rows) -> Floats:
    """Maximise the worth restored, and then minimise hops × bandwidth among those optima."""
    gain = np.zeros(len(hops))
    if worth.max():
        gain[: len(worth)] = 1000 * np.maximum(worth / worth.max(), LEAST_WORTH)
    else:
        gain[: len(worth)] = 1000
    best = LinearProgram(-gain, at_most).solve()
    if best is None:
        raise SolverError(
            "GLPK calls HYBRID_LP_BDO infeasible, though restoring nothing is feasible"
        )

    # By complementary slackness, the optima are the feasible points that fill every row with a
    # price, and that use only variables without a reduced cost.
    rows, columns, coefficients, bounds = map(np.asarray, at_most)
    prices = best.at_most_prices
    reduced_costs = -gain - np.bincount(columns, coefficients * prices[rows], len(hops))
    is_tight = prices < -ZERO_PRICE
    kept = reduced_costs[columns] < ZERO_PRICE
    in_tight_row = kept & is_tight[rows]
    shortest = LinearProgram(
        cost=hops,
        at_most=Rows(rows[kept], columns[kept], coefficients[kept], bounds),
        equal=Rows(
            rows[in_tight_row],
            columns[in_tight_row],
            coefficients[in_tight_row],
            np.where(is_tight, bounds, 0.0),
        ),
    ).solve()
    return (shortest or best).x
