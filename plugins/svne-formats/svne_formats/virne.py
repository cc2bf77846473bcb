"""Virne's dataset folder: `p_net.gml`, `v_nets/*.gml` and `events.yaml`."""

import math
from typing import Any

from svne_framework import Request, VirtualLink, VirtualNode
from svne_framework.readers import Dataset, Reader, Source, within_limit

from .fields import LARGEST, last_line
from .gml import Block, parse_graph, required, topology_of
from .unused import note_unread

READ_KEYS = ("id", "node", "edge", "arrival_time", "lifetime", "cpu", "source", "target", "bw")
ARRIVAL = "1"
"""The `type` of the event at which a request arrives."""


class Virne(Reader):
    """A Virne dataset folder. Its requests are unsplittable and have no location bound."""

    name = "virne"

    def recognises(self, source: Source) -> bool:
        return source.path.is_dir() and (source.path / "v_nets").is_dir()

    def read(self, source: Source) -> Dataset:
        substrate = source.companion or source.part(source.path / "p_net.gml")
        if not (source.companion or substrate.path.exists()):
            raise source.error(None, "it has no p_net.gml; name the substrate with --substrate")
        # Shorter names go first, so that 9 comes before 10.
        files = sorted(
            (source.path / "v_nets").glob("*.gml"), key=lambda path: (len(path.name), path.name)
        )
        within_limit(len(files), "requests", source.name)
        topology = topology_of(substrate, parse_graph(substrate))
        requests = []
        keys: dict[str, None] = {}
        for path in files:
            file = source.part(path)
            graph = parse_graph(file)
            requests.append(_request(file, graph))
            for block in (graph, *graph.blocks("node"), *graph.blocks("edge")):
                keys |= dict.fromkeys(block)
        note_unread(source, "attribute", [key for key in keys if key not in READ_KEYS], "requests")
        if (source.path / "events.yaml").exists():
            _check_events(source.part(source.path / "events.yaml"), requests)
        return Dataset(topology, tuple(requests))


def _request(source: Source, graph: Block) -> Request:
    def amount(block: Block, key: str) -> float:
        text = required(source, block, key)
        if not 0 <= _number(text) <= LARGEST:
            raise source.error(block.line, f"{key} must be a number from 0 up, got {text[:40]!r}")
        return float(text)

    nodes = tuple(
        VirtualNode(required(source, node, "id"), amount(node, "cpu"))
        for node in graph.blocks("node")
    )
    ids = {node.id for node in nodes}
    links = []
    for edge in graph.blocks("edge"):
        start = required(source, edge, "source")
        end = required(source, edge, "target")
        if start == end or start not in ids or end not in ids:
            raise source.error(edge.line, f"the edge {start}–{end} does not join two of the nodes")
        links.append(VirtualLink(start, end, amount(edge, "bw")))
    arrival = amount(graph, "arrival_time")
    lifetime = amount(graph, "lifetime")
    name = required(source, graph, "id")
    return Request(name, arrival, lifetime, nodes, tuple(links), splittable=False)


def _number(text: Any) -> float:
    try:
        return float(text)
    except (TypeError, ValueError):
        return math.nan


def _check_events(source: Source, requests: list[Request]) -> None:
    """Compare the events with the requests' files. A difference means that one is damaged."""
    waiting = {request.id: request for request in requests}
    for line, fields in _events(source):
        if fields.get("type") != ARRIVAL:
            continue
        name = fields.get("v_net_id", "")
        if name not in waiting:
            raise source.error(line, f"request {name!r} arrives, but v_nets has no file for it")
        arrival = waiting.pop(name).arrival
        if not math.isclose(_number(fields.get("time", arrival)), arrival, rel_tol=1e-6):
            cause = f"request {name} arrives at {arrival:g} by its file, not at this time"
            raise source.error(line, cause)
    if waiting:
        cause = f"the file ends before request {next(iter(waiting))} arrives"
        raise source.error(last_line(source), cause)


def _events(source: Source) -> list[tuple[int, dict[str, str]]]:
    """Return the line and the fields of each event."""
    import yaml

    try:
        # Only composed, never constructed: no tag in the file can run code.
        root = yaml.compose(source.text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else None
        raise source.error(line, f"not valid YAML: {getattr(error, 'problem', error)}") from None
    except RecursionError:
        within_limit(math.inf, "levels of nesting", source.name)
    if not isinstance(root, yaml.SequenceNode):
        return []
    events = []
    for event in root.value:
        if not isinstance(event, yaml.MappingNode):
            continue
        fields = {
            key.value: value.value
            for key, value in event.value
            if isinstance(key, yaml.ScalarNode) and isinstance(value, yaml.ScalarNode)
        }
        events.append((event.start_mark.line + 1, fields))
    return events
