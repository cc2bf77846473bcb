"""The path-flow problem for demands that cannot be split, by branch and bound."""

import math
from collections.abc import Iterable, Sequence
from operator import itemgetter

from ..contract import Floats, Network
from ..model import Path
from .path_filling import Shares
from .search import NEARLY

# The search stops after a number of steps, not of seconds, so that runs repeat.
SEARCH_STEPS = 2_000
FURTHER_STEPS_PER_DEMAND = 20

Choice = tuple[float, tuple[int, ...], Path]
"""A path that a demand could take: its cost, its links and its nodes."""


def choose_single_paths(
    network: Network,
    demands: Sequence[float],
    candidates: Sequence[Iterable[Path]],
    room: list[float],
    price: Floats | None,
) -> Shares | None:
    """Give each of the `demands` one of its `candidates`, within `room` and at least `price`.

    The answer is exact if the search ends within its steps. It changes `room` as it goes.

    Returns:
        Each demand's path and amount, or None if no choice was found that fits.
    """
    choices = []
    for demand, paths in zip(demands, candidates, strict=True):
        fitting = _fitting_paths(network, demand, paths, room, price)
        if not fitting:
            return None
        choices.append(fitting)

    # The demands with a single choice go first, and then the largest.
    order = sorted(range(len(demands)), key=lambda i: (len(choices[i]) > 1, -demands[i]))
    best = _branch_and_bound([demands[i] for i in order], [choices[i] for i in order], room)
    if best is None:
        return None
    shares: Shares = [[] for _ in demands]
    for index, rank in zip(order, best, strict=True):
        _, _, path = choices[index][rank]
        shares[index].append((path, demands[index]))
    return shares


def _fitting_paths(
    network: Network, demand: float, paths: Iterable[Path], room: list[float], price: Floats | None
) -> list[Choice]:
    """Return the paths that have room for the whole demand, cheapest first."""
    fitting = []
    for path in paths:
        links = network.cached_links_of(path)
        if min(map(room.__getitem__, links)) >= demand * NEARLY:
            unit_cost = len(links) if price is None else sum(map(price.item, links))
            fitting.append((demand * unit_cost, links, path))
    return sorted(fitting, key=itemgetter(0))


def _branch_and_bound(
    demands: list[float], choices: list[list[Choice]], room: list[float]
) -> list[int] | None:
    """Search depth first, and return the rank of each demand's path among its choices.

    An *excess* is the cost beyond that of giving every demand its cheapest path.
    """
    best = None
    best_excess = math.inf
    chosen: list[int] = []  # the ranks for the first demands
    excesses = [0.0]  # before the first of those choices, and after each
    rank = 0  # the choice to try for the next demand
    for _ in range(SEARCH_STEPS + FURTHER_STEPS_PER_DEMAND * len(demands)):
        depth = len(chosen)
        if depth == len(demands):
            best = chosen.copy()
            best_excess = excesses[-1] * NEARLY
        elif rank < len(choices[depth]):
            cost, links, _ = choices[depth][rank]
            least_cost = choices[depth][0][0]
            excess = excesses[-1] + cost - least_cost
            if excess < best_excess:
                demand = demands[depth]
                if min(map(room.__getitem__, links)) >= demand * NEARLY:
                    for link in links:
                        room[link] -= demand
                    chosen.append(rank)
                    excesses.append(excess)
                    rank = 0
                else:
                    rank += 1
                continue

        # Nothing better lies ahead, so take back the last choice and try the one after it.
        if not chosen or best_excess == 0:
            break
        rank = chosen.pop()
        excesses.pop()
        depth = len(chosen)
        _, links, _ = choices[depth][rank]
        for link in links:
            room[link] += demands[depth]
        rank += 1
    return best
