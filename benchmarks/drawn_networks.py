"""Draws a network and a full traffic matrix for benchmarks of `svne plan`.

Every site has the same number of links, and every link the same capacity. That capacity sets how
tight the network is: at a headroom of 1.05 some single failures lose traffic, and at 3 hardly any
failure does that leaves a path.
"""

import csv
import itertools
import math
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

import click
import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from svne_framework.toolkit import Floats

BALANCING_ROUNDS = 200
# How steeply an arc's weight rises with its load while the traffic is balanced.
STEEPNESS = 20


def write_drawn_network(
    folder: Path,
    sites: int,
    *,
    degree: int = 3,
    headroom: float = 1.05,
    one_way: bool = False,
    longest_km: int = 300,
    seed: int = 0,
) -> None:
    """Write `links.csv` and `traffic.csv` into `folder`, which is made if it is missing.

    Args:
        folder: Where to write.
        sites: The number of sites.
        degree: The number of links at each site. `sites` times `degree` must be even.
        headroom: The traffic can grow by at least this factor, and by little more.
        one_way: Whether each direction of a pair has its own row and amount. Otherwise each pair
            has one row, which `svne plan` takes each way.
        longest_km: Lengths are drawn between a tenth of this and this.
        seed: The same seed gives the same files.
    """
    rng = random.Random(seed)
    links = _draw_links(sites, degree, rng)
    pairs_of = itertools.permutations if one_way else itertools.combinations
    demands = [(u, v, rng.randint(1, 20)) for u, v in pairs_of(range(sites), 2)]

    matrix = np.zeros((sites, sites))
    for source, target, amount in demands:
        matrix[source, target] = amount
    if not one_way:
        matrix = matrix + matrix.T
    capacity = math.ceil(headroom * _balanced_peak_load(links, matrix))

    link_rows = []
    for source, target in links:
        length = rng.randint(longest_km // 10, longest_km)
        unit_cost = rng.randint(1, 20)
        link_rows.append((f"s{source}", f"s{target}", capacity, length, unit_cost))
    traffic_rows = [(f"s{source}", f"s{target}", amount) for source, target, amount in demands]
    folder.mkdir(parents=True, exist_ok=True)
    _write_csv(folder / "links.csv", ["source", "target", "capacity", "length", "cost"], link_rows)
    _write_csv(folder / "traffic.csv", ["source", "target", "demand"], traffic_rows)


def _draw_links(sites: int, degree: int, rng: random.Random) -> list[tuple[int, int]]:
    """Draw a regular graph that no single link's failure splits."""
    while True:
        graph = nx.random_regular_graph(degree, sites, seed=rng)
        if nx.is_connected(graph) and not nx.has_bridges(graph):
            return sorted((min(ends), max(ends)) for ends in graph.edges)


def _balanced_peak_load(links: list[tuple[int, int]], matrix: Floats) -> float:
    """Return the busiest arc's load in a well-balanced routing, a little above the least possible.

    Each round sends all traffic over the paths that avoid the arcs loaded so far, and the routing
    is the mean of the rounds. The planner under test has no part in it.
    """
    ends = np.array(links, dtype=np.int32)
    tail = ends.ravel()
    head = ends[:, ::-1].ravel()
    mean_load = np.zeros(len(tail))
    weight = np.ones(len(tail))
    for rounds in range(1, BALANCING_ROUNDS + 1):
        graph = csr_array((weight, (tail, head)), shape=matrix.shape)
        load = _shortest_path_loads(graph, matrix)[tail, head]
        mean_load += (load - mean_load) / rounds
        weight = np.exp(STEEPNESS * (mean_load / mean_load.max() - 1))
    return float(mean_load.max())


def _shortest_path_loads(graph: csr_array, matrix: Floats) -> Floats:
    """Return the load from each site to each neighbour if all demands take shortest paths."""
    _, predecessor = dijkstra(graph, return_predecessors=True)
    loads = np.zeros(matrix.shape)
    source, site = np.nonzero(matrix)
    amount = matrix[source, site]
    # All demands walk back from their targets together, one hop at a time.
    while len(site):
        previous = predecessor[source, site]
        np.add.at(loads, (previous, site), amount)
        is_under_way = previous != source
        source = source[is_under_way]
        site = previous[is_under_way]
        amount = amount[is_under_way]
    return loads


def _write_csv(path: Path, header: list[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--sites", type=click.IntRange(3), default=30, help="The number of sites.")
@click.option("--degree", type=click.IntRange(2), default=3, help="The links at each site.")
@click.option("--headroom", default=1.05, help="The factor by which the traffic can grow.")
@click.option("--one-way", is_flag=True, help="Give each direction of a pair its own amount.")
@click.option("--longest-km", default=300, help="The length of the longest possible link.")
@click.option("--seed", default=0, help="The same seed gives the same files.")
def main(
    folder: Path,
    sites: int,
    degree: int,
    headroom: float,
    one_way: bool,
    longest_km: int,
    seed: int,
) -> None:
    if degree >= sites or sites * degree % 2:
        raise click.UsageError("--degree must be below --sites, and their product must be even")
    write_drawn_network(
        folder,
        sites,
        degree=degree,
        headroom=headroom,
        one_way=one_way,
        longest_km=longest_km,
        seed=seed,
    )


if __name__ == "__main__":
    main()
