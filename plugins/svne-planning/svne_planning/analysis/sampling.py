"""An estimate of each request's availability, from a sample of the states that were not tried.

The states that were tried count with their exact probabilities. Only the time that they leave open
is estimated, so the estimate and its interval lie within the proven bounds.
"""

import math
from dataclasses import dataclass

import numpy as np

from svne_framework.toolkit import Floats, Ints

from .impact import Impact

CONFIDENCE = 0.95
# Fewer samples than this give no estimate.
FEWEST_SAMPLES = 30
MOST_SAMPLES = 10_000


@dataclass(frozen=True, eq=False)
class Estimate:
    """A sampled estimate of each request's availability. It is no proof.

    Attributes:
        value: The estimated share of time that each request runs in full.
        low: The lower end of each request's 95 % confidence interval.
        high: The upper end.
        samples: The number of states that were drawn.
    """

    value: Floats
    low: Floats
    high: Floats
    samples: int


def samples_needed(untried: float, precision: float) -> int:
    """Return how many samples of the `untried` share of time make intervals `precision` wide."""
    # A 95 % interval for a proportion is at most about 2 / √n wide.
    needed = math.ceil((2 * untried / precision) ** 2)
    return min(max(needed, FEWEST_SAMPLES), MOST_SAMPLES)


def estimate_from(sample: list[Impact], low: Floats, high: Floats, untried: float) -> Estimate:
    """Estimate the availability within its proven bounds.

    A request counts as up where flows were found for it. Where it is undecided, the upper end of
    its interval takes it as up as well.

    Args:
        sample: The impact of each state that was drawn from the untried ones.
        low: The proven lower bounds, which take all untried states as down.
        high: The proven upper bounds, which take them as up.
        untried: The share of time in the untried states.

    Returns:
        The estimate, with Clopper and Pearson's interval for each request.
    """
    size = len(sample)
    times_down = np.zeros(len(low), dtype=np.intp)
    times_undecided = np.zeros(len(low), dtype=np.intp)
    for impact in sample:
        times_down[impact.down] += 1
        times_undecided[impact.undecided] += 1
    times_up = size - times_down - times_undecided

    value = low + untried * times_up / size
    interval_low = low + untried * _least_proportion(times_up, size)
    interval_high = high - untried * _least_proportion(times_down, size)
    # A request without hosts has no gap between its bounds to fill.
    return Estimate(
        value=np.clip(value, low, high),
        low=np.clip(interval_low, low, high),
        high=np.clip(interval_high, low, high),
        samples=size,
    )


def _least_proportion(hits: Ints, size: int) -> Floats:
    """Return the lower end of the confidence interval for `hits` in a sample of this `size`."""
    from scipy.special import betaincinv  # slow to import, and seldom needed

    least = betaincinv(np.maximum(hits, 1), size - hits + 1, (1 - CONFIDENCE) / 2)
    return np.where(hits > 0, least, 0.0)
