"""The network with one edge for each pair of sites, on which searches count hops."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from ..contract import Network
from ..model import Path

# Past this many ways over the circuits of one path, a selection stands for them all.
MOST_WAYS = 16


class Graph(NamedTuple):
    """`neighbours[u][v]` is a link, and `delay` has an entry for each."""

    neighbours: Sequence[Mapping[int, int]]
    delay: list[float]


@lru_cache(maxsize=2)
def plain_graph(network: Network) -> Graph:
    """The network as it is, with any junctions. Plain dicts are quicker than its read-only ones."""
    return Graph([dict(own.items()) for own in network.neighbours], network.delay.tolist())


@lru_cache(maxsize=2)
def bundles(network: Network) -> list[tuple[int, ...]]:
    """The circuits of each pair of sites that has several."""
    return sorted({network.between(*network.spans[link].tolist()) for link in network.junctions})


@lru_cache(maxsize=2)
def site_graph(network: Network) -> Graph:
    """A pair's first circuit stands for all of them, with the delay of the fastest."""
    sites, delay = network.sites, network.delay.tolist()
    for circuits in bundles(network):
        delay[circuits[0]] = min(delay[link] for link in circuits)
    around = network.neighbours[:sites]
    return Graph([{v: link for v, link in own.items() if v < sites} for own in around], delay)


def every_way(network: Network, sites: Path, bound: float) -> Iterator[Path]:
    """The paths through these sites, over every choice of circuits within a delay."""
    hops, delay = [network.between(*hop) for hop in pairwise(sites)], plain_graph(network).delay
    least = [min(delay[link] for link in own) for own in hops]
    stack: list[tuple[tuple[int, ...], float]] = [((), 0.0)]
    while stack:
        links, spent = stack.pop()
        if len(links) == len(hops):
            yield network.path_over(sites[0], links)
            continue
        rest = sum(least[len(links) + 1 :])
        for link in reversed(hops[len(links)]):
            if spent + delay[link] + rest <= bound:
                stack.append(((*links, link), spent + delay[link]))


def some_ways(network: Network, sites: Path, bound: float) -> list[Path]:
    """As `every_way`, or a few of many, which still use each circuit that any of them does."""
    hops, delay = [network.between(*hop) for hop in pairwise(sites)], plain_graph(network).delay
    if math.prod(map(len, hops)) <= MOST_WAYS:
        return list(every_way(network, sites, bound))
    # The widest circuits together, then the next widest, and so on. Then the same with some hops
    # shifted by one, so that a full circuit here and another there do not block them all.
    hops = [tuple(sorted(own, key=network.bandwidth.item, reverse=True)) for own in hops]
    shifts = [0, *(1 << bit for bit in range((len(hops) - 1).bit_length()))]
    ways = [
        tuple(own[(rank + bool(hop & shift)) % len(own)] for hop, own in enumerate(hops))
        for shift, rank in product(shifts, range(max(map(len, hops))))
    ]

    def in_time(links: tuple[int, ...]) -> bool:
        return sum(delay[link] for link in links) <= bound

    ways = list(filter(in_time, ways))
    used, fastest = set[int]().union(*ways), [min(own, key=delay.__getitem__) for own in hops]
    for hop, own in enumerate(hops):
        ways += [(*fastest[:hop], link, *fastest[hop + 1 :]) for link in own if link not in used]
    return [network.path_over(sites[0], way) for way in dict.fromkeys(ways) if in_time(way)]
