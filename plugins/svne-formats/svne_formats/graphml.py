"""GraphML."""

from svne_framework.readers import Dataset, Reader, Source, topology_of_rows

from .fields import note_unused
from .xml_tree import Element, has_element, parse_xml


class GraphMl(Reader):
    """GraphML, as of the Internet Topology Zoo."""

    name = "graphml"

    def recognises(self, source: Source) -> bool:
        return has_element(source, "graphml")

    def read(self, source: Source) -> Dataset:
        root = parse_xml(source)
        graphs = [child for child in root.children[0].children if child.tag == "graph"]
        if len(graphs) != 1:
            raise source.error(None, f"expected one <graph>, found {len(graphs)}")
        keys = {key.required(source, "id"): key for key in root.all("key")}
        names = {code: key.attributes.get("attr.name", code) for code, key in keys.items()}
        defaults = {
            tag: {
                names[code]: key.text("default")
                for code, key in keys.items()
                if key.attributes.get("for", "all") in (tag, "all") and key.children
            }
            for tag in ("graph", "node", "edge")
        }

        def data(element: Element) -> dict[str, str | None]:
            own = [
                (d.attributes.get("key", ""), d.text()) for d in element.children if d.tag == "data"
            ]
            return defaults[element.tag] | {names.get(code, code): text for code, text in own}

        if hyperedges := len(list(root.all("hyperedge"))):
            source.notes.append(f"hyperedges dropped: {hyperedges:,}")
        default = graphs[0].attributes.get("edgedefault")
        directed = {
            edge: edge.attributes["directed"] in ("true", "1")
            if "directed" in edge.attributes
            else graph.attributes.get("edgedefault", default) == "directed"
            for graph in root.all("graph")
            for edge in graph.below("edge")
        }
        links = [
            (
                e.required(source, "source"),
                e.required(source, "target"),
                {"id": e.attributes.get("id"), **data(e), "directed": directed.get(e)},
                f"line {e.line}",
            )
            for e in root.all("edge")
        ]
        # A node that holds a graph is a frame around its nodes, unless a link ends at it.
        ends, nodes = {end for link in links for end in link[:2]}, list(root.all("node"))
        sites = [n for n in nodes if n.required(source, "id") in ends or not n.below("graph")]
        note_unused(source, "nodes that only group others,", len(nodes) - len(sites))
        topology = topology_of_rows(
            source.name,
            ((n.required(source, "id"), data(n), f"line {n.line}") for n in sites),
            links,
            directed=default == "directed",
            graph=data(graphs[0]),
            columns=source.columns,
        )
        return Dataset(topology)
