"""Tables about failures: a log to replay, shared-risk groups, and rates.

Each is read into plain values, whose names are looked up once the substrate is known.
"""

from collections.abc import Collection
from typing import NamedTuple

from ..model import Failure
from ..model.errors import InputError, suggest
from ..model.limits import within_limit
from ..model.values import LARGEST, LinkName
from ..readers import Source, Table, parse_unit
from ..readers.amounts import Stated
from ..readers.columns import COLUMNS, has_part
from ..readers.names import Names
from .dates import DATE, read_dates
from .rates import Means, Rates
from .sites import Sites

PARTS = ("link", "circuit", "source", "target", "node", "part")
MEANS = ("mtbf", "mttr")
# Hours by which a duration that was worked out from two dates may have been rounded.
ROUNDING = 0.051

# A spreadsheet counts days from 1900: these are the years 1995 and 2050.
SERIAL_DAYS = 34_700, 54_800


class Part(NamedTuple):
    """A row's link or node, as it was written."""

    line: int
    cells: dict[str, str]

    def find(self, sites: Sites, file: str) -> tuple[list[LinkName], list[str]]:
        """Its links and its nodes."""
        place, cells = f"{file}, line {self.line}", dict(self.cells)
        if "part" in cells:
            cells["node" if sites.matches(cells["part"]) else "link"] = cells["part"]
        name = cells.get("circuit") or cells.get("link", "")
        links = [*sites.circuit(name)]
        if (
            "circuit" in cells
            and not links
            and (sites.ends or not cells.keys() & {"source", "link"})
        ):
            raise InputError(
                f"{place}: no circuit has the id {name!r}{suggest(name, sites.circuits)}"
            )
        if "source" in cells:
            # Beside its ends, a link's own cell may be only a label.
            pair = sites.link((cells["source"], cells["target"]), place)
            between = [link for link in links if sites.joins(link, pair)]
            if links and not between and "circuit" in cells:
                raise InputError(
                    f"{place}: the circuit {name!r} does not join {pair[0]} and {pair[1]}"
                )
            links = between or [pair]
        elif "link" in cells and not links:
            links = [sites.written_link(cells["link"], place)]
        return links, [sites.node(cells["node"], place)] if "node" in cells else []


class FailureLog(NamedTuple):
    """Outages that happened, by start and duration."""

    file: str
    outages: list[tuple[float, float, list[Part]]]
    stated: Stated

    @classmethod
    def read(cls, source: Source, order: str | None = None) -> "FailureLog":
        """Rows with the same start and end are one failure."""
        table = _table(source, "log", {"start"}, "start, end or duration, and link or node")
        source = table.source
        within_limit(len(table.rows), "failures", source.name)
        dated = any(DATE.search(row.get("start", "")) for _, row in table.rows[:1])
        times = _hours(table, order) if dated else table.amounts(("start", "end", "duration"))
        outages: dict[tuple[float, float], list[Part]] = {}
        for (line, row), when in zip(table.rows, times, strict=True):
            _check_amounts(source, line, when)
            if "start" not in when or len(when) < 2:
                raise source.error(line, "a failure needs a start, and an end or a duration")
            duration = when["end"] - when["start"] if "end" in when else when["duration"]
            if duration < 0:
                raise source.error(line, "it ends before it starts")
            if abs(when.get("duration", duration) - duration) > max(
                1e-6 * max(1.0, duration), ROUNDING * dated
            ):
                raise source.error(line, "its end and its duration disagree")
            outages.setdefault((when["start"], duration), []).append(_part(source, line, row))
        serial = all(SERIAL_DAYS[0] < start < SERIAL_DAYS[1] for start, _ in outages)
        if outages and serial and not (dated or table.stated):
            source.notes.append(
                "log times that may be a spreadsheet's day numbers, read as they stand (if so, "
                f"format them as dates, or name the columns 'start (days)'): {len(table.rows):,}"
            )
        if merged := len(table.rows) - len(outages):
            source.notes.append(f"log rows joined to a failure of the same times: {merged:,}")
        return cls(
            source.name, [(*when, parts) for when, parts in sorted(outages.items())], table.stated
        )

    def failures(self, sites: Sites) -> tuple[Failure, ...]:
        """The log on this substrate."""
        return tuple(Failure(*o[:2], *_together(o[2], sites, self.file)) for o in self.outages)


class RiskGroups(NamedTuple):
    """Links and nodes that fail together, by the group's name."""

    file: str
    members: dict[str, list[Part]]
    means: dict[str, Means]
    stated: Stated

    @classmethod
    def read(cls, source: Source) -> "RiskGroups":
        """A row for each member."""
        table = _table(source, "groups", {"group"}, "group, and link or node")
        source, names = table.source, Names()
        members, means = dict[str, list[Part]](), dict[str, Means]()
        for (line, row), own in zip(table.rows, _means(table), strict=True):
            if "group" not in row:
                raise source.error(line, "the group is empty")
            name = names.spelling(row["group"])
            members.setdefault(name, []).append(_part(source, line, row))
            if own and means.setdefault(name, own) != own:
                raise source.error(line, "this group has other values above")
        if not members:
            raise source.error(None, "it lists no group")
        source.notes += names.notes("names of groups")
        return cls(source.name, members, means, table.stated)

    def failures(self, sites: Sites) -> dict[str, Failure]:
        """Each group as a failure, whose times are yet to be set."""
        return {
            name: Failure(0, 0, *_together(parts, sites, self.file))
            for name, parts in self.members.items()
        }


class RateTable(NamedTuple):
    """The `mtbf` and `mttr` of links, nodes and groups: mean times between failures, to repair."""

    file: str
    rows: list[tuple[Part, Means]]
    stated: Stated

    @classmethod
    def read(cls, source: Source) -> "RateTable":
        """Either may be left out, or empty."""
        table, rows = _table(source, "rates", set(), "link, node or group"), []
        for (line, row), means in zip(table.rows, _means(table), strict=True):
            is_group = "group" in row and not row.keys() & {*PARTS}
            rows.append((Part(line, row) if is_group else _part(table.source, line, row), means))
        if not any(means for _, means in rows):
            raise source.error(None, "it has no mtbf and no mttr")
        return cls(table.source.name, rows, table.stated)

    def rates(self, sites: Sites, groups: Collection[str]) -> Rates:
        """The table on this substrate, which has these groups."""
        links, nodes, of_groups = dict[LinkName, Means](), dict[str, Means](), dict[str, Means]()
        names = Names(groups)
        for part, means in self.rows:
            place = f"{self.file}, line {part.line}"
            name = part.cells.get("group") or part.cells.get("part", "")
            if (group := names.spelling(name)) in groups and not sites.matches(
                part.cells.get("part", "")
            ):
                kept = [of_groups.setdefault(group, means)]
            elif "group" in part.cells:
                raise InputError(f"{place}: there is no group {name!r}{suggest(name, groups)}")
            else:
                some_links, some_nodes = part.find(sites, self.file)
                kept = [links.setdefault(link, means) for link in some_links]
                kept += [nodes.setdefault(node, means) for node in some_nodes]
            if any(above != means for above in kept):
                raise InputError(f"{place}: it has other values above")
        return Rates(tuple(links.items()), tuple(nodes.items()), tuple(of_groups.items()))


def _table(source: Source, kind: str, needed: set[str], wanted: str) -> Table:
    def accepts(names: set[str]) -> bool:
        return (has_part(names) or (kind == "rates" and "group" in names)) and needed <= names

    return Table(source.sheet_of(kind) or source, COLUMNS[kind], accepts, f"the columns {wanted}")


def _means(table: Table) -> list[Means]:
    rows = table.amounts(MEANS)
    for (line, _), means in zip(table.rows, rows, strict=True):
        _check_amounts(table.source, line, means)
        if means.get("mtbf", 1) < 1e-12:
            raise table.source.error(line, "mtbf must be above 0")
    return rows


def _part(source: Source, line: int, row: dict[str, str]) -> Part:
    cells = {name: cell for name, cell in row.items() if name in PARTS}
    if not cells or ("source" in cells) != ("target" in cells):
        raise source.error(line, "name a link, or a source and a target, or a node")
    return Part(line, cells)


def _together(
    parts: list[Part], sites: Sites, file: str
) -> tuple[tuple[LinkName, ...], tuple[str, ...]]:
    found = [part.find(sites, file) for part in parts]
    links = dict.fromkeys(link for some, _ in found for link in some)
    return tuple(links), tuple(dict.fromkeys(node for _, some in found for node in some))


def _check_amounts(source: Source, line: int, amounts: dict[str, float]) -> None:
    for name, amount in amounts.items():
        if not 0 <= amount <= LARGEST:
            raise source.error(line, f"{name} must be from 0 to {LARGEST:g}, got {amount:g}")


def _hours(table: Table, order: str | None) -> list[dict[str, float]]:
    """Dates as hours since the first start."""
    source, rows = table.source, table.amounts(("duration",))
    for (line, row), when in zip(table.rows, rows, strict=True):
        if not table.stated:
            when.clear()
        if "start" not in row or not ("end" in row or when):
            cause = "with dates, give start and end: a duration has no unit unless you write one"
            raise source.error(line, cause)
    texts: dict[tuple[int, str], str] = {
        (n, key): row[key] for n, row in table.rows for key in ("start", "end") if key in row
    }
    dates = read_dates(texts, order, source)
    first = min(date for (_, key), date in dates.items() if key == "start")
    for (line, _), when in zip(table.rows, rows, strict=True):
        if dates.get((line, "end"), start := dates[line, "start"]) < start:
            raise source.error(line, "it ends before it starts")
        for key in ("start", "end"):
            if (line, key) in dates:
                when[key] = (dates[line, key] - first).total_seconds() / 3600
    source.notes.append(f"log dates read as hours since {first:%Y-%m-%d %H:%M}: {len(rows):,}")
    table.stated["time"] = {parse_unit("h", "time")}
    return rows
