"""The one adapter to the solver HiGHS. A failure of the solver is an error, and never a verdict."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array

from svne_framework import SolverError
from svne_framework.toolkit import Bools, Floats, Ints

from .model.deadline import NO_DEADLINE, Deadline

# A hundredth of HiGHS's default, as rows and columns are shares and a millionth of one counts.
FEASIBILITY = 1e-9
DEFAULT_OPTIONS = {
    "output_flag": False,
    "threads": 1,  # so that a result repeats
    "primal_feasibility_tolerance": FEASIBILITY,
    "dual_feasibility_tolerance": FEASIBILITY,
    "small_matrix_value": 1e-12,
}
# The value of the option `threads` that accepts whatever scheduler is running.
ANY_THREADS = 0
# The value of the option `simplex_strategy` that suits an LP that gains columns.
PRIMAL_SIMPLEX = 4
SECONDS_BETWEEN_HEARTBEATS = 0.5

Status = highspy.HighsModelStatus
# A MILP that ends in one of these has a valid bound, and perhaps a solution.
MILP_ENDS = (Status.kOptimal, Status.kSolutionLimit, Status.kIterationLimit, Status.kTimeLimit)


class LpSolution(NamedTuple):
    """The optimum of a linear program.

    Attributes:
        values: The value of each column.
        duals: The dual value of each row.
        activities: The left side of each row.
        objective: The least cost.
        iterations: The simplex iterations that it took.
    """

    values: Floats
    duals: Floats
    activities: Floats
    objective: float
    iterations: int


class MilpSolution(NamedTuple):
    """The best `values` that were found, if any, and a `bound` that no solution costs less than."""

    values: Floats | None
    bound: float


class Model:
    """A linear program that minimises, over columns from 0 up. It can be changed and solved again.

    Args:
        heartbeat: For a model that may take long. It is called now and then while the solver
            runs, and Ctrl-C then stops the solver at once.
        options: Options of HiGHS, by its own names.
    """

    def __init__(self, heartbeat: Callable[[], None] | None = None, **options: Any) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._heartbeat = heartbeat
        for name, value in (DEFAULT_OPTIONS | options).items():
            self._set_option(name, value)
        if heartbeat is not None:
            self._highs.HandleUserInterrupt = True

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return int(self._highs.getNumRow())

    @property
    def column_count(self) -> int:
        """The number of columns."""
        return int(self._highs.getNumCol())

    def add_rows(self, lower: Floats, upper: Floats, matrix: Any = None) -> None:
        """Add the rows `lower` ≤ `matrix` · x ≤ `upper`. Without a matrix they start empty."""
        if matrix is None:
            matrix = (len(lower), 1)
        rows = csr_array(matrix)
        _check(self._highs.addRows(len(lower), lower, upper, *_entries(rows)), "add rows")

    def add_columns(self, cost: Floats, matrix: Any, upper: float = math.inf) -> None:
        """Add columns from 0 to `upper`, each with its `cost` and its entries in `matrix`."""
        count = len(cost)
        bounds = np.zeros(count), np.full(count, upper)
        _check(
            self._highs.addCols(count, cost, *bounds, *_entries(csc_array(matrix))), "add columns"
        )

    def delete_rows(self, rows: Ints) -> None:
        """Delete these `rows`, which are in rising order. Later rows move up."""
        _check(self._highs.deleteRows(len(rows), rows.astype(np.int32)), "delete rows")

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        """Give these `columns` another `cost`."""
        status = self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)
        _check(status, "change costs")

    def set_column_limit(self, column: int, upper: float) -> None:
        """Let one `column` range from 0 to `upper`."""
        _check(self._highs.changeColBounds(column, 0.0, upper), "bound a column")

    def set_row_limits(self, rows: Ints, upper: Floats) -> None:
        """Keep the left sides of these `rows` at or below `upper`."""
        lower = np.full(len(rows), -math.inf)
        status = self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)
        _check(status, "bound rows")

    def set_integer(self, is_integer: Bools) -> None:
        """Say for each column whether it takes whole values only."""
        columns = np.arange(len(is_integer), dtype=np.int32)
        kinds = is_integer.astype(np.uint8)
        _check(self._highs.changeColsIntegrality(len(columns), columns, kinds), "set integers")

    def solve_lp(self, deadline: Deadline = NO_DEADLINE) -> LpSolution:
        """Solve a linear program that has an optimum.

        Raises:
            TimeoutError: If the `deadline` passes first.
            SolverError: If HiGHS finds no optimum, also when started afresh.
        """
        for _ in range(2):
            # For an LP, the limit is on the time of all runs of this model together.
            status = self._run(self._highs.getRunTime() + deadline.seconds_left())
            if status == Status.kOptimal:
                solution = self._highs.getSolution()
                return LpSolution(
                    values=np.maximum(solution.col_value, 0.0),
                    duals=np.array(solution.row_dual),
                    activities=np.array(solution.row_value),
                    objective=self._highs.getObjectiveValue(),
                    iterations=self._highs.getInfo().simplex_iteration_count,
                )
            if status == Status.kTimeLimit:
                raise TimeoutError
            _check(self._highs.clearSolver(), "start afresh")
        raise self._failure(status)

    def solve_milp(self, deadline: Deadline = NO_DEADLINE) -> MilpSolution:
        """Search for whole values until the optimum, the model's limit of nodes or the `deadline`.

        Raises:
            TimeoutError: If the deadline has passed already.
            SolverError: If HiGHS ends for any other reason.
        """
        status = self._run(deadline.seconds_left())
        if status not in MILP_ENDS:
            raise self._failure(status)
        solution = self._highs.getSolution()
        values = np.maximum(solution.col_value, 0.0) if solution.value_valid else None
        return MilpSolution(values, max(0.0, self._highs.getInfo().mip_dual_bound))

    def _run(self, time_limit: float) -> Any:
        """Run the solver, and return the model's status."""
        self._set_option("time_limit", time_limit)
        if self._run_on_own_thread() == highspy.HighsStatus.kError:
            # HiGHS refuses to run beside a scheduler that has another number of threads.
            self._set_option("threads", ANY_THREADS)
            if self._run_on_own_thread() == highspy.HighsStatus.kError:
                return Status.kSolveError
        return self._highs.getModelStatus()

    def _run_on_own_thread(self) -> Any:
        """Return the status of one call of the solver.

        The first run on a thread fixes the number of threads for every later model there. A
        thread of our own neither meets the user's setting nor leaves ours behind.
        """
        statuses = []
        finished = threading.Event()

        def run() -> None:
            try:
                statuses.append(self._highs.run())
            finally:
                finished.set()

        thread = threading.Thread(target=run)
        thread.start()
        try:
            while not finished.wait(SECONDS_BETWEEN_HEARTBEATS):
                if self._heartbeat is not None:
                    self._heartbeat()
        except BaseException:
            self._highs.cancelSolve()
            raise
        finally:
            thread.join()
        return statuses[0] if statuses else highspy.HighsStatus.kError

    def _set_option(self, name: str, value: Any) -> None:
        _check(self._highs.setOptionValue(name, value), f"set the option {name}")

    def _failure(self, status: Any) -> SolverError:
        return SolverError(
            f"HiGHS ended with the status {self._highs.modelStatusToString(status)!r}"
        )


class RowBlocks:
    """Collects a model one family of rows or columns at a time, before it goes to the solver."""

    def __init__(self) -> None:
        self._column_count = 0
        self._row_count = 0
        self._lower: list[Floats] = []
        self._upper: list[Floats] = []
        self._entries: list[tuple[Any, ...]] = []

    def new_columns(self, count: int) -> Ints:
        """Add `count` columns, and return their positions."""
        self._column_count += count
        return np.arange(self._column_count - count, self._column_count)

    def new_rows(
        self, count: int, *, lower: float = -math.inf, upper: float | Floats = math.inf
    ) -> Ints:
        """Add `count` rows that lie between `lower` and `upper`, and return their positions."""
        self._lower.append(np.full(count, lower))
        self._upper.append(np.full(count, upper))
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def put(self, rows: Ints, columns: Ints | int, values: Floats | float) -> None:
        """Add `values` at these `rows` and `columns`. A single number stands for all."""
        self._entries.append(tuple(np.broadcast_arrays(rows, columns, values)))

    def add_to(self, model: Model, upper: float = math.inf) -> None:
        """Fill an empty `model`. Its columns cost nothing, and range from 0 to `upper`."""
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        shape = self._row_count, self._column_count
        model.add_rows(np.concatenate(self._lower), np.concatenate(self._upper))
        matrix = coo_array((values, (rows, columns)), shape=shape)
        model.add_columns(np.zeros(self._column_count), matrix, upper)


def _entries(matrix: Any) -> tuple[int, Any, Any, Floats]:
    """Return a compressed matrix as HiGHS takes it: the count, starts, indices and values."""
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    starts = matrix.indptr[:-1].astype(np.int32)
    return matrix.nnz, starts, matrix.indices.astype(np.int32), matrix.data.astype(float)


def _check(status: Any, action: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused to {action}, perhaps as the amounts differ too widely")
