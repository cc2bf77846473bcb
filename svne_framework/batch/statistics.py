"""Means with 95 % confidence intervals."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class Interval(NamedTuple):
    """A mean with its 95 % confidence interval, mean ± margin.

    Attributes:
        mean: The mean of the values.
        margin: Half the width of the interval; None if there is only one value.
        n: The number of values.
    """

    mean: float
    margin: float | None
    n: int


def interval(values: Iterable[float | None]) -> Interval | None:
    """Compute the mean of a sample, with Student's t interval at 95 %.

    Args:
        values: The sample. Values that are None are left out.

    Returns:
        The interval, or None if no value is left.
    """
    sample = [value for value in values if value is not None]
    n = len(sample)
    if n == 0:
        return None
    if n == 1:
        return Interval(sample[0], None, 1)

    from scipy.special import stdtrit  # slow to import, and one seed does not need it

    mean = math.fsum(sample) / n
    variance = math.fsum((value - mean) ** 2 for value in sample) / (n - 1)
    t_quantile = float(stdtrit(n - 1, 0.975))
    return Interval(mean, t_quantile * math.sqrt(variance / n), n)
