"""Spreads flows evenly, so that the room that a failure needs is mostly there already.

On a tight network this makes trying every failure about four times as fast.
"""

import numpy as np

from svne_framework.toolkit import Floats

from ..model.paths import PathFlows
from .shortest_paths import PathFinder

# These figures were found by trial. They decide only how often an LP is needed.
# With fewer demands, or a lower peak utilisation, failures are quick to try anyway.
LEAST_DEMANDS = 300
LEAST_PEAK = 0.6
# An arc's price rises with this power of its utilisation, as a share of the peak.
POWER = 16
# What a unit pays on an empty arc, against 1 on the fullest.
BASE_PRICE = 1e-3
BATCHES = 12
MOST_PASSES = 6
# No further pass starts after this much work, in about microseconds.
MOST_WORK = 300_000


def balanced(finder: PathFinder, flows: PathFlows) -> PathFlows:
    """Move `flows`, of which each demand has one, off the fullest arcs, a batch at a time."""
    network = finder.problem.network
    capacity = np.where(network.capacity > 0, network.capacity, np.inf)
    loads = flows.loads(network.arc_count)
    if len(flows) < LEAST_DEMANDS or (loads / capacity).max() < LEAST_PEAK:
        return flows
    flows = flows.by_demand()
    batches = [flows.where(np.arange(first, len(flows), BATCHES)) for first in range(BATCHES)]
    work_limit = finder.work + MOST_WORK
    for _ in range(MOST_PASSES):
        for position, batch in enumerate(batches):
            other_loads = np.maximum(loads - batch.loads(network.arc_count), 0.0)
            batches[position] = _improved(finder, batch, other_loads, capacity)
            loads = other_loads + batches[position].loads(network.arc_count)
        if finder.work > work_limit:
            break
    return PathFlows.joined(batches)


def _improved(
    finder: PathFinder, batch: PathFlows, other_loads: Floats, capacity: Floats
) -> PathFlows:
    """Move those flows of the batch that gain most, as many as lower the congestion."""
    arc_count = len(capacity)
    loads = other_loads + batch.loads(arc_count)
    load_at_peak = capacity * (loads / capacity).max()

    def congestion(arc_loads: Floats) -> float:
        share = arc_loads / load_at_peak
        return float((BASE_PRICE * share + share ** (POWER + 1) / (POWER + 1)).sum())

    slope = (BASE_PRICE + (loads / load_at_peak) ** POWER) / load_at_peak
    price = np.where(np.isfinite(capacity), slope, np.inf)
    cheapest = finder.cheapest_paths(price, batch.demand).by_demand()
    price_ratio = cheapest.price(price) / batch.price(price)
    gainers = np.argsort(price_ratio, kind="stable")[: np.count_nonzero(price_ratio < 1)]

    movers = gainers[:0]
    least = congestion(loads)
    while len(gainers):
        change = cheapest.where(gainers).loads(arc_count) - batch.where(gainers).loads(arc_count)
        after = congestion(loads + change)
        if after < least:
            least = after
            movers = gainers
        elif len(movers):
            break
        gainers = gainers[: len(gainers) // 2]
    stays = np.ones(len(batch), dtype=bool)
    stays[movers] = False
    return PathFlows.joined([batch.where(stays), cheapest.where(movers)]).by_demand()
