"""Node-link JSON, as networkx, d3, vis.js and Cytoscape write it."""

import json
import re
from typing import Any

from svne_framework.readers import Dataset, Note, Reader, Source, Topology, topology_of_rows

Row = dict[str, Any]
LINK_LISTS = ("links", "edges")
NODE_KEYS = ("id", "key", "name", "label")
END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"))


class NodeLink(Reader):
    """Node-link JSON of networkx, d3 or Cytoscape, with `links` or `edges`."""

    name = "node-link"

    def recognises(self, source: Source) -> bool:
        if not source.head.startswith("{"):
            return False
        marks = r'"nodes"\s*:|"elements"\s*:\s*\[\s*\{[^\[\]]{0,200}"data"\s*:'
        if not re.search(marks, source.text):
            return False
        if re.search(r'"type"\s*:\s*"Feature', source.head):
            return "nodes" in source.json()  # in GeoJSON that may be a line's property
        return True

    def read(self, source: Source) -> Dataset:
        return Dataset(topology_of_document(source, source.json()))


def topology_of_document(source: Source, document: Any, geographic: bool = False) -> Topology:
    """Return the topology of a parsed node-link document.

    Args:
        source: The file.
        document: Its content.
        geographic: Whether its positions are longitude and latitude, even if it does not say so.

    Raises:
        InputError: It has no list of nodes or of links, or one of those is faulty.
    """
    document = _unwrapped(document) if isinstance(document, dict) else {}
    lists = [key for key in LINK_LISTS if key in document]
    if len(lists) != 1:
        raise source.error(None, "expected an object with `nodes`, and either `links` or `edges`")
    (link_list,) = lists
    nodes = _rows(source, document, "nodes")
    links = _rows(source, document, link_list)
    ends = [_take_ends(source, link, f"{link_list}[{n}]") for n, link in enumerate(links)]
    ids, named_ends = _identify(source, nodes, ends)
    graph = _graph_attributes(document)
    return topology_of_rows(
        source.name,
        [(ids[n], node, f"nodes[{n}]") for n, node in enumerate(nodes)],
        [(*named_ends[n], link, f"{link_list}[{n}]") for n, link in enumerate(links)],
        directed=graph.get("directed") is True,
        geographic=geographic or graph.get("coordinates") == "geographic",
        graph=graph,
        columns=source.columns,
        multigraph=graph.get("multigraph") is True,
    )


def _unwrapped(document: Row) -> Row:
    """Bring the nodes and links to the top, where they stand under `elements` or `graph`."""
    if "nodes" in document:
        return document
    for wrapper in ("elements", "graph"):
        inner = document.get(wrapper)
        if isinstance(inner, list):
            inner = _sorted_elements(inner)
        if isinstance(inner, dict) and "nodes" in inner:
            others = {key: value for key, value in document.items() if key != wrapper}
            return others | inner
    return document


def _sorted_elements(elements: list[Any]) -> Row:
    """Split Cytoscape's one list of elements into nodes and edges."""
    lists: Row = {"nodes": [], "edges": []}
    for element in elements:
        data = element.get("data") if isinstance(element, dict) else None
        is_edge = isinstance(data, dict) and "source" in data and "target" in data
        lists["edges" if is_edge else "nodes"].append(element)
    return lists


def _graph_attributes(document: Row) -> Row:
    """Return all that the document has beside its nodes and links."""
    attributes: Row = {}
    for key, value in document.items():
        if key in ("graph", "data") and isinstance(value, dict):
            attributes |= {name: item for name, item in value.items() if name not in document}
        elif key not in ("nodes", *LINK_LISTS):
            attributes[key] = value
    return attributes


def _rows(source: Source, document: Row, key: str) -> list[Row]:
    if not isinstance(document.get(key), list):
        raise source.error(None, f"{key}: expected a list")
    rows = []
    for position, entry in enumerate(document[key]):
        if isinstance(entry, dict):
            rows.append(_without_cytoscape_wrapper(entry))
        elif key == "nodes" and isinstance(entry, str | int):
            rows.append({"id": entry})
        else:
            raise source.error(None, f"{key}[{position}]: expected an object")
    return rows


def _without_cytoscape_wrapper(entry: Row) -> Row:
    row = dict(entry)
    if not isinstance(row.get("data"), dict) or row.keys() & {*NODE_KEYS, "source", "from", "src"}:
        return row
    if row.get("group") in ("nodes", "edges"):
        del row["group"]  # the kind of element, and no risk group
    if isinstance(row.get("position"), dict):
        row |= row.pop("position")
    data = row.pop("data")
    return {**row, **data}


def _take_ends(source: Source, link: Row, place: str) -> list[Any]:
    """Remove a link's two ends from its attributes, and return them."""
    keys = next((pair for pair in END_KEYS if pair[0] in link), END_KEYS[0])
    ends = []
    for key in keys:
        end = link.pop(key, None)
        if isinstance(end, dict):
            # Once d3 has drawn a graph, each end is the node itself.
            end = next((end[name] for name in (*NODE_KEYS, "index") if name in end), end)
        if end is None:
            raise source.error(None, f"{place}: the key {key!r} is missing")
        ends.append(end)
    return ends


def _identify(
    source: Source, nodes: list[Row], ends: list[list[Any]]
) -> tuple[list[str], list[tuple[str, str]]]:
    """Return the ids of the nodes, and those of each link's ends."""
    key = next((key for key in NODE_KEYS if any(key in node for node in nodes)), "id")
    own_ids = [node.get(key) for node in nodes]
    ids = [_as_text(node) for node in own_ids]
    if not _go_by_position(ends, own_ids, key):
        if None in own_ids:
            raise source.error(None, f"nodes[{own_ids.index(None)}]: the key {key!r} is missing")
        return ids, [(_as_text(start), _as_text(end)) for start, end in ends]
    if None in own_ids or len(set(ids)) < len(ids):
        ids = [str(position) for position in range(len(nodes))]
    taken = "taken as positions in the list of nodes, from 0"
    source.notes.append(Note(f"links' ends {taken}", f"The links' ends are {taken}."))
    return ids, [(ids[start], ids[end]) for start, end in ends]


def _go_by_position(ends: list[list[Any]], own_ids: list[Any], key: str) -> bool:
    """Tell whether links name their ends by position in the list of nodes, as d3's do."""
    all_ends = [end for pair in ends for end in pair]
    are_positions = all(type(end) is int and 0 <= end < len(own_ids) for end in all_ends)
    if not all_ends or not are_positions:
        return False
    # Where the nodes have numbers, an end that is none of them is a mistake and no position.
    if key in ("id", "key"):
        return not any(_as_text(node).isdigit() for node in own_ids)
    return not any(isinstance(node, int) for node in own_ids)


def _as_text(node: Any) -> str:
    return node if isinstance(node, str) else json.dumps(node)
