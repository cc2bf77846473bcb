"""The one adapter to CVXOPT's GLPK, whose wrapper answers wrongly or aborts on careless input."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..contract import Floats
from ..model.errors import SolverError

# Options given to a call replace the global ones, so every call must ask for silence.
QUIET = {"msg_lev": "GLP_MSG_OFF"}
TOLERANCE = 1e-7
# The presolver rescales the LP, and beside a coefficient this small calls wrong answers optimal.
TINY_COEFFICIENT = 1e-6


class Rows(NamedTuple):
    """Sparse constraints: `values[i]` at (`rows[i]`, `columns[i]`), and a bound for each row.

    `values` may be one number for all. Entries at the same place add up.
    """

    rows: ArrayLike
    columns: ArrayLike
    values: ArrayLike
    bounds: ArrayLike


NO_ROWS = Rows((), (), (), ())


class Solution(NamedTuple):
    """An optimum, and what one more unit of each row's bound would add to the objective."""

    x: Floats
    objective: float
    at_most_prices: Floats
    """Never positive. Empty for an integer program."""
    equal_prices: Floats
    proven: bool = True
    """False for the best solution that an integer program had found at its time limit."""


def require_solver() -> Any:
    """Load CVXOPT. Call it in `setup`, so that its absence shows before the run begins."""
    try:
        import cvxopt
        import cvxopt.glpk
    except ImportError as error:
        raise SolverError(f"this needs CVXOPT with GLPK (pip install cvxopt): {error}") from error
    return cvxopt


def solver_unit(largest: float) -> float:
    """A power of two to divide amounts by, so that GLPK's absolute tolerance suits any unit."""
    return math.ldexp(1.0, math.frexp(largest)[1] - 10)


@dataclass(frozen=True)
class LinearProgram:
    """Minimise cost·x subject to `at_most` (≤), `equal` (=) and x ≥ 0.

    Solving returns None if no x is feasible, and raises SolverError for any other failure.
    """

    cost: ArrayLike
    at_most: Rows = NO_ROWS
    equal: Rows = NO_ROWS

    def solve(self, primal: bool = False) -> Solution | None:
        """Solve over the reals: by the dual simplex, or else the `primal` one."""
        cost, at_most, equal = self._checked()
        if not len(cost):
            return _without_variables(at_most, equal)
        cvxopt = require_solver()
        arguments = _matrices(cvxopt, cost, at_most, equal)
        # The presolver turns the rows for x ≥ 0 into bounds.
        options = QUIET | {"presolve": "GLP_ON", "meth": "GLP_PRIMAL" if primal else "GLP_DUALP"}
        sizes = abs(np.concatenate([at_most[2], equal[2]]))
        if np.count_nonzero(sizes[sizes < TINY_COEFFICIENT]):
            options = dict(QUIET)
        status, x, *duals = cvxopt.glpk.lp(*arguments, options=options)
        # It also drops a row that tightens a bound by under 0.001, and cannot name every failure.
        if status != "primal infeasible" and not (
            status == "optimal" and _satisfies(x, at_most, equal)
        ):
            status, x, *duals = cvxopt.glpk.lp(*arguments, options=QUIET)
        if status == "primal infeasible":
            return None
        if status != "optimal":
            raise SolverError(f"GLPK ended with status {status!r}")
        values = np.maximum(np.array(x).ravel(), 0.0)
        prices = [-np.array(dual).ravel() for dual in duals] + [np.zeros(0)]
        upper = np.minimum(prices[0][: len(at_most[3])], 0.0)
        return Solution(values, float(cost @ values), upper, prices[1])

    def solve_binary(self, binary: ArrayLike, seconds: float) -> Solution | None:
        """Solve with the `binary` variables 0 or 1. Raises TimeoutError if time finds nothing."""
        cost, at_most, equal = self._checked()
        chosen = np.asarray(binary, dtype=np.int64)
        if not 0 < seconds < 2e6 or ((chosen < 0) | (chosen >= len(cost))).any():
            raise SolverError("the time limit or a binary variable is out of range")
        if not len(cost):
            return _without_variables(at_most, equal)
        cvxopt = require_solver()
        # By default 0.99999 passes for 1, and rounding it would overbook a link.
        options = QUIET | {"tm_lim": max(1, int(seconds * 1000)), "tol_int": TOLERANCE / 10}
        arguments = _matrices(cvxopt, *_with_ballast(cost, at_most), equal)
        status, x = cvxopt.glpk.ilp(*arguments, B=set(chosen.tolist()), options=options)
        if status in ("infeasible problem", "LP relaxation is primal infeasible"):
            return None
        if status in ("undefined", "time limit exceeded"):
            raise TimeoutError(f"GLPK found no solution in {seconds:g} s")
        if status not in ("optimal", "feasible"):
            raise SolverError(f"GLPK ended with status {status!r}")
        values = np.maximum(np.array(x).ravel()[: len(cost)], 0.0)
        values[chosen] = values[chosen].round()
        none = np.zeros(0)
        return Solution(values, float(cost @ values), none, none, status == "optimal")

    def _checked(self) -> tuple[Floats, "Arrays", "Arrays"]:
        cost = np.asarray(self.cost, dtype=float)
        if cost.ndim != 1 or not _finite(cost):
            raise SolverError("the costs must be a vector of finite numbers")
        return cost, _arrays(self.at_most, len(cost)), _arrays(self.equal, len(cost))


Arrays = tuple[Any, Any, Floats, Floats]


def _arrays(block: Rows, width: int) -> Arrays:
    rows, columns = np.asarray(block.rows, np.int64), np.asarray(block.columns, np.int64)
    values, bounds = np.asarray(block.values, float), np.asarray(block.bounds, float)
    if not values.ndim:
        values = np.full(rows.shape, values)
    if not (rows.shape == columns.shape == values.shape and rows.ndim == bounds.ndim == 1):
        raise SolverError("rows, columns and values must be vectors of one length")
    if not (_finite(values) and _finite(bounds)):
        raise SolverError("a coefficient or bound is NaN or infinite")
    # As unsigned numbers, negative positions are too large as well.
    if np.count_nonzero((rows.view(np.uint64) >= len(bounds)) | (columns.view(np.uint64) >= width)):
        raise SolverError("an entry lies outside the bounds or the costs")
    return rows, columns, values, bounds


def _finite(values: Floats) -> bool:
    return bool(np.count_nonzero(np.isfinite(values)) == len(values))


def _satisfies(x: Any, at_most: Arrays, equal: Arrays) -> bool:
    point = np.array(x).ravel()
    for (rows, columns, values, bounds), both_ways in ((at_most, False), (equal, True)):
        excess = np.bincount(rows, values * point[columns], len(bounds)) - bounds
        if np.count_nonzero((abs(excess) if both_ways else excess) > TOLERANCE):
            return False
    return bool(point.min() >= -TOLERANCE)


def _without_variables(at_most: Arrays, equal: Arrays) -> Solution | None:
    if (at_most[3] < 0).any() or equal[3].any():
        return None
    return Solution(np.zeros(0), 0.0, np.zeros(len(at_most[3])), np.zeros(len(equal[3])))


def _with_ballast(cost: Floats, at_most: Arrays) -> tuple[Floats, Arrays]:
    """Two variables apart from the rest, which the presolver cannot remove.

    GLPK aborts the process if an integer program is left with rows and no columns.
    """
    row, column = len(at_most[3]), len(cost)
    more = ([row, row, row + 1, row + 1], [column, column + 1] * 2, [-1, -2, -2, -1], [-3, -3])
    rows, columns, values, bounds = map(np.append, at_most, more)
    return np.append(cost, [1.0, 1.0]), (rows, columns, values, bounds)


def _matrices(cvxopt: Any, cost: Floats, at_most: Arrays, equal: Arrays) -> list[Any]:
    """c, G, h and, if there are equalities, A and b. Variables are free: x ≥ 0 needs rows."""
    width, (rows, columns, values, bounds) = len(cost), at_most
    each = np.arange(width)
    with_signs = (
        np.concatenate([rows, len(bounds) + each]),
        np.concatenate([columns, each]),
        np.concatenate([values, np.full(width, -1.0)]),
        np.concatenate([bounds, np.zeros(width)]),
    )
    matrix, arguments = cvxopt.matrix, [cvxopt.matrix(cost)]
    for rows, columns, values, bounds in (with_signs, equal):
        if len(bounds):
            entries = (matrix(values), matrix(rows), matrix(columns)) if len(rows) else ([], [], [])
            arguments += [cvxopt.spmatrix(*entries, (len(bounds), width), "d"), matrix(bounds)]
    return arguments
