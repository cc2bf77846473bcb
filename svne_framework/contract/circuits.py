"""Parallel circuits as a simple graph, so that a path can stay a tuple of nodes.

The first circuit between two sites joins them directly. Each further one runs from its source to a
*junction* of its own, from which a *stub* goes on to its target. A junction hosts nothing. A stub
has no delay, takes no load, never fails and is no hop.

    A ───────── first circuit ───────── B
    A ── second circuit ── J ── stub ── B
"""

from msgspec.structs import replace

from ..model import Substrate, SubstrateLink, SubstrateNode


def unfold(substrate: Substrate) -> tuple[Substrate, list[int]]:
    """Turn a substrate with parallel circuits into a simple graph.

    Returns:
        The substrate with junctions and stubs added after its own nodes and links, which keep
        their positions; and for each junction, the position of the circuit that ends there.
    """
    further_circuits = _further_circuits(substrate)
    if not further_circuits:
        return substrate, []

    nodes = list(substrate.nodes)
    links = list(substrate.links)
    used_ids = {node.id for node in nodes}
    for position in further_circuits:
        circuit = links[position]
        junction = f"<{circuit.id}>"
        while junction in used_ids:
            junction += "'"
        used_ids.add(junction)
        nodes.append(SubstrateNode(junction, 0.0))
        links[position] = replace(circuit, target=junction)
        # Each of its quotas is the whole circuit's bandwidth, so the stub never limits a search.
        stub = SubstrateLink(junction, circuit.target, 2 * circuit.bandwidth, alpha=0.5)
        links.append(stub)
    return replace(substrate, nodes=tuple(nodes), links=tuple(links)), further_circuits


def _further_circuits(substrate: Substrate) -> list[int]:
    """Return the positions of the links whose two sites an earlier link joins already."""
    joined = set()
    further = []
    for position, link in enumerate(substrate.links):
        if link.id is None:  # Every parallel circuit has an id.
            continue
        pair = frozenset((link.source, link.target))
        if pair in joined:
            further.append(position)
        joined.add(pair)
    return further
