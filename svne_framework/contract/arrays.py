"""The types of the arrays that strategies get, and the means to keep them read-only."""

from typing import NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Scalar = TypeVar("Scalar", bound=np.generic)


def frozen(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Return a read-only copy of `array`.

    The copy is kept in a `bytes` object, so that not even `setflags` makes it writable.
    """
    return np.ndarray(array.shape, array.dtype, array.tobytes())


class ReadOnly:
    """An object whose attributes cannot be assigned or deleted.

    A subclass sets its attributes through `vars(self)`, as `cached_property` does.
    """

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__}.{name} is read-only")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__}.{name} is read-only")

    def __deepcopy__(self, memo: object) -> Self:
        return self
