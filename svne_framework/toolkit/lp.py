"""The one adapter to CVXOPT's GLPK, whose wrapper answers wrongly or aborts on careless input."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..contract import Floats
from ..model.errors import SolverError

# Options given to a call replace the global ones, so every call must ask for silence.
QUIET = {"msg_lev": "GLP_MSG_OFF"}
TOLERANCE = 1e-7
# The presolver rescales the LP, and beside a coefficient this small calls wrong answers optimal.
TINY_COEFFICIENT = 1e-6
# GLPK keeps its time limit in milliseconds, as a 32-bit integer.
MOST_SECONDS = 2e6


class Rows(NamedTuple):
    """Constraints of a `LinearProgram`, as a sparse matrix and its right-hand sides.

    Entry i of the matrix is `values[i]`, at (`rows[i]`, `columns[i]`). Entries at the same place
    add up.

    Attributes:
        rows: For each entry, its constraint, as a position in `bounds`.
        columns: For each entry, its variable, as a position in the program's `cost`.
        values: For each entry, its coefficient; or one number for all entries.
        bounds: For each constraint, its right-hand side.
    """

    rows: ArrayLike
    columns: ArrayLike
    values: ArrayLike
    bounds: ArrayLike


NO_ROWS = Rows((), (), (), ())


class Solution(NamedTuple):
    """The answer to a `LinearProgram`.

    Attributes:
        x: The value of each variable.
        objective: The cost of that solution.
        at_most_prices: For each ≤ constraint, its dual price: what one more unit of its bound
            would add to the objective. It is never positive. An integer program has no prices.
        equal_prices: For each equality, its dual price.
        proven: Whether it is an optimum. It is False for the best solution that an integer
            program had found at its time limit.
    """

    x: Floats
    objective: float
    at_most_prices: Floats
    equal_prices: Floats
    proven: bool = True


class _CheckedRows(NamedTuple):
    """`Rows` as arrays that are safe to pass to GLPK."""

    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: Floats
    bounds: Floats


def require_solver() -> Any:
    """Load CVXOPT. Call this in a strategy's `setup`, so that its absence shows before the run.

    Returns:
        The module `cvxopt`.

    Raises:
        SolverError: CVXOPT is not installed, or lacks GLPK.
    """
    try:
        import cvxopt
        import cvxopt.glpk
    except ImportError as error:
        raise SolverError(f"this needs CVXOPT with GLPK (pip install cvxopt): {error}") from error
    return cvxopt


def solver_unit(largest: float) -> float:
    """Return a unit to divide amounts by, so that GLPK's absolute tolerance suits their size.

    Args:
        largest: The largest amount in the problem.

    Returns:
        A power of two, so that dividing by it is exact. It takes `largest` to between 512 and 1024.
    """
    _, exponent = math.frexp(largest)
    return math.ldexp(1.0, exponent - 10)


@dataclass(frozen=True)
class LinearProgram:
    """The problem of minimising cost · x, subject to linear constraints and x ≥ 0.

    This minimises x₀ + 2 x₁ subject to x₀ ≤ 3 and x₀ + x₁ = 5, and gives x = [3, 2]:

        LinearProgram(
            cost=[1, 2],
            at_most=Rows(rows=[0], columns=[0], values=1, bounds=[3]),
            equal=Rows(rows=[0, 0], columns=[0, 1], values=1, bounds=[5]),
        ).solve()

    Attributes:
        cost: The cost of one unit of each variable.
        at_most: The constraints of the form row · x ≤ bound. For ≥, negate both sides.
        equal: The constraints of the form row · x = bound.
    """

    cost: ArrayLike
    at_most: Rows = NO_ROWS
    equal: Rows = NO_ROWS

    def solve(self, primal: bool = False) -> Solution | None:
        """Solve the program over the real numbers.

        Args:
            primal: Whether to use the primal simplex method, and not the dual one.

        Returns:
            An optimum, or None if no x meets the constraints.

        Raises:
            SolverError: The program is malformed or unbounded, or the solver failed or is missing.
        """
        cost, at_most, equal = self._checked()
        if not len(cost):
            return _solve_without_variables(at_most, equal)
        cvxopt = require_solver()
        arguments = _solver_arguments(cvxopt, cost, at_most, equal)

        options = dict(QUIET)
        if not _has_tiny_coefficient(at_most, equal):
            # The presolver saves time, as it turns the rows for x ≥ 0 into bounds.
            options["presolve"] = "GLP_ON"
            options["meth"] = "GLP_PRIMAL" if primal else "GLP_DUALP"
        status, x, *duals = cvxopt.glpk.lp(*arguments, options=options)
        # But it drops a row that tightens a bound by under 0.001, and cannot name every failure.
        is_solved = status == "optimal" and _is_feasible(x, at_most, equal)
        if not is_solved and status != "primal infeasible":
            status, x, *duals = cvxopt.glpk.lp(*arguments, options=QUIET)

        if status == "primal infeasible":
            return None
        if status != "optimal":
            raise SolverError(f"GLPK ended with status {status!r}")
        values = np.maximum(_to_vector(x), 0.0)
        # The prices of the rows for x ≥ 0 come last, and are left out.
        at_most_prices = np.minimum(-_to_vector(duals[0])[: len(at_most.bounds)], 0.0)
        equal_prices = -_to_vector(duals[1]) if len(duals) > 1 else np.zeros(0)
        return Solution(values, float(cost @ values), at_most_prices, equal_prices)

    def solve_binary(self, binary: ArrayLike, seconds: float) -> Solution | None:
        """Solve the program with some variables held to 0 or 1.

        Args:
            binary: The positions of those variables.
            seconds: The time limit. A result that it cuts short may differ from run to run.

        Returns:
            The best solution found, whose `proven` tells whether it is an optimum; or None if no
            x meets the constraints.

        Raises:
            TimeoutError: The time ran out before any solution was found.
            SolverError: The program is malformed or unbounded, or the solver failed or is missing.
        """
        cost, at_most, equal = self._checked()
        binaries = np.asarray(binary, dtype=np.int64)
        is_unknown = (binaries < 0) | (binaries >= len(cost))
        if not 0 < seconds < MOST_SECONDS or is_unknown.any():
            raise SolverError("the time limit or a binary variable is out of range")
        if not len(cost):
            return _solve_without_variables(at_most, equal)
        cvxopt = require_solver()

        milliseconds = max(1, int(seconds * 1000))
        # By default 0.99999 passes for 1, and rounding it would overbook a link.
        options = QUIET | {"tm_lim": milliseconds, "tol_int": TOLERANCE / 10}
        padded_cost, padded_at_most = _with_dummy_variables(cost, at_most)
        arguments = _solver_arguments(cvxopt, padded_cost, padded_at_most, equal)
        status, x = cvxopt.glpk.ilp(*arguments, B=set(binaries.tolist()), options=options)

        if status in ("infeasible problem", "LP relaxation is primal infeasible"):
            return None
        if status in ("undefined", "time limit exceeded"):
            raise TimeoutError(f"GLPK found no solution in {seconds:g} s")
        if status not in ("optimal", "feasible"):
            raise SolverError(f"GLPK ended with status {status!r}")
        values = np.maximum(_to_vector(x)[: len(cost)], 0.0)
        values[binaries] = values[binaries].round()
        no_prices = np.zeros(0)
        return Solution(values, float(cost @ values), no_prices, no_prices, status == "optimal")

    def _checked(self) -> tuple[Floats, _CheckedRows, _CheckedRows]:
        cost = np.asarray(self.cost, dtype=float)
        if cost.ndim != 1 or not _all_finite(cost):
            raise SolverError("the costs must be a vector of finite numbers")
        return cost, _check_rows(self.at_most, len(cost)), _check_rows(self.equal, len(cost))


# The checks below use `count_nonzero`, which is quicker than `any` and `all` on small arrays.


def _check_rows(constraints: Rows, variable_count: int) -> _CheckedRows:
    rows = np.asarray(constraints.rows, np.int64)
    columns = np.asarray(constraints.columns, np.int64)
    values = np.asarray(constraints.values, float)
    bounds = np.asarray(constraints.bounds, float)
    if values.ndim == 0:
        values = np.full(rows.shape, values)
    if not (rows.shape == columns.shape == values.shape and rows.ndim == bounds.ndim == 1):
        raise SolverError("rows, columns and values must be vectors of one length")
    if not (_all_finite(values) and _all_finite(bounds)):
        raise SolverError("a coefficient or bound is NaN or infinite")
    # As unsigned numbers, negative positions are too large as well.
    has_no_bound = rows.view(np.uint64) >= len(bounds)
    has_no_cost = columns.view(np.uint64) >= variable_count
    if np.count_nonzero(has_no_bound | has_no_cost):
        raise SolverError("an entry lies outside the bounds or the costs")
    return _CheckedRows(rows, columns, values, bounds)


def _all_finite(values: Floats) -> bool:
    return bool(np.count_nonzero(np.isfinite(values)) == len(values))


def _has_tiny_coefficient(at_most: _CheckedRows, equal: _CheckedRows) -> bool:
    """Tell whether some coefficient is tiny without being 0."""
    sizes = abs(np.concatenate([at_most.values, equal.values]))
    return bool(np.count_nonzero(sizes[sizes < TINY_COEFFICIENT]))


def _is_feasible(x: Any, at_most: _CheckedRows, equal: _CheckedRows) -> bool:
    point = _to_vector(x)
    if np.count_nonzero(_excess(at_most, point) > TOLERANCE):
        return False
    if np.count_nonzero(abs(_excess(equal, point)) > TOLERANCE):
        return False
    return bool(point.min() >= -TOLERANCE)


def _excess(constraints: _CheckedRows, point: Floats) -> Floats:
    """Return by how much each row exceeds its bound at `point`."""
    rows, columns, values, bounds = constraints
    return np.bincount(rows, values * point[columns], len(bounds)) - bounds


def _to_vector(matrix: Any) -> Floats:
    return np.array(matrix).ravel()


def _solve_without_variables(at_most: _CheckedRows, equal: _CheckedRows) -> Solution | None:
    """Answer a program in which every row is 0. GLPK does not take one."""
    if (at_most.bounds < 0).any() or equal.bounds.any():
        return None
    return Solution(np.zeros(0), 0.0, np.zeros(len(at_most.bounds)), np.zeros(len(equal.bounds)))


def _with_dummy_variables(cost: Floats, at_most: _CheckedRows) -> tuple[Floats, _CheckedRows]:
    """Add two variables, with a + 2b ≥ 3 and 2a + b ≥ 3, which the presolver cannot remove.

    GLPK aborts the process if an integer program is left with rows and no columns.
    """
    row = len(at_most.bounds)
    a = len(cost)
    b = a + 1
    padded = _CheckedRows(
        np.append(at_most.rows, [row, row, row + 1, row + 1]),
        np.append(at_most.columns, [a, b, a, b]),
        np.append(at_most.values, [-1, -2, -2, -1]),
        np.append(at_most.bounds, [-3, -3]),
    )
    return np.append(cost, [1.0, 1.0]), padded


def _solver_arguments(
    cvxopt: Any, cost: Floats, at_most: _CheckedRows, equal: _CheckedRows
) -> list[Any]:
    """Return CVXOPT's arguments c, G and h, and A and b if there are equalities."""
    variable_count = len(cost)
    variables = np.arange(variable_count)
    # CVXOPT's variables may be negative, so each needs a row −x ≤ 0.
    inequalities = _CheckedRows(
        np.concatenate([at_most.rows, len(at_most.bounds) + variables]),
        np.concatenate([at_most.columns, variables]),
        np.concatenate([at_most.values, np.full(variable_count, -1.0)]),
        np.concatenate([at_most.bounds, np.zeros(variable_count)]),
    )
    matrix = cvxopt.matrix
    arguments = [matrix(cost)]
    for rows, columns, values, bounds in (inequalities, equal):
        if not len(bounds):
            continue
        shape = (len(bounds), variable_count)
        if len(rows):
            sparse = cvxopt.spmatrix(matrix(values), matrix(rows), matrix(columns), shape, "d")
        else:
            sparse = cvxopt.spmatrix([], [], [], shape, "d")
        arguments += [sparse, matrix(bounds)]
    return arguments
