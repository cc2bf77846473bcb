"""Requests written by hand, apart from the topology, with sites by name."""

from difflib import get_close_matches
from typing import NamedTuple

from msgspec.structs import replace

from ..files.documents import check_version, convert
from ..model import Chain, Request, VirtualLink, VirtualNode
from ..model.errors import InputError, suggest
from ..model.values import Amount, Location, Resources, Share, Value
from ..readers import Source, Table
from ..readers.amounts import Stated
from ..readers.columns import COLUMNS, RESOURCES
from ..readers.inventory import leave_out_of_service
from ..readers.names import loose
from .integer_ids import convert_with_ids
from .request_units import convert_units
from .sites import Sites
from .validation import check_chain

NUMBERS = ("bandwidth", "max_delay", "penalty")
LIFETIME = 1000.0
"""The lifetime of a request that names none."""


class WrittenNode(Value, frozen=True):
    """A virtual node: at a `site`, among `candidates`, or within a distance of `near`."""

    id: str
    cpu: Amount = 0.0
    site: str | None = None
    candidates: tuple[str, ...] | None = None
    near: str | None = None
    location: Location | None = None
    max_distance: Amount | None = None
    resources: Resources = {}  # noqa: RUF012 - msgspec copies an empty default


class WrittenRequest(Value, frozen=True):
    """A request whose links and chains may also name sites."""

    id: str
    nodes: tuple[WrittenNode, ...] = ()
    links: tuple[VirtualLink, ...] = ()
    arrival: Amount = 0.0
    lifetime: Amount | None = None
    splittable: bool = True
    service_class: str | None = None
    colocate: bool = False
    chains: tuple[Chain, ...] = ()
    availability: Share | None = None


class Document(Value, frozen=True):
    """A file of requests in TOML or JSON."""

    requests: tuple[WrittenRequest, ...]


class RequestFile(NamedTuple):
    """Requests as they were read. Their names are looked up once the substrate is known.

    Attributes:
        file: What errors call the file.
        written: The requests.
        lines: For a table, the line of each link, by request.
        stated: By dimension, the units that the file used.
    """

    file: str
    written: tuple[WrittenRequest, ...]
    lines: dict[str, list[int]]
    stated: Stated

    @property
    def dimensions(self) -> set[str]:
        """The dimensions that the requests have amounts of."""
        links = [link for request in self.written for link in request.links]
        chains = [chain for request in self.written for chain in request.chains]
        has = {
            "bandwidth": any(link.bandwidth for link in links),
            "delay": any(link.max_delay for link in links) or any(c.max_delay for c in chains),
            "time": any(request.arrival or request.lifetime for request in self.written),
        }
        return {dimension for dimension in has if has[dimension]}

    @classmethod
    def read(cls, source: Source) -> "RequestFile":
        """Read TOML or JSON, or a table with a row for each virtual link.

        Raises:
            InputError: If the file is wrong, or is a table without a request.
        """
        if source.head.startswith("{") or source.path.suffix.lower() == ".json":
            document = source.json()
        elif source.path.suffix.lower() == ".toml" or "[[requests]]" in source.head:
            document = source.toml()
        else:
            return cls._of_table(source)
        if isinstance(document, dict):
            check_version(document, "svne-requests", source.name)
        stated = convert_units(document, source)
        written = convert_with_ids(document, Document, source.name).requests
        return cls(source.name, written, {}, stated)

    @classmethod
    def _of_table(cls, source: Source) -> "RequestFile":
        needed = {"source", "target", "bandwidth"}
        wanted = "the columns source, target and bandwidth"
        source = source.sheet_of("requests") or source
        table = Table(source, COLUMNS["requests"], needed.issubset, wanted, rows_are="requests")
        source = table.source
        leave_out_of_service(table, "row")
        links: dict[str, list[VirtualLink]] = {}
        lines: dict[str, list[int]] = {}
        for (line, row), numbers in zip(table.rows, table.amounts(NUMBERS), strict=True):
            cells = {end: row[end] for end in ("source", "target") if end in row} | numbers
            if empty := needed - cells.keys():
                raise source.error(line, f"the {min(empty)} is empty")
            link = convert(cells, VirtualLink, f"{source.name}, line {line}")
            name = row.get("request", f"{link.source}–{link.target}")
            links.setdefault(name, []).append(link)
            lines.setdefault(name, []).append(line)
        if not links:
            raise source.error(None, "it lists no request")
        written = tuple(WrittenRequest(name, (), tuple(links[name])) for name in links)
        return cls(source.name, written, lines, table.stated)

    def requests(self, sites: Sites) -> tuple[tuple[Request, ...], dict[str, dict[str, str]]]:
        """Look up the sites that the requests name.

        Returns:
            The requests; and by request and node, the site that the node is to be `near`.

        Raises:
            InputError: If a name is no site and no node, or a node is placed in two ways.
        """
        requests = []
        near: dict[str, dict[str, str]] = {}
        for position, written in enumerate(self.written):
            place = f"{self.file}: requests[{position}]"
            requests.append(self._request(written, sites, place))
            for node in written.nodes:
                if node.near is not None:
                    near.setdefault(written.id, {})[node.id] = sites.node(node.near, place)
        return tuple(requests), near

    def _request(self, written: WrittenRequest, sites: Sites, place: str) -> Request:
        nodes = [
            _node(node, sites, f"{place}.nodes[{row}]") for row, node in enumerate(written.nodes)
        ]
        lines = self.lines.get(written.id)
        links = []
        for row, link in enumerate(written.links):
            here = f"{self.file}, line {lines[row]}" if lines else f"{place}.links[{row}]"
            source = _end(link.source, nodes, sites, here)
            target = _end(link.target, nodes, sites, here)
            if source == target:
                raise InputError(f"{here}: it joins {source!r} to itself")
            links.append(replace(link, source=source, target=target))
        chains = []
        for row, chain in enumerate(written.chains):
            here = f"{place}.chains[{row}]"
            stops = tuple(_end(name, nodes, sites, here) for name in chain.nodes)
            chains.append(replace(chain, nodes=stops))
        request = Request(
            id=written.id,
            arrival=written.arrival,
            lifetime=LIFETIME if written.lifetime is None else written.lifetime,
            nodes=tuple(nodes),
            links=tuple(links),
            splittable=written.splittable,
            service_class=written.service_class,
            colocate=written.colocate,
            chains=tuple(chains),
            availability=written.availability,
        )
        for row, chain in enumerate(request.chains):
            check_chain(chain, request, f"{place}.chains[{row}]")
        return request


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
    resources = {_resource(kind, sites): amount for kind, amount in node.resources.items()}
    return VirtualNode(node.id, node.cpu, node.location, node.max_distance, hosts, resources)


def _resource(name: str, sites: Sites) -> str:
    """Return a resource's name as the substrate spells it."""
    if name in sites.resources:
        return name
    typed = loose(name)
    usual = next((kind for kind, spellings in RESOURCES.items() if typed in spellings), typed)
    for kind in sorted(sites.resources):
        if loose(kind) in (usual, typed):
            return kind
    return name


def _end(name: str, nodes: list[VirtualNode], sites: Sites, place: str) -> str:
    """Return the node that a link's end means. A site stands for the node pinned to it."""
    ids = [node.id for node in nodes]
    if name in ids:
        return name
    if not sites.matches(name) and _is_close_to_any(name, ids):
        raise InputError(f"{place}: there is no virtual node or site {name!r}{suggest(name, ids)}")
    only_host = (sites.node(name, place),)
    for node in nodes:
        if node.candidates == only_host:
            return node.id
    nodes.append(VirtualNode(name, 0.0, candidates=only_host))
    return name


def _is_close_to_any(name: str, ids: list[str]) -> bool:
    return bool(get_close_matches(name.casefold(), [node.casefold() for node in ids], n=1))
