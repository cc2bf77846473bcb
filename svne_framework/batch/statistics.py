"""Means with 95 % confidence intervals."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class Interval(NamedTuple):
    """mean ± margin, from n values. One value has no margin."""

    mean: float
    margin: float | None
    n: int


def interval(values: Iterable[float | None]) -> Interval | None:
    """Student's t interval of the values that are not None; None if there are none."""
    known = [value for value in values if value is not None]
    n = len(known)
    if n < 2:
        return Interval(known[0], None, 1) if known else None
    from scipy.special import stdtrit

    mean = math.fsum(known) / n
    variance = math.fsum((value - mean) ** 2 for value in known) / (n - 1)
    return Interval(mean, float(stdtrit(n - 1, 0.975)) * math.sqrt(variance / n), n)
