"""Reads `--max-utilisation`."""

import math

from svne_framework import InputError

# A bare number below this is a share, as in 1.2. From the next on it is a percentage, as in 80.
LARGEST_BARE_SHARE = 2.0
SMALLEST_BARE_PERCENTAGE = 10.0


def parse_max_utilisation(given: float | str | None) -> float:
    """Return the share of its capacity at which a link counts as full.

    Args:
        given: `80%`, `80 %`, `0.8` or `80`, which all mean the same; None for 100 %.

    Raises:
        InputError: If it is no number above 0, or could be a share as well as a percentage.
    """
    if given is None:
        return 1.0
    text = str(given).strip()
    try:
        number = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        number = math.nan
    if not 0 < number / 100 < math.inf:
        cause = f"expected a share above 0, such as 80% or 0.8, got {given!r}"
        raise InputError(f"--max-utilisation: {cause}")
    if text.endswith("%") or number >= SMALLEST_BARE_PERCENTAGE:
        return number / 100
    if number > LARGEST_BARE_SHARE:
        cause = f"it may be a percentage or a factor; write {number:g}% or {100 * number:g}%"
        raise InputError(f"--max-utilisation {text}: {cause}")
    return number
