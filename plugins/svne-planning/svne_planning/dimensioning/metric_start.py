"""Whole metrics in the range that routers accept, as near as possible to the given ones."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from svne_framework.toolkit import Bools, Floats

HIGHEST_METRIC = 65_535


def whole_versions(metric: Floats, in_service: Bools) -> Iterator[Floats]:
    """Yield ways to make the metrics of the arcs `in_service` whole, the least intrusive first.

    Rounding may change the shortest paths. A common factor does not, but changes every metric.
    """
    used = metric[in_service]
    rounded = _scaled(metric, in_service, 1.0)
    yield rounded
    if np.array_equal(rounded, metric):
        return
    fractions = [Fraction(value).limit_denominator(HIGHEST_METRIC) for value in set(used.tolist())]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    divisor = math.gcd(*(int(fraction * denominator) for fraction in fractions))
    if divisor and max(fractions) * denominator / divisor <= HIGHEST_METRIC:
        yield _scaled(metric, in_service, denominator / divisor)
    yield _scaled(metric, in_service, HIGHEST_METRIC / used.max())
    # Where a few metrics are huge, to keep traffic off their links, the small ones matter more.
    for lowest in (10, 1000):
        yield _scaled(metric, in_service, lowest / used.min())


def _scaled(metric: Floats, in_service: Bools, factor: float) -> Floats:
    whole = np.clip(np.rint(metric * factor), 1, HIGHEST_METRIC)
    return np.where(in_service, whole, metric)
