"""Reads GraphML."""

from typing import Any

from svne_framework.readers import Dataset, Reader, Source, topology_of_rows

from .unused import note_unread, note_unused
from .xml_tree import Element, has_element, parse_xml

EDGE_STRUCTURE = ("source", "target", "directed", "sourceport", "targetport")


class GraphMl(Reader):
    """GraphML, as of the Internet Topology Zoo."""

    name = "graphml"

    def recognises(self, source: Source) -> bool:
        return has_element(source, "graphml")

    def read(self, source: Source) -> Dataset:
        root = parse_xml(source).children[0]
        graphs = root.below("graph")
        if len(graphs) != 1:
            raise source.error(None, f"expected one <graph>, found {len(graphs)}")
        (graph,) = graphs
        keys = _Keys(source, root)
        hyperedge_count = len(list(root.all("hyperedge")))
        if hyperedge_count:
            source.notes.append(f"hyperedges dropped: {hyperedge_count:,}")
        default = graph.attributes.get("edgedefault")
        directions = _directions(root, default)
        links = []
        for edge in root.all("edge"):
            inline = {
                key: text for key, text in edge.attributes.items() if key not in EDGE_STRUCTURE
            }
            attributes = inline | keys.data(edge) | {"directed": directions.get(edge)}
            start = edge.required(source, "source")
            end = edge.required(source, "target")
            links.append((start, end, attributes, f"line {edge.line}"))
        ends = {end for link in links for end in link[:2]}
        nodes = [
            (node.required(source, "id"), keys.data(node), f"line {node.line}")
            for node in _sites(source, root, ends, keys)
        ]
        topology = topology_of_rows(
            source.name,
            nodes,
            links,
            directed=default == "directed",
            graph=keys.data(root) | keys.data(graph),
            columns=source.columns,
        )
        return Dataset(topology)


class _Keys:
    """The names and the default values of the attributes that a file declares."""

    def __init__(self, source: Source, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            code = key.required(source, "id")
            name = key.attributes.get("attr.name", code)
            self._names[code] = name
            for tag, defaults in self._defaults.items():
                if key.attributes.get("for", "all") in (tag, "all") and key.children:
                    defaults[name] = key.text("default")

    def data(self, element: Element) -> dict[str, Any]:
        """Return an element's attributes by name. One that has several values gives a list."""
        values: dict[str, list[str]] = {}
        for entry in element.below("data"):
            code = entry.attributes.get("key", "")
            texts = values.setdefault(self._names.get(code, code), [])
            text = entry.text()
            if text and text not in texts:
                texts.append(text)
        given = {name: texts[0] if len(texts) == 1 else texts for name, texts in values.items()}
        return self._defaults.get(element.tag, {}) | given


def _directions(root: Element, default: str | None) -> dict[Element, bool]:
    """Tell for each edge whether it is directed, if the edge or its graph says."""
    directions = {}
    for graph in root.all("graph"):
        graph_default = graph.attributes.get("edgedefault", default)
        for edge in graph.below("edge"):
            if "directed" in edge.attributes:
                directions[edge] = edge.attributes["directed"] in ("true", "1")
            elif graph_default is not None:
                directions[edge] = graph_default == "directed"
    return directions


def _sites(source: Source, root: Element, ends: set[str], keys: _Keys) -> list[Element]:
    """Return the nodes but those that only frame a graph, and at which no link ends."""
    sites = []
    frames = []
    for node in root.all("node"):
        if node.required(source, "id") in ends or not node.below("graph"):
            sites.append(node)
        else:
            frames.append(node)
    note_unused(source, "nodes that only group others,", len(frames))
    holders = [*frames, *(graph for node in root.all("node") for graph in node.below("graph"))]
    names = [name for holder in holders for name, value in keys.data(holder).items() if value]
    note_unread(source, "attribute", names, "nested graphs")
    return sites
