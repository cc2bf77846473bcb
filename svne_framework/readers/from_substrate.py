"""Fills a topology from a finished substrate, so that it can serve as a scenario's network."""

from typing import TYPE_CHECKING

from ..model import Substrate
from .units import parse_unit

if TYPE_CHECKING:
    from .topology import Topology


def copy_substrate(substrate: Substrate, topology: "Topology") -> None:
    """Add the nodes, links, risk groups and units of a `substrate` to an empty `topology`."""
    for node in substrate.nodes:
        topology.add_node(
            node.id,
            "",
            cpu=node.cpu,
            location=node.location,
            name=node.name,
            resources=node.resources,
            mtbf=node.mtbf,
            mttr=node.mttr,
            domain=node.domain,
        )
    for link in substrate.links:
        forward, backward = link.capacities
        metric, reverse_metric = link.metrics or (None, None)
        topology.add_link(
            link.source,
            link.target,
            "",
            bandwidth=forward,
            reverse=backward,
            delay=link.delay,
            alpha=link.alpha,
            circuit=link.id,
            length=link.length,
            cost=link.cost,
            modules=link.modules,
            mtbf=link.mtbf,
            mttr=link.mttr,
            metric=metric,
            reverse_metric=reverse_metric,
        )
    for group, members in substrate.groups.items():
        topology.add_group(group, "", links=members)
    topology.group_details = dict(substrate.group_details)
    for dimension in ("bandwidth", "delay", "time"):
        if unit := getattr(substrate.units, dimension):
            topology.state(parse_unit(unit, dimension))
