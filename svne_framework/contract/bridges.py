"""The bridges of a graph: the links without which it falls apart."""

from collections.abc import Mapping, Sequence

NO_LINK = -1


def bridges_of(neighbours: Sequence[Mapping[int, int]]) -> frozenset[int]:
    """Return the bridges of the graph in which `neighbours[u][v]` is the link between u and v.

    This is Tarjan's depth-first search. That of networkx takes about 8 times as long, and 0.2 s
    to import.
    """
    bridges = set()
    visit_order: dict[int, int] = {}
    # For each node, the earliest visit that its subtree reaches without the link to its parent.
    earliest: dict[int, int] = {}
    for root in range(len(neighbours)):
        if root in visit_order:
            continue
        earliest[root] = visit_order[root] = len(visit_order)
        stack = [(root, NO_LINK, iter(neighbours[root].items()))]
        while stack:
            node, parent_link, untried = stack[-1]
            for neighbour, link in untried:
                if neighbour not in visit_order:
                    earliest[neighbour] = visit_order[neighbour] = len(visit_order)
                    stack.append((neighbour, link, iter(neighbours[neighbour].items())))
                    break
                if link != parent_link:
                    earliest[node] = min(earliest[node], visit_order[neighbour])
            else:  # All of the node's subtree has been visited.
                stack.pop()
                if stack:
                    parent = stack[-1][0]
                    earliest[parent] = min(earliest[parent], earliest[node])
                    if earliest[node] == visit_order[node]:
                        bridges.add(parent_link)
    return frozenset(bridges)
