"""Gives each shared-risk group of a Net2Plan design to the layer that it belongs to."""

from collections import Counter
from collections.abc import Mapping

from svne_framework.readers import Note

from .net2plan_layers import Path, by_code
from .net2plan_network import Network, with_codes
from .unused import note_doubt, note_unused
from .xml_tree import Element


def groups_of_one_fibre(root: Element, lower: Network) -> dict[str, Element]:
    """Return the unnamed groups that hold just one lower link's two directions, by their codes.

    Net2Plan has no other place for a link's failure rates. As a group of its own, such a one would
    be a second failure beside the fibre's cut.
    """
    fibres = lower.fibres()
    found: dict[str, Element] = {}
    for group in root.all("srg"):
        if group.attributes.get("name") or _nodes_of(group, lower):
            continue
        codes = frozenset(group.attributes.get("links", "").split())
        if codes in fibres and not group.below("link") and codes.isdisjoint(found):
            found |= dict.fromkeys(codes, group)
    if found:
        count = len(set(found.values()))
        line = f"risk groups of a single fibre, taken as its failure rates: {count:,}"
        sentence = (
            f"Each risk group of a single fibre ({count:,}) gives that fibre's failure rates."
        )
        lower.source.notes.append(Note(line, sentence))
    return found


def add_groups(
    root: Element, top: Network, lower: Network | None, routes: Mapping[str, list[Path]]
) -> None:
    """Add the design's risk groups, with their rates.

    A group of lower links alone goes to the lower layer. Any other goes to the top layer, together
    with the links that ride on its members below.

    Args:
        root: The file's <network>.
        top: The layer that is the network.
        lower: The layer that carries it, if there is one.
        routes: The paths below of each top link, by the link's code.

    Raises:
        InputError: A group names a link or a node that the file lacks.
    """
    source = top.source
    groups = with_codes(root.all("srg"))
    name_uses = Counter(group.attributes.get("name") for _, group in groups)
    top_links = dict(top.links)
    lower_links = dict(lower.links) if lower else {}
    all_links = {code for layer in root.below("layer") for code in by_code(layer, "link")}
    unread_links = all_links - top_links.keys() - lower_links.keys()
    links_elsewhere = 0
    empty_groups = 0
    for code, group in groups:
        if lower and group in lower.rates_taken_from:
            continue
        listed = _links_of(group, top, lower)
        links = [link for link in listed if link is not None and link not in unread_links]
        links_elsewhere += len(listed) - len(links)
        nodes = _nodes_of(group, top)
        if not (links or nodes):
            empty_groups += 1
            continue
        owner = top
        if lower:
            below = [link for link in links if link in lower_links and link not in top_links]
            if links == below and not nodes:
                owner = lower
            else:
                links = [link for link in links if link not in below]
                links += _riders(lower, below, nodes, routes)
                nodes = [node for node in nodes if node in top.topology.sites]
                if not (links or nodes):
                    empty_groups += 1
                    continue
        name = group.attributes.get("name")
        mtbf, mttr = owner.rates(group)
        owner.topology.add_group(
            name if name and name_uses[name] == 1 else f"srg {code}",
            f"line {group.line}",
            links=links,
            nodes=nodes,
            mtbf=mtbf,
            mttr=mttr,
        )
    note_unused(source, "risk groups' links in other layers", links_elsewhere)
    note_unused(source, "risk groups without a link or node here", empty_groups)
    # The members of such a group are computed by a Java class.
    if any(group.attributes.get("isDynamic") == "true" for _, group in groups):
        note_doubt(source, "attribute", "isDynamic", "risk")


def _links_of(group: Element, top: Network, lower: Network | None) -> list[str | None]:
    """Return the codes of a group's links, with None for each that names a layer not read."""
    layers_read = [network.layer.attributes.get("id") for network in (top, lower) if network]
    codes: list[str | None] = [*group.attributes.get("links", "").split()]
    for link in group.below("link"):
        if link.attributes.get("layerId", layers_read[0]) in layers_read:
            codes.append(link.attributes.get("linkId") or link.required(top.source, "id"))
        else:
            codes.append(None)
    return codes


def _nodes_of(group: Element, network: Network) -> list[str]:
    codes = group.attributes.get("nodes", "").split()
    codes += [node.required(network.source, "id") for node in group.below("node")]
    return [network.node(group, code) for code in codes]


def _riders(
    lower: Network, links: list[str], nodes: list[str], routes: Mapping[str, list[Path]]
) -> list[str]:
    """Return the top links that cross these lower `links`, in either direction, or `nodes`."""
    fibre_of = lower.topology.links_by_name()
    cut = {fibre_of.get(code) for code in links}
    for code, link in lower.links:
        ends = [lower.nodes[link.attributes[key]] for key in ("originNodeId", "destinationNodeId")]
        if any(end in nodes for end in ends):
            cut.add(fibre_of.get(code))
    return [
        code
        for code, paths in routes.items()
        if any(fibre_of[hop] in cut for path in paths for hop in path)
    ]
