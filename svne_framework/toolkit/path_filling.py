"""The path-flow LP without a solver: a lower bound, and a greedy answer that often meets it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from ..contract import Network
from ..model import Path
from .search import NEARLY

Shares = list[list[tuple[Path, float]]]
"""For each demand, its paths and the amount on each."""

# A share of a demand that is this small is rounding, not flow.
NEGLIGIBLE = 1 - NEARLY


def cost_without_competition(
    network: Network,
    demands: Sequence[float],
    candidates: Sequence[Iterable[Path]],
    room: list[float],
) -> float | None:
    """Return a lower bound on hops × flow: the cost if each path had all `room` to itself.

    It is None if one of the `demands` does not fit on its `candidates` even so.
    """
    links_of = network.cached_links_of
    cost = 0.0
    for demand, paths in zip(demands, candidates, strict=True):
        unmet = demand
        for path in paths:
            links = links_of(path)
            amount = unmet
            for link in links:
                if room[link] < amount:  # quicker than min(), and this is the hottest loop
                    amount = room[link]
            cost += amount * len(links)
            unmet -= amount
            if unmet <= NEGLIGIBLE * demand:
                break
        else:
            return None
    return cost


def fill_by_hops(
    network: Network,
    demands: Sequence[float],
    candidates: Sequence[Iterable[Path]],
    room: list[float],
    lower_bound: float,
) -> Shares | None:
    """Fill the `candidates` of one hop with the `demands`, then those of two hops, and so on.

    The flows are subtracted from `room`.

    Returns:
        The flows if they cost no more than `lower_bound`, which proves them optimal. Else None.
    """
    links_of = network.cached_links_of
    # By the hops of its next path, each demand's position, unmet amount, next and later paths.
    waiting: dict[int, list[tuple[int, float, Path, Iterator[Path]]]] = {}
    largest_first = sorted(range(len(demands)), key=demands.__getitem__, reverse=True)
    for index in largest_first:
        later_paths = iter(candidates[index])
        next_path = next(later_paths)
        hops = len(links_of(next_path))
        waiting.setdefault(hops, []).append((index, demands[index], next_path, later_paths))

    shares: Shares = [[] for _ in demands]
    cost = 0.0
    while waiting:
        hops = min(waiting)
        for index, unmet_before, next_path, later_paths in waiting.pop(hops):
            unmet = unmet_before
            negligible = NEGLIGIBLE * demands[index]
            for path in chain((next_path,), later_paths):
                links = links_of(path)
                if len(links) > hops:
                    waiting.setdefault(len(links), []).append((index, unmet, path, later_paths))
                    break
                amount = unmet
                for link in links:
                    if room[link] < amount:  # quicker than min()
                        amount = room[link]
                if amount > negligible:
                    for link in links:
                        room[link] -= amount
                    shares[index].append((path, amount))
                    cost += amount * hops
                    unmet -= amount
                    if unmet <= negligible:
                        break
            else:  # The demand has run out of paths.
                return None
    if cost * NEARLY <= lower_bound:
        return shares
    return None
