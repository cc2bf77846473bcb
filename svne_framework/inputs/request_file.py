"""Requests written by hand, apart from the topology, with sites by name."""

from typing import NamedTuple

from msgspec.structs import replace

from ..files.documents import check_version, convert
from ..model import Request, VirtualLink, VirtualNode
from ..model.errors import InputError, suggest
from ..model.values import Amount, Location, Value
from ..readers import SPELLINGS, Source, Table
from .sites import Sites
from .workload_file import ids_as_text

NUMBERS = ("bandwidth", "max_delay", "penalty")
COLUMNS = {name: SPELLINGS[name] for name in ("source", "target")} | {
    "request": ("request", "requestid", "id", "name", "customer"),
    "bandwidth": (*SPELLINGS["bandwidth"], "demand"),
    "max_delay": ("maxdelay", "maxlatency", *SPELLINGS["delay"]),
    "penalty": ("penalty",),
}


class WrittenNode(Value, frozen=True):
    """A virtual node: at a `site`, among `candidates`, or within a distance of `near`."""

    id: str
    cpu: Amount = 0.0
    site: str | None = None
    candidates: tuple[str, ...] | None = None
    near: str | None = None
    location: Location | None = None
    max_distance: Amount | None = None


class WrittenRequest(Value, frozen=True):
    """A request whose links may also end at sites."""

    id: str
    nodes: tuple[WrittenNode, ...] = ()
    links: tuple[VirtualLink, ...] = ()
    arrival: Amount = 0.0
    lifetime: Amount = 1000.0
    splittable: bool = True
    service_class: str | None = None


class Document(Value, frozen=True):
    """The TOML or JSON form."""

    requests: tuple[WrittenRequest, ...]


class RequestFile(NamedTuple):
    """What was read. Its names are looked up once the substrate is known."""

    file: str
    written: tuple[WrittenRequest, ...]
    lines: dict[str, list[int]]
    """Of a table: the line of each link, by request."""

    @classmethod
    def read(cls, source: Source) -> "RequestFile":
        """TOML or JSON, or a table with a row for each virtual link."""
        if source.text.lstrip().startswith("{") or source.path.suffix.lower() == ".json":
            document = source.json()
        elif source.path.suffix.lower() == ".toml" or "[[requests]]" in source.head:
            document = source.toml()
        else:
            return cls._of_table(source)
        if isinstance(document, dict):
            check_version(document, "svne-requests", source.name)
        return cls(source.name, convert(ids_as_text(document), Document, source.name).requests, {})

    @classmethod
    def _of_table(cls, source: Source) -> "RequestFile":
        needed = {"source", "target", "bandwidth"}
        table = Table(source, COLUMNS, needed.issubset, "the columns source, target and bandwidth")
        links: dict[str, list[VirtualLink]] = {}
        lines: dict[str, list[int]] = {}
        for (line, row), numbers in zip(table.rows, table.numbers(NUMBERS), strict=True):
            if empty := sorted(needed - row.keys()):
                raise source.error(line, f"the {empty[0]} is empty")
            cells = {name: cell for name, cell in row.items() if name != "request"} | numbers
            link = convert(cells, VirtualLink, f"{source.name}, line {line}")
            name = row.get("request", f"{link.source}–{link.target}")
            links.setdefault(name, []).append(link)
            lines.setdefault(name, []).append(line)
        if not links:
            raise source.error(None, "it lists no request")
        written = tuple(WrittenRequest(name, (), tuple(own)) for name, own in links.items())
        return cls(source.name, written, lines)

    def requests(self, sites: Sites) -> tuple[tuple[Request, ...], dict[str, dict[str, str]]]:
        """The requests at these sites, and the site that each of their nodes is `near`."""
        requests, near = [], dict[str, dict[str, str]]()
        for position, written in enumerate(self.written):
            place = f"{self.file}: requests[{position}]"
            nodes = [
                _node(node, sites, f"{place}.nodes[{row}]")
                for row, node in enumerate(written.nodes)
            ]
            for node in written.nodes:
                if node.near is not None:
                    near.setdefault(written.id, {})[node.id] = sites.node(node.near, place)
            links, lines = [], self.lines.get(written.id)
            for row, link in enumerate(written.links):
                here = f"{self.file}, line {lines[row]}" if lines else f"{place}.links[{row}]"
                source, target = (_end(n, nodes, sites, here) for n in (link.source, link.target))
                if source == target:
                    raise InputError(f"{here}: it joins {source!r} to itself")
                links.append(replace(link, source=source, target=target))
            times, kind = (written.arrival, written.lifetime), written.service_class
            requests.append(
                Request(written.id, *times, tuple(nodes), tuple(links), written.splittable, kind)
            )
        return tuple(requests), near


def _node(node: WrittenNode, sites: Sites, place: str) -> VirtualNode:
    for first, second in (("site", "candidates"), ("near", "location")):
        if getattr(node, first) is not None and getattr(node, second) is not None:
            raise InputError(f"{place}: give {first} or {second}, not both")
    if node.near is not None and sites.node(node.near, f"{place}.near") not in sites.located:
        raise InputError(f"{place}.near: {node.near!r} has no coordinates; list candidates")
    if (node.location is None and node.near is None) != (node.max_distance is None):
        raise InputError(f"{place}: max_distance goes together with near or location")
    names = node.candidates if node.site is None else (node.site,)
    hosts = None if names is None else tuple(sites.node(name, place) for name in names)
    return VirtualNode(node.id, node.cpu, node.location, node.max_distance, hosts)


def _end(name: str, nodes: list[VirtualNode], sites: Sites, place: str) -> str:
    """The virtual node that a link's end means. A site stands for the node pinned to it."""
    ids = [node.id for node in nodes]
    if name in ids:
        return name
    if not sites.matches(name) and (hint := suggest(name, ids)).startswith("; did"):
        raise InputError(f"{place}: there is no virtual node or site {name!r}{hint}")
    pin = (sites.node(name, place),)
    if not any(node.candidates == pin for node in nodes):
        nodes.append(VirtualNode(name, 0.0, candidates=pin))
    return next(node.id for node in nodes if node.candidates == pin)
