"""The output of two topology generators, BRITE and GT-ITM."""

import re

from svne_framework.readers import Dataset, Reader, Source, Topology

from .lines import Lines
from .unused import note_unused

UNASSIGNED = -1
"""What BRITE writes for a bandwidth or a delay that it did not assign."""


class Brite(Reader):
    """BRITE's output, with its bandwidths and delays."""

    name = "brite"

    def recognises(self, source: Source) -> bool:
        return re.search(r"^[ \t]*Topology:\s*\(", source.head, re.M) is not None

    def read(self, source: Source) -> Dataset:
        lines = Lines(source)
        topology = Topology(source.name)
        first_line = "".join(lines.take("the header"))
        header = re.fullmatch(r"Topology:\((\d+)Nodes,(\d+)Edges\)", first_line)
        if not header:
            raise lines.error("expected `Topology: ( n Nodes, m Edges )`")
        node_count = lines.count(header[1], "the node count", "substrate nodes")
        link_count = lines.count(header[2], "the edge count", "substrate links")
        while lines and lines.peek()[0].startswith("Model"):
            lines.take("a model")
        _expect_section(lines, "Nodes", node_count)
        for node in range(node_count):
            name, x, y, *_ = lines.take(f"node {node + 1} of {node_count}", 6, 7)
            topology.add_node(name, lines.place, location=lines.location(x, y))
        _expect_section(lines, "Edges", link_count)
        for link in range(link_count):
            row = lines.take(f"edge {link + 1} of {link_count}", 9)
            _, start, end, _, delay, bandwidth, *_ = row
            topology.add_link(
                start,
                end,
                lines.place,
                delay=_assigned(lines, delay, "delay"),
                bandwidth=_assigned(lines, bandwidth, "bandwidth"),
                directed=row[-1] == "D",
            )
        lines.finish(f"{link_count} edges")
        note_unused(source, "nodes' degrees, AS numbers and types", node_count)
        note_unused(source, "edges' lengths, AS numbers and types", link_count)
        return Dataset(topology)


def _assigned(lines: Lines, word: str, what: str) -> float | None:
    value = lines.number(word, what, lowest=UNASSIGNED)
    return None if value == UNASSIGNED else value


def _expect_section(lines: Lines, name: str, size: int) -> None:
    if not re.fullmatch(rf"{name}:\({size}\):?", "".join(lines.take(f"`{name}:`"))):
        raise lines.error(f"expected `{name}: ( {size} )`, as the header's counts say")


class GtItm(Reader):
    """GT-ITM's .alt format; a link's length is its delay."""

    name = "gt-itm"

    def recognises(self, source: Source) -> bool:
        return re.search(r"^[ \t]*GRAPH\s*\(", source.head, re.M) is not None

    def read(self, source: Source) -> Dataset:
        lines = Lines(source)
        topology = Topology(source.name)
        lines.take("`GRAPH`")
        header = lines.take("the counts", 2)
        node_count = lines.count(header[0], "the node count", "substrate nodes")
        arc_count = lines.count(header[1], "the edge count")
        if arc_count % 2:
            raise lines.error(f"the edge count, {arc_count}, should be twice the number of edges")
        link_count = arc_count // 2  # each row stands for both directions
        _expect_title(lines, "VERTICES", "the counts")
        for node in range(node_count):
            row = lines.take(f"vertex {node + 1} of {node_count}", 2)
            if row[0] == "EDGES":
                cause = f"the header promises {node_count} vertices, but there are {node}"
                raise lines.error(cause)
            location = lines.location(row[2], row[3]) if len(row) > 3 else None
            topology.add_node(row[0], lines.place, location=location, name=row[1])
        _expect_title(lines, "EDGES", f"the header's {node_count} vertices")
        weighted_links = 0
        for link in range(link_count):
            start, end, length, *weights = lines.take(f"edge {link + 1} of {link_count}", 3)
            topology.add_link(start, end, lines.place, delay=lines.number(length, "length"))
            if any(weight != "0" for weight in weights):
                weighted_links += 1
        lines.finish(f"{link_count} edges")
        note_unused(source, "edges' policy weights", weighted_links)
        return Dataset(topology)


def _expect_title(lines: Lines, title: str, after: str) -> None:
    if lines.take(f"`{title}`")[0] != title:
        raise lines.error(f"expected `{title}` after {after}")
