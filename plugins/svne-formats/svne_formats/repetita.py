"""Repetita's `.graph` and `.demands`. Both name a node by its position in the graph file."""

from collections.abc import Iterator

from svne_framework import Demand
from svne_framework.readers import Dataset, Reader, Source, Topology

from .fields import on_earth, placed
from .lines import Lines, first_rows


class Repetita(Reader):
    """Repetita's .graph, or its .demands as a traffic matrix."""

    name = "repetita"

    def recognises(self, source: Source) -> bool:
        rows = first_rows(source, 1)
        if not rows or len(rows[0]) != 2:
            return False
        return rows[0][0] in ("NODES", "DEMANDS") and rows[0][1].isdigit()

    def read(self, source: Source) -> Dataset:
        lines = Lines(source)
        if lines.peek()[:1] != ["DEMANDS"]:
            return Dataset(_graph(lines))
        traffic = _demands(lines)
        lines.finish(f"{len(traffic)} demands")
        return Dataset(
            Topology(source.name),
            traffic=traffic,
            traffic_by_position=True,
            traffic_is_directed=True,
        )


def _demands(lines: Lines) -> tuple[Demand, ...]:
    positions: dict[str, str] = {}
    demands = []
    for _, u, v, amount in _section(lines, "DEMANDS", "label src dest bw", None):
        if u not in positions:
            positions[u] = str(lines.count(u, "src"))
        if v not in positions:
            positions[v] = str(lines.count(v, "dest"))
        demands.append(Demand(positions[u], positions[v], lines.number(amount, "bw")))
    return tuple(demands)


def _section(lines: Lines, title: str, header: str, limit: str | None) -> Iterator[list[str]]:
    word, size = lines.take(f"`{title} count`", 2, 2)
    if word != title:
        raise lines.error(f"expected `{title} count`")
    count, columns = lines.count(size, "the count", limit), header.split()
    if lines.take(f"`{header}`") != columns:
        raise lines.error(f"expected `{header}`")
    yield from lines.table(count, len(columns))


def _graph(lines: Lines) -> Topology:
    source = lines.source
    nodes = [
        (label, lines.place, lines.location(x, y))
        for label, x, y in _section(lines, "NODES", "label x y", "substrate nodes")
    ]
    points, ids = placed([point for *_, point in nodes]), [label for label, *_ in nodes]
    if len(set(ids)) < len(ids):
        ids = [str(position) for position in range(len(ids))]
    topology = Topology(source.name, geographic=on_earth(source, points), directed=True)
    for node, (label, place, _), point in zip(ids, nodes, points, strict=True):
        topology.add_node(node, place, location=point, name=label)
    edges = 0
    for row in _section(lines, "EDGES", "label src dest weight bw delay", "substrate links"):
        u, v, edges = lines.count(row[1], "src"), lines.count(row[2], "dest"), edges + 1
        if max(u, v) >= len(ids):
            raise lines.error(f"a link to no node: {max(u, v)}, of nodes 0 to {len(ids) - 1}")
        bandwidth, delay = lines.number(row[4], "bw"), lines.number(row[5], "delay")
        topology.add_link(
            ids[u],
            ids[v],
            lines.place,
            bandwidth=bandwidth,
            delay=delay,
            label=row[0],
            metric=row[3],
        )
    lines.finish(f"{edges} edges")
    source.notes.append(
        "the file names no units: bandwidths (kbit/s by custom) and delays are kept"
    )
    return topology
