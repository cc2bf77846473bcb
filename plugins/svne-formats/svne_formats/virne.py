"""Virne's dataset folder: `p_net.gml`, `v_nets/*.gml` and `events.yaml`."""

import math
from typing import Any

from svne_framework import Request, VirtualLink, VirtualNode
from svne_framework.readers import Dataset, Reader, Source, within_limit

from .gml import Block, parse_graph, required, topology_of


class Virne(Reader):
    """A Virne dataset folder. Its requests are unsplittable and have no location bound."""

    name = "virne"

    def recognises(self, source: Source) -> bool:
        return source.path.is_dir() and (source.path / "v_nets").is_dir()

    def read(self, source: Source) -> Dataset:
        substrate = source.companion or source.part(source.path / "p_net.gml")
        if not (source.companion or substrate.path.exists()):
            raise source.error(None, "it has no p_net.gml; name the substrate with --substrate")
        files = sorted(
            (source.path / "v_nets").glob("*.gml"), key=lambda path: (len(path.name), path.name)
        )
        within_limit(len(files), "requests", source.name)
        topology = topology_of(substrate, parse_graph(substrate))
        requests = tuple(_request(source.part(path)) for path in files)
        if (source.path / "events.yaml").exists():
            _check_events(source.part(source.path / "events.yaml"), requests)
        return Dataset(topology, requests)


def _request(source: Source) -> Request:
    graph = parse_graph(source)

    def amount(block: Block, key: str) -> float:
        if not 0 <= (value := _number(text := required(source, block, key))) <= 1e18:
            raise source.error(block.line, f"{key} must be a number from 0 up, got {text[:40]!r}")
        return value

    nodes = [VirtualNode(required(source, n, "id"), amount(n, "cpu")) for n in graph.blocks("node")]
    ids, links = {node.id for node in nodes}, []
    for edge in graph.blocks("edge"):
        u, v = required(source, edge, "source"), required(source, edge, "target")
        if u == v or not {u, v} <= ids:
            raise source.error(edge.line, f"the edge {u}–{v} does not join two of the nodes")
        links.append(VirtualLink(u, v, amount(edge, "bw")))
    times = amount(graph, "arrival_time"), amount(graph, "lifetime")
    return Request(
        required(source, graph, "id"), *times, tuple(nodes), tuple(links), splittable=False
    )


def _number(text: Any) -> float:
    try:
        return float(text)
    except (TypeError, ValueError):
        return math.nan


def _check_events(source: Source, requests: tuple[Request, ...]) -> None:
    """The events repeat what the requests' files say; a difference means that one is damaged."""
    import yaml

    try:
        # Only composed, never constructed: no tag in the file can run code.
        root = yaml.compose(source.text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise source.error(
            mark and mark.line + 1, f"not valid YAML: {getattr(error, 'problem', error)}"
        ) from None
    except RecursionError:
        within_limit(math.inf, "levels of nesting", source.name)
    waiting = {request.id: request for request in requests}
    for event in root.value if isinstance(root, yaml.SequenceNode) else ():
        pairs = event.value if isinstance(event, yaml.MappingNode) else ()
        fields = {
            k.value: v.value
            for k, v in pairs
            if all(isinstance(n, yaml.ScalarNode) for n in (k, v))
        }
        if fields.get("type") == "1":
            line, name = event.start_mark.line + 1, fields.get("v_net_id", "")
            if (request := waiting.pop(name, None)) is None:
                raise source.error(line, f"request {name!r} arrives, but v_nets has no file for it")
            if "time" in fields and not math.isclose(
                _number(fields["time"]), request.arrival, rel_tol=1e-6
            ):
                raise source.error(
                    line,
                    f"request {name} arrives at {request.arrival:g} by its file, not at this time",
                )
    if waiting:
        last = source.text.rstrip().count("\n") + 1
        raise source.error(last, f"the file ends before request {next(iter(waiting))} arrives")
