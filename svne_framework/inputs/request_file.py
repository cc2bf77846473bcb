"""Requests written by hand, apart from the topology, with sites by name."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from msgspec.structs import replace

from ..files.documents import check_version, convert
from ..model import Request, VirtualLink, VirtualNode
from ..model.errors import InputError, suggest
from ..model.values import LARGEST, Amount, Location, Resources, Value
from ..readers import Source, Table, Unit
from ..readers.amounts import AMBIGUOUS, Stated, decimal_mark, number_and_unit, only_unit, to_float
from ..readers.columns import COLUMNS, RESOURCES
from ..readers.names import loose
from .sites import Sites
from .workload_file import ids_as_text

NUMBERS = ("bandwidth", "max_delay", "penalty")
LIFETIME = 1000.0
"""Of a request that names none."""
MEASURES = {"bandwidth": "bandwidth", "max_delay": "delay", "max_distance": "length"}
MEASURES |= {"arrival": "time", "lifetime": "time"}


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
    """A request whose links may also end at sites."""

    id: str
    nodes: tuple[WrittenNode, ...] = ()
    links: tuple[VirtualLink, ...] = ()
    arrival: Amount = 0.0
    lifetime: Amount | None = None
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
    stated: Stated

    @property
    def dimensions(self) -> set[str]:
        """Those that it has amounts of."""
        links = [link for request in self.written for link in request.links]
        has = {
            "bandwidth": any(link.bandwidth for link in links),
            "delay": any(link.max_delay for link in links),
            "time": any(request.arrival or request.lifetime for request in self.written),
        }
        return {dimension for dimension, found in has.items() if found}

    @classmethod
    def read(cls, source: Source) -> "RequestFile":
        """TOML or JSON, or a table with a row for each virtual link."""
        if source.head.startswith("{") or source.path.suffix.lower() == ".json":
            document = source.json()
        elif source.path.suffix.lower() == ".toml" or "[[requests]]" in source.head:
            document = source.toml()
        else:
            return cls._of_table(source)
        if isinstance(document, dict):
            check_version(document, "svne-requests", source.name)
        stated = _convert_units(document, source)
        written = convert(ids_as_text(document), Document, source.name).requests
        return cls(source.name, written, {}, stated)

    @classmethod
    def _of_table(cls, source: Source) -> "RequestFile":
        needed = {"source", "target", "bandwidth"}
        source, wanted = (
            source.sheet_of("requests") or source,
            "the columns source, target and bandwidth",
        )
        table = Table(source, COLUMNS["requests"], needed.issubset, wanted, rows_are="requests")
        source = table.source
        links: dict[str, list[VirtualLink]] = {}
        lines: dict[str, list[int]] = {}
        for (line, row), numbers in zip(table.rows, table.amounts(NUMBERS), strict=True):
            if empty := sorted(needed - (row.keys() - {*NUMBERS}) - numbers.keys()):
                raise source.error(line, f"the {empty[0]} is empty")
            cells = {end: row[end] for end in ("source", "target")} | numbers
            link = convert(cells, VirtualLink, f"{source.name}, line {line}")
            name = row.get("request", f"{link.source}–{link.target}")
            links.setdefault(name, []).append(link)
            lines.setdefault(name, []).append(line)
        if not links:
            raise source.error(None, "it lists no request")
        written = tuple(WrittenRequest(name, (), tuple(own)) for name, own in links.items())
        return cls(source.name, written, lines, table.stated)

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
            lifetime = LIFETIME if written.lifetime is None else written.lifetime
            times, kind = (written.arrival, lifetime), written.service_class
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
    resources = {_resource(kind, sites): amount for kind, amount in node.resources.items()}
    return VirtualNode(node.id, node.cpu, node.location, node.max_distance, hosts, resources)


def _resource(name: str, sites: Sites) -> str:
    """A resource as the substrate spells it."""
    usual = next((kind for kind, names in RESOURCES.items() if loose(name) in names), loose(name))
    fitting = (kind for kind in sorted(sites.resources) if loose(kind) in (usual, loose(name)))
    return name if name in sites.resources else next(fitting, name)


def _amounts_in(value: Any, place: str, sizes: bool = False) -> Iterator[tuple[Any, str, str, str]]:
    """Each amount that may have a unit: its table, key, dimension and place."""
    if isinstance(value, list):
        for position, item in enumerate(value):
            yield from _amounts_in(item, f"{place}[{position}]")
    for key, item in value.items() if isinstance(value, dict) else ():
        here = f"{place}.{key}".lstrip(".")
        if type(item) in (str, int, float) and (sizes or key in MEASURES):
            yield value, key, "size" if sizes else MEASURES[key], here
        else:
            yield from _amounts_in(item, here, key == "resources")


def _convert_units(document: Any, source: Source) -> Stated:
    """Turn values such as "10G" into numbers. A bare one takes the unit that the others have."""
    stated: dict[str, set[Unit]] = {}
    bare = []
    for table, key, dimension, place in _amounts_in(document, ""):
        unit = None
        if isinstance(text := table[key], str):
            try:
                number, unit = number_and_unit(text, dimension)
                if "," in number and AMBIGUOUS.fullmatch(number):
                    whole, fraction = number.replace(",", ""), number.replace(",", ".")
                    raise InputError(f"it is ambiguous; write {whole} or {fraction}")
                amount = to_float(number, decimal_mark(number, True))
            except ValueError:
                continue  # no number at all, which the check of types explains
            except InputError as error:
                raise source.error(None, f"{place}: {text[:40]!r}: {error}") from None
            table[key] = unit.convert(amount) if unit else amount
        if unit:
            stated.setdefault(dimension, set()).add(unit)
        elif dimension != "size" and 0 < table[key] <= LARGEST:
            bare.append((table, key, dimension, place))
    for table, key, dimension, place in bare:
        if unit := only_unit(stated.get(dimension, ()), f"{source.name}: {place}"):
            table[key] = unit.convert(table[key])
            note = f"values of {key} in {source.label} without a unit are taken as {unit.name}"
            source.notes += [note] * (note not in source.notes)
    return stated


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
