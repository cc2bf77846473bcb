"""Finds the circuits of a topology that are not in service."""

from collections.abc import Mapping, Sequence, Set

from ..model.notes import counted
from .circuits import Circuit, Listing, circuits_of


def circuits_out_of_service(
    listings: Mapping[tuple[str, str], Sequence[Listing]], closed_nodes: Set[str]
) -> list[Circuit]:
    """Return each circuit of which a direction or an end is not in service.

    Args:
        listings: The rows of each pair of nodes.
        closed_nodes: The nodes that are not in service.
    """
    circuits = []
    for pair, rows in listings.items():
        has_both_ends = closed_nodes.isdisjoint(pair)
        for circuit in circuits_of(rows):
            if not has_both_ends or not all(row.in_service for row in circuit):
                circuits.append(circuit)
    return circuits


def out_of_service_notes(nodes: int, circuits: int) -> list[str]:
    """Return the notes on so many `nodes` and `circuits` that are left out."""
    notes = counted(
        nodes,
        "site",
        "nodes not in service, left without links",
        "The links of {} that the file marks as not in service are left out.",
    )
    return notes + counted(
        circuits,
        "link",
        "links not in service, left out",
        "The network leaves out {} that the file marks as not in service.",
    )
