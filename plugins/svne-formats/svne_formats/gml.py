"""Reads GML. networkx's reader refuses repeated labels and undeclared parallel links."""

import re
from typing import Any

from svne_framework.readers import Dataset, Reader, Source, Topology, topology_of_rows, within_limit

from .fields import last_line

TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|[\[\]\n]|[^\s\[\]"]+')
ENTITY = re.compile(r"&(#\d{1,7}|#[xX][\da-fA-F]{1,6}|\w+);")
# Keys such as `Creator "x"` may stand before the graph, on its line.
OPENING = re.compile(r'^[ \t]*(\w+[ \t]+("[^"\n]*"|[\d.]+)[ \t]+)*graph\s*\[', re.M | re.I)
DOT_OPENING = re.compile(r"^(strict )?(di)?graph\b[^\n{]*\n?\{", re.M | re.I)
KEYS_IN_ANY_CASE = ("graph", "node", "edge", "id", "source", "target")
# networkx writes this before the only item of a list.
LIST_START = "_networkx_list_start"


class Block(dict[str, list[Any]]):
    """A `key [ … ]`, with each key's values in order. A value is a text or a further block."""

    line = 1

    def blocks(self, key: str) -> list["Block"]:
        """Return the blocks under a key."""
        return [value for value in self.get(key, ()) if isinstance(value, Block)]

    def text(self, key: str) -> str | None:
        """Return a key's value, if it has exactly one and that is no block."""
        values = self.get(key, ())
        return values[0] if len(values) == 1 and isinstance(values[0], str) else None

    def attributes(self) -> dict[str, Any]:
        """Return the values by key, without nodes and edges. A repeated key gives a list."""
        found: dict[str, Any] = {}
        for drawing in self.blocks("graphics"):
            found |= {"x": drawing.text("x"), "y": drawing.text("y")}
        for key, values in self.items():
            if key in ("node", "edge") and self.blocks(key):
                continue
            if key.lower().endswith("graphics"):
                found[key] = "a drawing"  # so that it is named once, not by each colour and font
                continue
            items = [_plain(value) for value in values if value != LIST_START]
            found[key] = items[0] if len(items) == 1 else items
        return found


class Gml(Reader):
    """GML, as of the Internet Topology Zoo."""

    name = "gml"

    def recognises(self, source: Source) -> bool:
        opening = OPENING.search(source.head)
        if opening is None:
            return False
        # Graphviz's DOT has `graph [` too, but inside braces.
        return DOT_OPENING.search(source.head, 0, opening.start()) is None

    def read(self, source: Source) -> Dataset:
        return Dataset(topology_of(source, parse_graph(source)))


def parse_graph(source: Source) -> Block:
    """Parse a file, and return its one `graph` block.

    Raises:
        InputError: The file is not valid GML, or has no graph or several.
    """
    stack = [Block()]
    line = 1
    key: str | None = None
    for token in TOKEN.findall(source.text):
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            key = _key(source, line, token)
        else:
            value = _value(source, line, key, token)
            stack[-1].setdefault(key, []).append(value)
            if isinstance(value, Block):
                stack.append(value)
                within_limit(len(stack), "levels of nesting", f"{source.name}, line {line}")
            line += token.count("\n")
            key = None
    if len(stack) > 1 or key:
        cause = f"the file ends inside the block opened at line {stack[-1].line}"
        raise source.error(last_line(source), cause)
    graphs = stack[0].blocks("graph")
    if len(graphs) != 1:
        raise source.error(None, f"expected one `graph [ … ]`, found {len(graphs)}")
    return graphs[0]


def required(source: Source, block: Block, key: str) -> str:
    """Return the one value that a block of the file `source` must have under `key`.

    Raises:
        InputError: It has none, or several.
    """
    value = block.text(key)
    if value is None:
        raise source.error(block.line, f"this block needs exactly one `{key}`")
    return value


def topology_of(source: Source, graph: Block) -> Topology:
    """Return the topology of a file's `graph`. Nodes go by `id`, as their labels may repeat."""
    nodes = [
        (required(source, node, "id"), node.attributes(), f"line {node.line}")
        for node in graph.blocks("node")
    ]
    ids = {_as_integer(node): node for node, _, _ in nodes}
    ids |= {node: node for node, _, _ in nodes}

    def end(edge: Block, key: str) -> str:
        text = required(source, edge, key)
        return ids.get(text) or ids.get(_as_integer(text), text)

    links = []
    for edge in graph.blocks("edge"):
        attributes = edge.attributes()
        if graph.text("directed") == "0":
            attributes["directed"] = False
        links.append((end(edge, "source"), end(edge, "target"), attributes, f"line {edge.line}"))
    return topology_of_rows(
        source.name,
        nodes,
        links,
        directed=graph.text("directed") == "1",
        graph=graph.attributes(),
        columns=source.columns,
        multigraph=True if graph.text("multigraph") == "1" else None,
    )


def _key(source: Source, line: int, token: str) -> str:
    if not (token[0].isalpha() or token[0] == "_"):
        raise source.error(line, f"expected a key, found {token[:30]!r}")
    return token.lower() if token.lower() in KEYS_IN_ANY_CASE else token


def _value(source: Source, line: int, key: str, token: str) -> str | Block:
    if token == "[":
        block = Block()
        block.line = line
        return block
    if token == "]":
        raise source.error(line, f"{key} has no value")
    if token[0] != '"':
        return token
    if len(token) < 2 or token[-1] != '"':
        raise source.error(line, "the file ends inside this string")
    return ENTITY.sub(_character, token[1:-1])


def _character(entity: re.Match[str]) -> str:
    """Return what an entity stands for. Only a whole one counts: `R&section` holds no `§`."""
    from html import entities, unescape

    if entity[1][0] == "#":
        return unescape(entity[0])
    return entities.html5.get(f"{entity[1]};", entity[0])


def _plain(value: str | Block) -> str | dict[str, Any]:
    return value.attributes() if isinstance(value, Block) else value


def _as_integer(text: str) -> str:
    """Return an id without a plus sign and leading zeros, as `01` and `+1` are the integer 1."""
    return re.sub(r"^(?:\+|(-))?0*(?=\d+$)", r"\1", text)
