"""Tells whether A–B and B–A in an undirected graph are one link listed twice, or two circuits.

Many tools list each link from both its ends, and do not say that the graph is directed. To take
such a link for two circuits would make it its own backup. So opposite edges are one link, unless
the file tells them apart.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..model.notes import counted


class Edge(NamedTuple):
    """What tells an undirected edge from an opposite one.

    Attributes:
        source: The end that the file names first.
        target: The other end.
        key: Its number among parallel edges, if the file gives one, as networkx does.
        values: Its capacity, length and risk groups.
        is_stated_undirected: Whether the file says so, rather than saying nothing.
    """

    source: str
    target: str
    key: str | None
    values: Hashable
    is_stated_undirected: bool


def edges_listed_twice(edges: Sequence[Edge], multigraph: bool | None) -> list[bool]:
    """Tell for each edge whether it is one direction of a link whose other direction is listed.

    Args:
        edges: The edges that the file does not call directed.
        multigraph: Whether the file says that it has parallel edges. It is None for a format such
            as GML, in which files often have them without saying so.
    """
    values_count = multigraph is None and not _lists_all_both_ways(edges)

    def mark(edge: Edge) -> Hashable:
        """Return what the two directions of one link have in common."""
        if edge.key is not None:
            return edge.key
        return edge.values if values_count else None

    listed = Counter((edge.source, edge.target, mark(edge)) for edge in edges)
    paired: Counter[Hashable] = Counter()
    answers = []
    for edge in edges:
        direction = edge.source, edge.target, mark(edge)
        opposites = listed[edge.target, edge.source, mark(edge)]
        is_own_circuit = edge.source == edge.target or (multigraph and edge.key is None)
        answers.append(not is_own_circuit and paired[direction] < opposites)
        paired[direction] += 1
    return answers


def listed_twice_notes(link_count: int) -> list[str]:
    """Return the note that so many pairs of opposite edges were each taken for one link."""
    advice = "if they are two circuits, give each its own name under `circuit`"
    return counted(
        link_count,
        "link",
        f"opposite edges of an undirected graph, taken as one link ({advice})",
        f"The graph is not directed, but has two opposite edges for {{}}; {advice}.",
    )


def _lists_all_both_ways(edges: Sequence[Edge]) -> bool:
    """Tell whether the file's writer lists directions, which may then differ in capacity."""
    listed = Counter((edge.source, edge.target) for edge in edges if edge.source != edge.target)
    if any(count != listed[target, source] for (source, target), count in listed.items()):
        return False
    # A single pair of nodes shows no habit, so there the file's own word holds.
    return len(listed) > 2 or not any(edge.is_stated_undirected for edge in edges)
