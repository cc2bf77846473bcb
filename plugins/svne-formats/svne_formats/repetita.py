"""Repetita's `.graph` and `.demands`. Both name a node by its position in the graph file."""

from collections.abc import Iterator

from svne_framework import Demand
from svne_framework.readers import Dataset, Reader, Source, Topology

from .fields import Point, on_earth, placed
from .lines import Lines, first_rows


class Repetita(Reader):
    """Repetita's .graph, or its .demands as a traffic matrix."""

    name = "repetita"

    def recognises(self, source: Source) -> bool:
        rows = first_rows(source, 1)
        if not rows or len(rows[0]) != 2:
            return False
        title, count = rows[0]
        return title in ("NODES", "DEMANDS") and count.isdigit()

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
    positions: dict[str, str] = {}  # each word is parsed once, as a file may have millions
    demands = []
    for _, start, end, amount in _section(lines, "DEMANDS", "label src dest bw", None):
        if start not in positions:
            positions[start] = str(lines.count(start, "src"))
        if end not in positions:
            positions[end] = str(lines.count(end, "dest"))
        demands.append(Demand(positions[start], positions[end], lines.number(amount, "bw")))
    return tuple(demands)


def _section(lines: Lines, title: str, header: str, limit: str | None) -> Iterator[list[str]]:
    """Yield the rows below `title count` and the `header`, within the host's `limit`."""
    word, size = lines.take(f"`{title} count`", 2, 2)
    if word != title:
        raise lines.error(f"expected `{title} count`")
    count = lines.count(size, "the count", limit)
    columns = header.split()
    if lines.take(f"`{header}`") != columns:
        raise lines.error(f"expected `{header}`")
    yield from lines.table(count, len(columns))


def _graph(lines: Lines) -> Topology:
    source = lines.source
    labels = []
    places = []
    points: list[Point | None] = []
    for label, x, y in _section(lines, "NODES", "label x y", "substrate nodes"):
        labels.append(label)
        places.append(lines.place)
        points.append(lines.location(x, y))
    points = placed(points)
    ids = labels
    if len(set(labels)) < len(labels):
        ids = [str(position) for position in range(len(labels))]
    topology = Topology(source.name, geographic=on_earth(source, points), directed=True)
    for node, label, place, point in zip(ids, labels, places, points, strict=True):
        topology.add_node(node, place, location=point, name=label)
    _add_links(lines, topology, ids)
    source.notes.append(
        "the file names no units: bandwidths (kbit/s by custom) and delays are kept"
    )
    return topology


def _add_links(lines: Lines, topology: Topology, ids: list[str]) -> None:
    edge_count = 0
    rows = _section(lines, "EDGES", "label src dest weight bw delay", "substrate links")
    for label, src, dest, weight, bandwidth, delay in rows:
        edge_count += 1
        start = lines.count(src, "src")
        end = lines.count(dest, "dest")
        if max(start, end) >= len(ids):
            raise lines.error(f"a link to no node: {max(start, end)}, of nodes 0 to {len(ids) - 1}")
        topology.add_link(
            ids[start],
            ids[end],
            lines.place,
            bandwidth=lines.number(bandwidth, "bw"),
            delay=lines.number(delay, "delay"),
            label=label,
            metric=weight,
        )
    lines.finish(f"{edge_count} edges")
