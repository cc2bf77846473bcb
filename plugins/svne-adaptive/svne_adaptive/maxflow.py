"""The most that can go between two nodes, by augmenting paths (Edmonds and Karp, 1972).

On 100 nodes and 528 links, networkx's takes about 12 times as long where the link's load fits
easily, and as long where nothing more fits; it gives no paths. scipy's takes only whole numbers.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from svne_framework import Network, Path

from .router import Shares, two_hops
from .tolerances import DUST


class MaxFlow(NamedTuple):
    """Simple paths that fit together, and what stops more."""

    shares: Shares
    cut: list[int]
    """The links of a minimum cut; empty if all that was wanted fits."""
    full: list[int]
    """The links at which a search turned back."""


def around(network: Network, link: int, room: list[float], wanted: float) -> MaxFlow:
    """Up to `wanted` between a link's ends, over the other links' room."""
    own, room[link] = room[link], 0.0
    try:
        return max_flow(
            network, network.ends.item(link, 0), network.ends.item(link, 1), room, wanted
        )
    finally:
        room[link] = own


def max_flow(
    network: Network, source: int, target: int, room: list[float], wanted: float
) -> MaxFlow:
    """Up to `wanted` between two nodes, on the fewest hops first."""
    flow: defaultdict[tuple[int, int], float] = defaultdict(float)
    dust, rest, cut, full = DUST * wanted, wanted, [], []
    shares: Shares = []

    def spare(u: int, v: int, step: int) -> float:
        if (left := room[step] - flow.get((u, v), 0.0) if flow else room[step]) <= dust:
            full.append(step)
        return left

    def push(path: Path, amount: float) -> None:
        for u, v in pairwise(path):
            flow[u, v] += amount
            flow[v, u] -= amount

    # Paths of two hops share no link, and on a dense network they are usually enough.
    widths = [
        (min(room[first], room[last]), middle)
        for middle, first, last in two_hops(network, source, target)
    ]
    short: Shares = [((source, m, target), width) for width, m in sorted(widths, reverse=True)]
    if (direct := network.neighbours[source].get(target)) is not None:
        short.insert(0, ((source, target), room[direct]))
    for path, width in short:
        if width > dust and rest > dust:
            shares.append((path, min(rest, width)))
            rest -= shares[-1][1]
    for share in shares if rest > dust else ():
        push(*share)
    turned = False
    while rest > dust:
        path, reached = _search(network, source, target, spare, dust)
        if not path:
            cut = [s for u in reached for v, s in network.neighbours[u].items() if v not in reached]
            break
        amount = min(rest, *(spare(u, v, network.neighbours[u][v]) for u, v in pairwise(path)))
        turned = turned or any(flow.get(arc, 0.0) < 0 for arc in pairwise(path))
        push(path, amount)
        shares.append((path, amount))
        rest -= amount
    if turned:  # a path undid part of another, so read the paths off the net flow
        shares = []
        while path := _search(network, source, target, lambda u, v, _: flow[u, v], dust)[0]:
            shares.append((path, min(flow[arc] for arc in pairwise(path))))
            push(path, -shares[-1][1])
    return MaxFlow(shares, cut, full)


def _search(
    network: Network, source: int, target: int, spare: Callable[[int, int, int], float], dust: float
) -> tuple[Path, dict[int, Path]]:
    """A path of fewest hops with spare room, if there is one, and the nodes reached."""
    last_hops, queue = network.neighbours[target], [source]
    paths: dict[int, Path] = {source: (source,)}
    for u in queue:
        for v, step in network.neighbours[u].items():
            if v not in paths and spare(u, v, step) > dust:
                paths[v] = (*paths[u], v)
                if v == target:
                    return paths[v], paths
                if v in last_hops and spare(v, target, last_hops[v]) > dust:
                    return (*paths[v], target), paths
                queue.append(v)
    return (), paths
