"""GML. networkx's reader refuses repeated labels and undeclared parallel links."""

import re
from typing import Any

from svne_framework.readers import Dataset, Reader, Source, Topology, topology_of_rows, within_limit

TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|[\[\]\n]|[^\s\[\]"]+')
ENTITY = re.compile(r"&(#\d{1,7}|#[xX][\da-fA-F]{1,6}|\w+);")
# Keys such as `Creator "x"` may stand before the graph, on its line.
OPENING = re.compile(r'^[ \t]*(\w+[ \t]+("[^"\n]*"|[\d.]+)[ \t]+)*graph\s*\[', re.M | re.I)


class Block(dict[str, list[Any]]):
    """A `key [ … ]`: each key's values in order. Scalars stay text."""

    line = 1

    def blocks(self, key: str) -> list["Block"]:
        """The blocks under a key."""
        return [value for value in self.get(key, ()) if isinstance(value, Block)]

    def text(self, key: str) -> str | None:
        """A key's one scalar."""
        values = self.get(key, ())
        return values[0] if len(values) == 1 and isinstance(values[0], str) else None

    def attributes(self) -> dict[str, Any]:
        """The scalars; a repeated key, which is how networkx writes a list, gives a list."""
        found: dict[str, Any] = {}
        for drawing in self.blocks("graphics"):
            found |= {"x": drawing.text("x"), "y": drawing.text("y")}
        for key, values in self.items():
            if scalars := [value for value in values if isinstance(value, str)]:
                found[key] = scalars[0] if len(scalars) == 1 else scalars
        return found


def _character(entity: re.Match[str]) -> str:
    """Only a whole entity is one: `R&section` holds no section sign."""
    from html import entities, unescape

    if entity[1][0] == "#":
        return unescape(entity[0])
    return entities.html5.get(f"{entity[1]};", entity[0])


def parse_graph(source: Source) -> Block:
    """The file's one `graph` block."""
    stack, line = [Block()], 1
    key: str | None = None
    for token in TOKEN.findall(source.text):
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                raise source.error(line, f"expected a key, found {token[:30]!r}")
            key = (
                token.lower()
                if token.lower() in ("graph", "node", "edge", "id", "source", "target")
                else token
            )
        else:
            value: Any = token
            if token == "[":
                value = Block()
                value.line = line
            elif token == "]":
                raise source.error(line, f"{key} has no value")
            elif token[0] == '"':
                if len(token) < 2 or token[-1] != '"':
                    raise source.error(line, "the file ends inside this string")
                value, line = ENTITY.sub(_character, token[1:-1]), line + token.count("\n")
            stack[-1].setdefault(key, []).append(value)
            if token == "[":
                stack.append(value)
                within_limit(len(stack), "levels of nesting", f"{source.name}, line {line}")
            key = None
    if len(stack) > 1 or key:
        last = source.text.rstrip().count("\n") + 1
        raise source.error(last, f"the file ends inside the block opened at line {stack[-1].line}")
    graphs = stack[0].blocks("graph")
    if len(graphs) != 1:
        raise source.error(None, f"expected one `graph [ … ]`, found {len(graphs)}")
    return graphs[0]


def required(source: Source, block: Block, key: str) -> str:
    """A scalar that a block must have."""
    if (value := block.text(key)) is None:
        raise source.error(block.line, f"this block needs exactly one `{key}`")
    return value


def topology_of(source: Source, graph: Block) -> Topology:
    """Nodes go by `id`, as labels repeat; a label becomes the node's name."""
    nodes = [
        (required(source, n, "id"), n.attributes(), f"line {n.line}") for n in graph.blocks("node")
    ]
    ids = {_as_integer(node): node for node, *_ in nodes} | {node: node for node, *_ in nodes}

    def end(edge: Block, key: str) -> str:
        text = required(source, edge, key)
        return ids.get(text) or ids.get(_as_integer(text), text)

    return topology_of_rows(
        source.name,
        nodes,
        (
            (end(e, "source"), end(e, "target"), e.attributes(), f"line {e.line}")
            for e in graph.blocks("edge")
        ),
        directed=graph.text("directed") == "1",
        graph=graph.attributes(),
        columns=source.columns,
    )


def _as_integer(text: str) -> str:
    """Ids are integers, so `01` and `+1` are `1`."""
    return re.sub(r"^(?:\+|(-))?0*(?=\d+$)", r"\1", text)


class Gml(Reader):
    """GML, as of the Internet Topology Zoo."""

    name = "gml"

    def recognises(self, source: Source) -> bool:
        return OPENING.search(source.head) is not None

    def read(self, source: Source) -> Dataset:
        return Dataset(topology_of(source, parse_graph(source)))
