"""Which nodes can reach each other."""

from collections.abc import Sequence


def components(size: int, links: Sequence[tuple[int, int]]) -> list[list[int]]:
    """The connected components. Called for every request, where networkx would be too slow."""
    part_of = [[node] for node in range(size)]
    for u, v in links:
        large, small = part_of[u], part_of[v]
        if large is not small:
            if len(large) < len(small):
                large, small = small, large
            large += small
            if len(large) == size:
                return [large]
            for node in small:
                part_of[node] = large
    return [part for node, part in enumerate(part_of) if part[0] == node]
