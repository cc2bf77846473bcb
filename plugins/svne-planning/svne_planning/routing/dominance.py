"""Which matrices of a series need trying."""

import numpy as np

from svne_framework.toolkit import Floats, Ints


def matrices_to_try(matrices: Floats) -> Ints:
    """Return the positions of the rows of `matrices` that no other dominates, largest first.

    A matrix is dominated if another has at least as much of every demand. Whatever carries that
    other one carries it too. Of equal matrices the first is kept.
    """
    left = np.argsort(-matrices.sum(axis=1), kind="stable")
    kept = []
    while len(left):
        largest = left.item(0)
        kept.append(largest)
        left = left[(matrices[left] > matrices[largest]).any(axis=1)]
    return np.array(kept, dtype=np.intp)
