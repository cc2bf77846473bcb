"""The new links that would mend a cut. No capacity helps where a failure splits the network."""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from svne_framework.toolkit import Bools, Floats

from ..inputs.case import Case
from ..model.outcomes import Outcome
from .connectivity import part_numbers, part_of_each_site


class NewLink(NamedTuple):
    """A link to build between two sites.

    Attributes:
        source: One of its sites.
        target: The other.
        length: Their distance as the network's coordinates measure it; None without coordinates.
    """

    source: int
    target: int
    length: float | None


def mending_links(case: Case, outcome: Outcome) -> list[NewLink]:
    """Suggest new links that give a path again to all demands that a failure cuts off.

    A new link has the same two ends as a failed one only if no other would do, since it would
    likely share that link's duct. Otherwise the nearest sites are joined: by their coordinates, or
    without those, along today's links. No new link ends at a failed site.

    Args:
        case: The network and its demands.
        outcome: What becomes of the demands during the failure.

    Returns:
        The links; none if every demand still has a path, as when delay is the only trouble.
    """
    network = case.problem.network
    demands = case.problem.demands
    outage = outcome.outage
    is_short = np.zeros(len(demands), dtype=bool)
    is_short[list(outcome.missing)] = True
    is_short &= ~demands.stranded_by(outage)

    # Parts are to be joined if they lack traffic to each other, directly or through other parts.
    # A failed site is a part of its own that lacks none.
    part = part_of_each_site(network, outage)
    source_parts = part[demands.source[is_short]].tolist()
    target_parts = part[demands.target[is_short]].tolist()
    lacking_traffic = list(zip(source_parts, target_parts, strict=True))
    mended_part = part_numbers(network.site_count, lacking_traffic)[part]
    would_help = (mended_part[:, None] == mended_part) & (part[:, None] != part)
    sources, targets = np.nonzero(np.triu(would_help))
    if not len(sources):
        return []

    is_beside = _beside_failed_links(case, outcome)[sources, targets]
    length = _straight_distances(case)[sources, targets]
    distance_today = _distances_along_links(case)[sources, targets]
    # The last key counts most, and an unknown length (NaN) sorts last.
    best_first = np.lexsort((distance_today, length, is_beside))

    # Kruskal's algorithm: take each link that joins two parts which are still apart.
    new_links = []
    for pair in best_first.tolist():
        source = sources.item(pair)
        target = targets.item(pair)
        if part[source] == part[target]:
            continue
        part[part == part[source]] = part[target]
        known_length = None if math.isnan(length[pair]) else length.item(pair)
        new_links.append(NewLink(source, target, known_length))
    return new_links


def _beside_failed_links(case: Case, outcome: Outcome) -> Bools:
    """Tell for each two sites whether a failed link runs between them."""
    network = case.problem.network
    failed_arcs = ~network.arcs_up(outcome.outage)
    is_beside = np.zeros((network.site_count, network.site_count), dtype=bool)
    is_beside[network.tail[failed_arcs], network.head[failed_arcs]] = True
    return is_beside


def _straight_distances(case: Case) -> Floats:
    """Return the distance between each two sites; NaN where one has no coordinates."""
    site_count = case.network.sites
    locations = case.network.locations[:site_count]
    return case.network.distances_from(locations[:, None])[:, :site_count]


def _distances_along_links(case: Case) -> Floats:
    """Return the distance between each two sites in km if all links have a length, else in hops."""
    lengths = [link.length for link in case.workload.substrate.links]
    all_have_lengths = None not in lengths
    graph: nx.MultiGraph[int] = nx.MultiGraph()
    graph.add_nodes_from(range(case.network.sites))
    for (source, target), length in zip(case.network.spans.tolist(), lengths, strict=True):
        graph.add_edge(source, target, weight=length if all_have_lengths else 1)
    distances: Floats = nx.floyd_warshall_numpy(graph)
    return distances
