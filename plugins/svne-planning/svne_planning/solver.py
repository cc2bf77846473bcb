"""The one adapter to HiGHS. A failure of the solver is an error, and never a verdict."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from svne_framework import SolverError
from svne_framework.toolkit import Floats

PRIMAL_SIMPLEX = 4
# A hundredth of HiGHS's default, as rows and columns are shares and a millionth of one counts.
FEASIBILITY = 1e-9


def new_model(**options: Any) -> Any:
    """An empty model that prints nothing, and runs on one thread so that it repeats."""
    model: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    settings = {
        "output_flag": False,
        "threads": 1,
        "primal_feasibility_tolerance": FEASIBILITY,
        "dual_feasibility_tolerance": FEASIBILITY,
        "small_matrix_value": 1e-12,
    }
    for name, value in (settings | options).items():
        model.setOptionValue(name, value)
    return model


def add_rows(model: Any, lower: Floats, upper: Floats) -> None:
    """Rows that are empty until columns enter them."""
    none = np.zeros(0, dtype=np.int32)
    _check(model.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), none, none))


def add_columns(model: Any, cost: Floats, matrix: Any, upper: float = np.inf) -> None:
    """Variables from 0 to `upper`, with their entries in the rows there are."""
    columns, count = csc_array(matrix), len(cost)
    columns.sum_duplicates()
    columns.eliminate_zeros()
    entries = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32), columns.data
    _check(
        model.addCols(count, cost, np.zeros(count), np.full(count, upper), columns.nnz, *entries)
    )


def solve(model: Any) -> tuple[Floats, Floats]:
    """The optimum of an LP that has one, and each row's price. A second try starts cold."""
    for _ in range(2):
        model.run()
        if (status := model.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
            solution = model.getSolution()
            return np.maximum(solution.col_value, 0.0), np.array(solution.row_dual)
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise TimeoutError
        model.clearSolver()
    raise SolverError(f"HiGHS ended with the status {model.modelStatusToString(status)!r}")


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model, perhaps as its amounts differ too widely")
