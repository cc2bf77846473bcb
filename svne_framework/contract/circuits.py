"""Parallel circuits as a simple graph, so that a path can stay a tuple of nodes.

The first circuit between two sites joins them directly. Each further one runs from its source to a
*junction* of its own, from which a *stub* goes on to its target. A junction hosts nothing. A stub
has no delay, takes no load, never fails and is no hop.
"""

from msgspec.structs import replace

from ..model import Substrate, SubstrateLink, SubstrateNode


def unfold(substrate: Substrate) -> tuple[Substrate, list[int]]:
    """The simple graph, and the circuit of each junction. Sites and links keep their positions."""
    links, first = list(substrate.links), dict[tuple[str, str], int]()
    further = [
        position
        for position, link in enumerate(links)
        if link.id is not None
        and first.setdefault((min(e := (link.source, link.target)), max(e)), position) != position
    ]
    if not further:
        return substrate, []
    nodes, taken = list(substrate.nodes), {node.id for node in substrate.nodes}
    for position in further:
        link, name = links[position], f"<{links[position].id}>"
        while name in taken:
            name += "'"
        taken.add(name)
        nodes.append(SubstrateNode(name, 0.0))
        links[position] = replace(link, target=name)
        # Each of its quotas is the whole circuit's bandwidth, so the stub never limits a search.
        links.append(SubstrateLink(name, link.target, 2 * link.bandwidth, alpha=0.5))
    return replace(substrate, nodes=tuple(nodes), links=tuple(links)), further
