"""Several traffic matrices, of which one holds at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class TrafficSeries:
    """Two or more traffic matrices over the same sites.

    Attributes:
        names: Each matrix's name: its file, its sheet, or its time as written. They are unique.
        pairs: The ids of the source and the target of each demand that some matrix lists.
        amounts: Each demand's amount in each matrix, with the shape (matrices, pairs). It is 0
            where a matrix does not list the demand.
    """

    names: tuple[str, ...]
    pairs: tuple[tuple[str, str], ...]
    amounts: NDArray[np.float64]
