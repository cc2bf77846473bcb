"""Which nodes can reach each other."""

from collections.abc import Sequence


def components(size: int, links: Sequence[tuple[int, int]]) -> list[list[int]]:
    """Find the connected components of a graph, quickly enough to do so for every request.

    Args:
        size: The number of nodes, which are numbered from 0.
        links: The two nodes of each link, as `request.ends()` gives them.

    Returns:
        The nodes of each component, unsorted. A node without links is a component of its own.
    """
    component_of = [[node] for node in range(size)]
    for u, v in links:
        larger = component_of[u]
        smaller = component_of[v]
        if larger is smaller:
            continue
        if len(larger) < len(smaller):
            larger, smaller = smaller, larger
        larger += smaller
        if len(larger) == size:
            return [larger]
        for node in smaller:
            component_of[node] = larger
    # Each component is listed once, at its first member.
    return [component for node, component in enumerate(component_of) if component[0] == node]
