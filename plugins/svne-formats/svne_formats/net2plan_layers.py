"""Finds which layer of a Net2Plan design rides on which, and along what paths."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from svne_framework.readers import Note, Source

from .unused import is_chosen, note_doubt, note_unused
from .xml_tree import Element

COUPLINGS = ("layerCouplingDemand", "layerCouplingMulticastDemand")
Path = tuple[str, ...]
"""The codes of the lower layer's links, from a demand's ingress to its egress."""


class Layers(NamedTuple):
    """The layer that is the network, and the one that carries it, if any does."""

    top: Element
    lower: Element | None = None


class Paths(NamedTuple):
    """The paths that one link of the top layer takes below."""

    working: list[Path]
    backup: list[Path]

    def in_use(self, links_up: Collection[str]) -> list[Path]:
        """Return the working paths whose links are all up, or else the first such backup."""
        working = [path for path in self.working if all(link in links_up for link in path)]
        backup = [path for path in self.backup if all(link in links_up for link in path)]
        return working or backup[:1]


def layer_name(layer: Element) -> str:
    """Return what notes and `--column ignore=` call a layer, such as `layer IP`."""
    name = layer.attributes.get("name") or layer.attributes.get("id", "")
    return f"layer {name}".strip()


def choose_layers(source: Source, root: Element) -> Layers:
    """Return the coupled layers of a design, or else its default layer, or else its first.

    Raises:
        InputError: A coupling names nothing, or more than two layers are coupled.
    """
    layers = root.below("layer")
    defaults = [layer for layer in layers if layer.attributes.get("isDefaultLayer") == "true"]
    pairs = _coupled_layers(source, root)
    if not pairs:
        return Layers((defaults or layers or [root])[0])
    if len(pairs) == 1:
        return _without_dismissed_layer(source, *pairs[0])
    coupled = [layer for layer in layers if any(layer in pair for pair in pairs)]
    kept = [layer for layer in coupled if not is_chosen(source, "ignore", layer_name(layer))]
    kept_pairs = [(top, lower) for top, lower in pairs if top in kept and lower in kept]
    if len(kept_pairs) == 1:
        return Layers(*kept_pairs[0])
    stack = ", ".join(f"{layer_name(top)!r} over {layer_name(lower)!r}" for top, lower in pairs)
    cause = f"only one layer over one other can be read, and the file has {stack}"
    advice = 'keep two coupled layers, and leave out each other with --column ignore="layer NAME"'
    raise source.error(None, f"{cause}; {advice}")


def _without_dismissed_layer(source: Source, top: Element, lower: Element) -> Layers:
    if is_chosen(source, "ignore", layer_name(top)):
        # The lower layer alone would hold traffic against what may be wavelength slots.
        what = f"{layer_name(top)!r} is the network, so it is read in spite of --column ignore="
        source.notes.append(Note(what, f"The {what}."))
    if is_chosen(source, "ignore", layer_name(lower)):
        return Layers(top)
    return Layers(top, lower)


def _coupled_layers(source: Source, root: Element) -> list[tuple[Element, Element]]:
    """Return each upper layer with each layer whose demands are its links."""
    layers = root.below("layer")
    layer_of_link = {code: layer for layer in layers for code in by_code(layer, "link")}
    layer_of_demand = {
        code: layer for layer in layers for code in by_code(layer, "demand", "multicastDemand")
    }
    pairs: dict[tuple[Element, Element], None] = {}
    for coupling in root.children:
        if coupling.tag not in COUPLINGS:
            continue
        demand = coupling.required(source, "lowerLayerDemandId")
        if demand not in layer_of_demand:
            raise source.error(coupling.line, f"<{coupling.tag}> names no demand: {demand[:40]!r}")
        links = coupling.attributes.get("upperLayerLinkIds")
        for link in (links or coupling.required(source, "upperLayerLinkId")).split():
            if link not in layer_of_link:
                raise source.error(coupling.line, f"<{coupling.tag}> names no link: {link[:40]!r}")
            if layer_of_link[link] is layer_of_demand[demand]:
                raise source.error(coupling.line, f"<{coupling.tag}> couples a layer to itself")
            pairs[layer_of_link[link], layer_of_demand[demand]] = None
    return list(pairs)


def by_code(owner: Element, *tags: str) -> dict[str, Element]:
    """Return the children of an `owner` that have one of these `tags` and an id, by that id."""
    return {
        child.attributes["id"]: child
        for child in owner.children
        if child.tag in tags and "id" in child.attributes
    }


def paths_below(source: Source, root: Element, top: Element, lower: Element) -> dict[str, Paths]:
    """Return the paths of the top layer's links, by code. A link without any is absent.

    Args:
        source: The file. It takes the notes on what is not used.
        root: Its <network>.
        top: The layer that is the network.
        lower: The layer that carries it.

    Raises:
        InputError: A route names a link that the lower layer lacks.
    """
    top_links = by_code(top, "link")
    demands = by_code(lower, "demand")
    by_demand = _forwarded_paths(source, lower) | _routed_paths(source, root, lower)
    by_link = {}
    coupled = set()
    for coupling in root.below("layerCouplingDemand"):
        link = coupling.required(source, "upperLayerLinkId")
        demand = coupling.required(source, "lowerLayerDemandId")
        coupled.add(demand)
        if link in top_links and demand in by_demand:
            by_link[link] = by_demand[demand]
    note_unused(source, "demands of the lower layer alone", len(demands.keys() - coupled))
    # A cut counts against the working path, although the backup might hide it from above.
    if any(paths.backup for paths in by_link.values()):
        note_doubt(source, "attribute", "backupRoutes", "risk")
    return by_link


def _routed_paths(source: Source, root: Element, lower: Element) -> dict[str, Paths]:
    """Return the paths of each demand that has routes."""
    links = by_code(lower, "link")
    resources = by_code(root, "resource")
    routes = list(lower.all("route"))
    backups = {
        code for route in routes for code in route.attributes.get("backupRoutes", "").split()
    }
    by_demand: dict[str, Paths] = {}
    for route in routes:
        steps = route.attributes.get("currentPath", "").split()
        path = tuple(step for step in steps if step not in resources)
        for link in path:
            if link not in links:
                cause = f"<route> names no link of {layer_name(lower)!r}: {link[:40]!r}"
                raise source.error(route.line, cause)
        if not path:
            continue
        paths = by_demand.setdefault(route.required(source, "demandId"), Paths([], []))
        if route.attributes.get("id") in backups:
            paths.backup.append(path)
        else:
            paths.working.append(path)
    return by_demand


def _forwarded_paths(source: Source, lower: Element) -> dict[str, Paths]:
    """Return the path of each demand whose forwarding rules lead along a single one."""
    links = by_code(lower, "link")
    next_links: dict[tuple[str, str], list[str]] = defaultdict(list)
    for rule in lower.all("forwardingRule"):
        link = rule.required(source, "linkId")
        if link in links and rule.number(source, "splittingRatio") > 0:
            node = links[link].required(source, "originNodeId")
            next_links[rule.required(source, "demandId"), node].append(link)
    by_demand = {}
    for code, demand in by_code(lower, "demand").items():
        node = demand.required(source, "ingressNodeId")
        egress = demand.required(source, "egressNodeId")
        path = []
        while node != egress and len(next_links[code, node]) == 1:
            # Each rule is taken once, so that a loop ends.
            (link,) = next_links.pop((code, node))
            path.append(link)
            node = links[link].required(source, "destinationNodeId")
        if path and node == egress:
            by_demand[code] = Paths([tuple(path)], [])
    return by_demand
