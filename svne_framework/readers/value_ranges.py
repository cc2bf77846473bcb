"""Checks that the values of a file's nodes and links are in range. A `place` begins each error."""

import math

from ..model.errors import InputError
from ..model.values import LARGEST
from .circuits import Link


def check_range(
    place: str, what: str, value: float | None, low: float = 0, high: float = LARGEST
) -> None:
    """Raise InputError unless a `value` is unknown or from `low` to `high`. `what` names it."""
    if value is not None and not low <= value <= high:
        raise InputError(f"{place}: {what} must be from {low:g} to {high:g}, got {value:g}")


def check_location(place: str, location: tuple[float, float], geographic: bool) -> None:
    """Raise InputError if a `location` is off the plane, or off the earth if `geographic`."""
    bounds = {"longitude": 360, "latitude": 90} if geographic else {"x": LARGEST, "y": LARGEST}
    for value, (axis, bound) in zip(location, bounds.items(), strict=False):
        check_range(place, axis, value, -bound, bound)


def check_link(place: str, link: Link) -> None:
    """Raise InputError for the first value of a `link` that is out of range."""
    for what in ("bandwidth", "delay", "length", "cost", "mtbf", "mttr"):
        check_range(place, what, getattr(link, what))
    for size, price in link.modules:
        check_range(place, "a module's capacity", size)
        check_range(place, "a module's cost", price)
    check_range(place, "alpha", link.alpha, 0, 1)


def as_metric(place: str, value: float | str) -> float:
    """Return a `value` as an IGP metric.

    Raises:
        InputError: If it is no number above 0.
    """
    try:
        metric = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        metric = math.nan
    if 0 < metric <= LARGEST:
        return metric
    shown = f"{value!r:.40}" if math.isnan(metric) else f"{metric:g}"
    raise InputError(f"{place}: a metric must be a number above 0, got {shown}")
