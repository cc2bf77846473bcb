"""The network with one edge for each pair of sites, on which searches count hops.

A search finds a sequence of sites. Where some hops have parallel circuits, each choice of one
circuit for every hop is a *way* through those sites.

Sites and circuits are the real nodes and links, and `Network.sites` and `Network.circuits` count
them. So that a path can be a tuple of nodes, `Network` leads each further circuit between two sites
over an artificial node (a junction) and an artificial link (a stub). This graph leaves those out.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..contract import Network
from ..model import Path

# Up to this many ways through the same sites, all are offered. Past it, a selection is.
MOST_WAYS = 16

Links = tuple[int, ...]


class Graph(NamedTuple):
    """A graph in plain lists and dicts, which are quicker than the network's read-only ones.

    Attributes:
        neighbours: `neighbours[u][v]` is the link between the nodes u and v.
        delay: Each link's delay.
    """

    neighbours: Sequence[Mapping[int, int]]
    delay: list[float]


@lru_cache(maxsize=2)
def plain_graph(network: Network) -> Graph:
    """Return the graph of `network` as it is, with any junctions and stubs."""
    neighbours = [dict(adjacent.items()) for adjacent in network.neighbours]
    return Graph(neighbours, network.delay.tolist())


@lru_cache(maxsize=2)
def bundles(network: Network) -> list[Links]:
    """Return the circuits of each pair of sites that has several."""
    pairs = [network.spans[circuit].tolist() for circuit in network.junctions]
    return sorted({network.between(u, v) for u, v in pairs})


@lru_cache(maxsize=2)
def site_graph(network: Network) -> Graph:
    """Return the graph of the sites alone.

    A pair's first circuit stands for all of its circuits, and has the delay of the fastest.
    """
    delay = network.delay.tolist()
    for circuits in bundles(network):
        delay[circuits[0]] = min(delay[link] for link in circuits)
    site_count = network.sites
    neighbours = []
    for adjacent in network.neighbours[:site_count]:
        neighbours.append({node: link for node, link in adjacent.items() if node < site_count})
    return Graph(neighbours, delay)


def every_way(network: Network, sites: Path, max_delay: float) -> Iterator[Path]:
    """Yield each path of `network` through these `sites` that is within `max_delay`."""
    hops = [network.between(u, v) for u, v in pairwise(sites)]
    delay = plain_graph(network).delay
    least_delays = [min(delay[link] for link in circuits) for circuits in hops]

    # Depth first. Each entry has the circuits chosen for the first hops, and their delay.
    stack: list[tuple[Links, float]] = [((), 0.0)]
    while stack:
        chosen, delay_so_far = stack.pop()
        hop = len(chosen)
        if hop == len(hops):
            yield network.path_over(sites[0], chosen)
            continue
        least_delay_after = sum(least_delays[hop + 1 :])
        for link in reversed(hops[hop]):
            if delay_so_far + delay[link] + least_delay_after <= max_delay:
                stack.append(((*chosen, link), delay_so_far + delay[link]))


def some_ways(network: Network, sites: Path, max_delay: float) -> list[Path]:
    """Return the paths of `network` through these `sites` that are within `max_delay`.

    If there are many, a few are returned, which still use every circuit that any of them uses.
    """
    hops = [network.between(u, v) for u, v in pairwise(sites)]
    if math.prod(map(len, hops)) <= MOST_WAYS:
        return list(every_way(network, sites, max_delay))
    delay = plain_graph(network).delay

    def is_in_time(way: Links) -> bool:
        return sum(delay[link] for link in way) <= max_delay

    hops = [tuple(sorted(circuits, key=network.bandwidth.item, reverse=True)) for circuits in hops]
    ways = [way for way in _ways_by_width(hops) if is_in_time(way)]

    # A circuit that is still unused gets its best chance: the fastest circuit at every other hop.
    used = {link for way in ways for link in way}
    fastest = [min(circuits, key=delay.__getitem__) for circuits in hops]
    for hop, circuits in enumerate(hops):
        for link in circuits:
            if link not in used:
                ways.append((*fastest[:hop], link, *fastest[hop + 1 :]))
    distinct_ways = dict.fromkeys(ways)
    return [network.path_over(sites[0], way) for way in distinct_ways if is_in_time(way)]


def _ways_by_width(hops: list[Links]) -> Iterator[Links]:
    """Yield the way over each hop's widest circuit, then over the next widest, and so on.

    The same follows with some hops shifted on by one circuit, so that a full circuit here and
    another there do not block all ways. There is a round for each bit of a hop's number, which
    shifts the hops that have the bit. So any two hops are out of step in some round.

    Args:
        hops: The circuits of each hop, widest first.
    """
    bit_count = (len(hops) - 1).bit_length()
    masks = [0, *(1 << bit for bit in range(bit_count))]
    most_circuits = max(map(len, hops))
    for mask in masks:
        for rank in range(most_circuits):
            way = []
            for hop, circuits in enumerate(hops):
                choice = rank + 1 if hop & mask else rank
                way.append(circuits[choice % len(circuits)])
            yield tuple(way)
