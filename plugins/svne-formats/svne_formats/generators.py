"""The output of two topology generators, BRITE and GT-ITM."""

import re

from svne_framework.readers import Dataset, Reader, Source, Topology

from .lines import Lines


class Brite(Reader):
    """BRITE's output, with its bandwidths and delays."""

    name = "brite"

    def recognises(self, source: Source) -> bool:
        return re.search(r"^[ \t]*Topology:\s*\(", source.head, re.M) is not None

    def read(self, source: Source) -> Dataset:
        lines, topology = Lines(source), Topology(source.name)
        header = re.fullmatch(
            r"Topology:\((\d+)Nodes,(\d+)Edges\)", "".join(lines.take("the header"))
        )
        if not header:
            raise lines.error("expected `Topology: ( n Nodes, m Edges )`")
        nodes = lines.count(header[1], "the node count", "substrate nodes")
        links = lines.count(header[2], "the edge count", "substrate links")
        while lines and lines.peek()[0].startswith("Model"):
            lines.take("a model")
        _expect_section(lines, "Nodes", nodes)
        for node in range(nodes):
            row = lines.take(f"node {node + 1} of {nodes}", 6, 7)
            topology.add_node(row[0], lines.place, location=lines.location(row[1], row[2]))
        _expect_section(lines, "Edges", links)
        for link in range(links):
            row = lines.take(f"edge {link + 1} of {links}", 9)
            # BRITE writes -1 for what it did not assign.
            delay, bandwidth = (
                lines.number(row[4], "delay", -1),
                lines.number(row[5], "bandwidth", -1),
            )
            topology.directed = row[-1] == "D"
            topology.add_link(
                row[1],
                row[2],
                lines.place,
                bandwidth=None if bandwidth == -1 else bandwidth,
                delay=None if delay == -1 else delay,
            )
        lines.finish(f"{links} edges")
        return Dataset(topology)


def _expect_section(lines: Lines, name: str, size: int) -> None:
    if not re.fullmatch(rf"{name}:\({size}\):?", "".join(lines.take(f"`{name}:`"))):
        raise lines.error(f"expected `{name}: ( {size} )`, as the header's counts say")


class GtItm(Reader):
    """GT-ITM's .alt format; a link's length is its delay."""

    name = "gt-itm"

    def recognises(self, source: Source) -> bool:
        return re.search(r"^[ \t]*GRAPH\s*\(", source.head, re.M) is not None

    def read(self, source: Source) -> Dataset:
        lines, topology = Lines(source), Topology(source.name)
        lines.take("`GRAPH`")
        header = lines.take("the counts", 2)
        nodes = lines.count(header[0], "the node count", "substrate nodes")
        arcs = lines.count(header[1], "the edge count")  # each row stands for both directions
        if arcs % 2:
            raise lines.error(f"the edge count, {arcs}, should be twice the number of edges")
        _expect_title(lines, "VERTICES", "the counts")
        for node in range(nodes):
            row = lines.take(f"vertex {node + 1} of {nodes}", 2)
            if row[0] == "EDGES":
                raise lines.error(f"the header promises {nodes} vertices, but there are {node}")
            location = lines.location(row[2], row[3]) if len(row) > 3 else None
            topology.add_node(row[0], lines.place, location=location, name=row[1])
        _expect_title(lines, "EDGES", f"the header's {nodes} vertices")
        for link in range(arcs // 2):
            row = lines.take(f"edge {link + 1} of {arcs // 2}", 3)
            topology.add_link(row[0], row[1], lines.place, delay=lines.number(row[2], "length"))
        lines.finish(f"{arcs // 2} edges")
        return Dataset(topology)


def _expect_title(lines: Lines, title: str, after: str) -> None:
    if lines.take(f"`{title}`")[0] != title:
        raise lines.error(f"expected `{title}` after {after}")
