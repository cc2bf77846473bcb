"""Accounts for the parts of a Net2Plan design that are not read."""

from collections.abc import Iterable

from svne_framework.readers import Source

from .net2plan_layers import Layers, layer_name
from .unused import is_chosen, note_doubt, note_unread, note_unused
from .xml_tree import Element

METRIC_KEYS = ("ospf-linkWeight", "linkWeight")
LATENCY_BOUND = "maximumAcceptableE2EWorstCaseLatencyInMs"
READ_OF_NODES = ("id", "name", "xCoord", "yCoord", "isUp")
READ_OF_LINKS = (
    *("id", "originNodeId", "destinationNodeId", "capacity", "linkCapacityInErlangs", "isUp"),
    *("lengthInKm", "linkLengthInKm", "propagationSpeedInKmPerSecond", "bidirectionalPairId"),
    *METRIC_KEYS,
)
READ_OF_DEMANDS = (
    "id",
    "ingressNodeId",
    "egressNodeId",
    "offeredTraffic",
    "offeredTrafficInErlangs",
)


def user_attributes(owner: Element) -> dict[str, str]:
    """Return the keys and values that a user gave a node, a link or a demand."""
    return {
        entry.attributes.get("key", ""): entry.attributes.get("value", "")
        for entry in owner.below("attribute")
    }


def note_unread_parts(source: Source, root: Element, layers: Layers) -> None:
    """Name what is not read of a design, with a doubt for each part that bears on a verdict.

    Args:
        source: The file.
        root: Its <network>.
        layers: The layers that are read. The top one is the root again in a file without layers.
    """
    layer = layers.top
    _note_other_layers(source, root, layers)
    note_unused(source, "routes", len(list(layer.all("route"))))
    note_unused(source, "forwarding rules", len(list(layer.all("forwardingRule"))))
    note_unused(source, "nodes' resources", len(root.below("resource")))
    multicast_count = len(list(layer.all("multicastDemand")))
    note_unused(source, "multicast demands", multicast_count)
    if multicast_count:
        note_doubt(source, "attribute", "multicastDemand", "capacity")
    physical = root.below("physicalTopology")
    nodes = (physical or [root])[0].below("node")
    links = (physical or [layer])[0].below("link")
    demands = [*layer.below("demand"), *layer.all("demandEntry")]
    if layers.lower is not None:
        links += layers.lower.below("link")
        # A bundle's members fail with the demand that it is coupled to, which is not followed.
        if root.below("sameLayerCouplingDemand"):
            note_doubt(source, "attribute", "sameLayerCouplingDemand", "risk")
    _note_attributes(source, nodes, READ_OF_NODES, "sites")
    _note_attributes(source, links, READ_OF_LINKS, "links")
    _note_attributes(source, demands, (*READ_OF_DEMANDS, LATENCY_BOUND), "demands")
    note_unread(source, "attribute", [*user_attributes(root), *user_attributes(layer)], "network")


def _note_other_layers(source: Source, root: Element, layers: Layers) -> None:
    """Doubt each layer that is not read, as links that ride on the same fibre fail together."""
    others = [other for other in root.below("layer") if other not in layers]
    names = [repr(layer.attributes.get("name", "")) for layer in layers if layer is not None]
    note_unused(source, f"layers other than {' and '.join(names)}", len(others))
    for other in others:
        if other.below("link") or other.below("demand"):
            note_doubt(source, "attribute", layer_name(other), "risk")


def _note_attributes(
    source: Source, owners: Iterable[Element], read: tuple[str, ...], about: str
) -> None:
    names = []
    for owner in owners:
        names += owner.parts_other_than((*read, "attribute"))
        names += [key for key, value in user_attributes(owner).items() if value and key not in read]
    mappable = about != "demands"
    if mappable:
        names = [name for name in dict.fromkeys(names) if not _is_mapped(source, name)]
    note_unread(source, "attribute", names, about, mappable)


def _is_mapped(source: Source, name: str) -> bool:
    return is_chosen(source, "group", name) or is_chosen(source, "status", name)
