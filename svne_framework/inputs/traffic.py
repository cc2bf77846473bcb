"""Traffic matrices: demands with directions, and the requests that they fold into."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from ..model import Demand, Request, VirtualLink, VirtualNode, Workload
from ..model.errors import InputError
from ..model.notes import Note, counted
from ..model.values import LARGEST
from ..model.workload import TrafficDirections, lists_both_directions
from ..readers import Dataset, Source, Table, parse_unit
from ..readers.amounts import Stated
from ..readers.columns import COLUMNS, TIMES
from ..readers.headers import header_of, square_header
from ..readers.square import SquareTable
from .request_file import LIFETIME
from .sites import Pair, Sites

NEEDED = {"source", "target", "bandwidth"}


class Traffic(NamedTuple):
    """A matrix's demands as they were read. Their sites are looked up once the network is known."""

    file: str
    written: Sequence[Demand]
    stated: Stated
    lines: Sequence[int] = ()
    by_position: bool = False
    directions: TrafficDirections | None = None
    name: str = ""
    """What tells it from the other matrices of a series."""

    @classmethod
    def read(cls, source: Source) -> "list[Traffic]":
        """Read a square table, or rows of source, target and amount: a matrix for each time."""
        table: Table
        in_rows = header_of(source.head, COLUMNS["traffic"], NEEDED.issubset, source.columns.chosen)
        if not in_rows and not source.sheets and (square := square_header(source.start)):
            table = SquareTable(source, square)
        else:
            wanted = "the columns source, target and bandwidth, nor a square table of sites"
            table = Table(source, COLUMNS["traffic"], NEEDED.issubset, wanted)
        times = _times(table)
        demands: dict[str, list[Demand]] = {time: [] for time in times}
        lines: dict[str, list[int]] = {time: [] for time in demands}
        rows = zip(table.rows, table.amounts(("bandwidth",)), times, strict=True)
        for (line, row), amounts, time in rows:
            if not row.keys() >= NEEDED:
                raise table.source.error(line, f"the {min(NEEDED - row.keys())} is empty")
            if not 0 <= (amount := amounts.get("bandwidth", 0.0)) <= LARGEST:
                raise table.source.error(
                    line, f"traffic must be from 0 to {LARGEST:g}, got {amount:g}"
                )
            # A dash or `n/a` is an empty cell, which unlike a 0 does not list that direction.
            if "bandwidth" in amounts:
                demands[time].append(Demand(row["source"], row["target"], amount))
                lines[time].append(line)
        listed = sum(map(len, demands.values()))
        if not listed:
            raise table.source.error(None, "it lists no demand")
        table.source.notes += counted(
            len(table.rows) - listed,
            "cell",
            "demands without an amount, left out",
            "The traffic has no amount in {}, which is not the same as a listed 0.",
        )
        return [
            cls(table.source.name, demands[time], table.stated, lines[time], name=time)
            for time in demands
            if demands[time]
        ]

    @classmethod
    def of(cls, found: Workload | Dataset, file: str) -> "Traffic | None":
        """The demands that a network file or a workload has, if any."""
        if not found.traffic:
            return None
        directions: TrafficDirections | None
        if isinstance(found, Workload):
            name = found.substrate.units.bandwidth
            unit = parse_unit(name, "bandwidth") if name else None
            by_position = False
            directions = found.traffic_directions
        else:
            unit = found.traffic_unit
            by_position = found.traffic_by_position
            needs_saying = found.traffic_is_directed and not lists_both_directions(found.traffic)
            directions = "one-way" if needs_saying else None
        stated = {"bandwidth": {unit}} if unit else {}
        return cls(file, found.traffic, stated, (), by_position, directions)

    def demands(self, sites: Sites) -> tuple[Demand, ...]:
        """The demands between the substrate's ids."""
        ids: dict[str, str] = {}
        for row, demand in enumerate(self.written):
            for name in (demand.source, demand.target):
                if name not in ids:
                    place = f"{self.file}, line {self.lines[row]}" if self.lines else self.file
                    ids[name] = (
                        _at(name, sites, place) if self.by_position else sites.node(name, place)
                    )
        return tuple([Demand(ids[d.source], ids[d.target], d.bandwidth) for d in self.written])


def holds_traffic(sheet: Source) -> bool:
    """Tell whether a sheet has the header of a list of demands, or is a square table."""
    in_rows = header_of(sheet.head, COLUMNS["traffic"], NEEDED.issubset, sheet.columns.chosen)
    return bool(in_rows or square_header(sheet.start))


def _times(table: Table) -> list[str]:
    """Return each row's time as it is written; it is empty if the table has no times."""
    names = [name for name in table.headers if name in TIMES]
    if "time" in table.source.columns.chosen and "time" in names:
        names = [name for name in names if name in ("time", "date")]
    columns = {name: [row.get(name, "") for _, row in table.rows] for name in names}
    # A column that never changes, such as an interval of 300 s, is no part of a matrix's name.
    varying = [name for name in names if len(set(columns[name])) > 1]
    kept = [name for name in names if name in varying or (name == "date" and any(columns[name]))]
    if not varying:
        kept = names
    for name in varying:
        if "" in columns[name]:
            line = table.rows[columns[name].index("")][0]
            cause = f"{table.headers[name]!r} is empty, so the row belongs to no matrix"
            raise table.source.error(line, f"{cause}; fill it in, or rename the column")
    if not kept:
        return [""] * len(table.rows)
    times = list(map(" ".join, zip(*(columns[name] for name in kept), strict=True)))
    first_spellings: dict[str, str] = {}
    spellings = {
        time: first_spellings.setdefault(time.casefold(), time.strip())
        for time in dict.fromkeys(times)
    }
    return [spellings[time] for time in times]


def _at(position: str, sites: Sites, place: str) -> str:
    if not position.isdecimal() or int(position) >= len(sites.ids):
        cause = f"a demand names site number {position}, but the network has {len(sites.ids):,}"
        raise InputError(f"{place}: {cause}, counted from 0")
    return sites.ids[int(position)]


def total_traffic(demands: Sequence[Demand]) -> float:
    """The sum before folding, without a site's demand to itself."""
    return sum(demand.bandwidth for demand in demands if demand.source != demand.target)


def fold(
    demands: Sequence[Demand], sites: Sites, beside: Sequence[Request], notes: list[str]
) -> tuple[Request, ...]:
    """Make a request for each pair of sites, of the larger of its two directions.

    None takes the id of one of the requests `beside` the traffic.
    """
    directed: dict[Pair, float] = {}
    real = [demand for demand in demands if demand.source != demand.target and demand.bandwidth]
    for demand in real:
        pair = demand.source, demand.target
        directed[pair] = directed.get(pair, 0.0) + demand.bandwidth
    folded: dict[Pair, float] = {}
    for (u, v), amount in directed.items():
        if (v, u) not in folded:
            folded[u, v] = max(amount, directed.get((v, u), 0.0))
    to_itself = sum(d.source == d.target and d.bandwidth > 0 for d in demands)
    notes += counted(
        to_itself,
        "demand",
        "demands from a site to itself, left out",
        "The traffic leaves out {} from a site to itself.",
    )
    notes += counted(
        len(demands) - len(real) - to_itself,
        "demand",
        "demands of 0, left out",
        "The traffic lists {} of 0.",
    )
    notes += counted(
        len(real) - len(directed),
        "demand",
        "demands added to another of the same direction",
        "The traffic repeats a source and target in {}; such amounts are added up. "
        "If they are of different times, name that column with --column time=NAME.",
    )
    line = (
        f"{len(directed):,} demands folded into requests, each pair of sites at the larger of its "
        f"two directions: {len(folded):,}"
    )
    notes.append(Note(line, topic="folding"))
    taken = {request.id for request in beside}
    pinned = {site: VirtualNode(site, 0.0, candidates=(site,)) for site in sites.ids}
    return tuple(
        Request(
            _request_id(u, v, sites, taken),
            0.0,
            LIFETIME,
            (pinned[u], pinned[v]),
            (VirtualLink(u, v, amount),),
        )
        for (u, v), amount in folded.items()
    )


def _request_id(u: str, v: str, sites: Sites, taken: Container[str]) -> str:
    name = f"{sites.label(u)}–{sites.label(v)}"
    return f"{name} (traffic)" if name in taken else name


def folded_ids(workload: Workload) -> frozenset[str]:
    """Return the ids of a stored workload's requests that are named and shaped as `fold` does."""
    sites = Sites.of(workload)
    pairs = {(demand.source, demand.target) for demand in workload.traffic if demand.bandwidth}
    ids = {request.id for request in workload.requests}
    found = set()
    for request in workload.requests:
        if len(request.nodes) != 2 or len(request.links) != 1:
            continue
        u = request.links[0].source
        v = request.links[0].target
        if (u, v) not in pairs or any(node.candidates != (node.id,) for node in request.nodes):
            continue
        name = _request_id(u, v, sites, ())
        name_beside_namesake = _request_id(u, v, sites, (name,))
        if request.id == (name_beside_namesake if name_beside_namesake in ids else name):
            found.add(request.id)
    return frozenset(found)
