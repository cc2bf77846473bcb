"""Net2Plan's `.n2p`. Its first version has no layers, and numbers everything by position."""

import re
from copy import deepcopy

from svne_framework.readers import Dataset, Reader, Source

from .net2plan_groups import add_groups, groups_of_one_fibre
from .net2plan_layers import Path, choose_layers, paths_below
from .net2plan_network import Network
from .net2plan_notes import note_unread_parts
from .xml_tree import Element, has_element, parse_xml


class Net2Plan(Reader):
    """A Net2Plan design: the top layer's links and demands, the layer below, and risk groups."""

    name = "net2plan"

    def recognises(self, source: Source) -> bool:
        marks = r"\sxCoord\s*=|<(layer|physicalTopology|demandSet)[\s>]"
        return has_element(source, "network") and re.search(marks, source.head) is not None

    def read(self, source: Source) -> Dataset:
        root = parse_xml(source).children[0]
        layers = choose_layers(source, root)
        lower = None
        routes: dict[str, list[Path]] = {}
        if layers.lower is not None:
            lower = Network(source, root, layers.lower)
            lower.add_links_as_carriers(groups_of_one_fibre(root, lower))
            routes = _routes(root, layers.top, lower)
        top = Network(source, root, layers.top, lower)
        top.add_links(routes)
        traffic_unit = top.unit("demandTrafficUnitsName")
        add_groups(root, top, lower, routes)
        top.topology.drop_out_of_service()
        if lower:
            lower.topology.drop_out_of_service()
        note_unread_parts(source, root, layers)
        return Dataset(
            top.topology,
            traffic=top.traffic(traffic_unit) or None,
            traffic_by_position=not top.nodes,
            traffic_unit=traffic_unit,
            traffic_is_directed=True,
            lower=lower.topology if lower else None,
        )


def _routes(root: Element, top: Element, lower: Network) -> dict[str, list[Path]]:
    """Return the paths in use of each top link that has any below; none if all are down."""
    in_service = deepcopy(lower.topology)
    in_service.drop_out_of_service()
    links_up = in_service.links_by_name()
    by_link = paths_below(lower.source, root, top, lower.layer)
    return {code: paths.in_use(links_up) for code, paths in by_link.items()}
