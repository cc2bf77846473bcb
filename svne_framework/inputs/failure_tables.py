"""CSV tables about failures: a log to replay, shared-risk groups, and rates by link.

Each is read into plain values, whose names are looked up once the substrate is known.
"""

import re
from datetime import UTC, datetime
from typing import NamedTuple

from ..model import Failure
from ..model.limits import within_limit
from ..model.values import LARGEST
from ..readers import SPELLINGS, Source, Table
from ..readers.table import Columns
from .sites import Pair, Sites

LINK_COLUMNS = {"link": ("link", "span", "edge")} | {n: SPELLINGS[n] for n in ("source", "target")}
PART_COLUMNS = LINK_COLUMNS | {"node": ("node", "site"), "part": ("linkornode", "element")}
LOG_COLUMNS = PART_COLUMNS | {
    "start": ("start", "starttime", "time", "begin", "down"),
    "end": ("end", "endtime", "stop", "up"),
    "duration": ("duration",),
}
DATE = re.compile(r"\d+([-/.])\d+\1\d+|\d:\d\d")


class Part(NamedTuple):
    """A row's link or node, as it was written."""

    line: int
    cells: dict[str, str]

    def find(self, sites: Sites, file: str) -> tuple[list[Pair], list[str]]:
        """Its links and its nodes."""
        place, cells = f"{file}, line {self.line}", dict(self.cells)
        if "part" in cells:
            cells["node" if sites.matches(cells["part"]) else "link"] = cells["part"]
        links = [sites.written_link(cells["link"], place)] if "link" in cells else []
        if "source" in cells:
            links = [sites.link((cells["source"], cells["target"]), place)]
        return links, [sites.node(cells["node"], place)] if "node" in cells else []


class FailureLog(NamedTuple):
    """Outages that happened, by start and duration."""

    file: str
    outages: list[tuple[float, float, list[Part]]]

    @classmethod
    def read(cls, source: Source) -> "FailureLog":
        """Rows with the same start and end are one failure."""
        table = _table(source, LOG_COLUMNS, {"start"}, "start, end or duration, and link or node")
        within_limit(len(table.rows), "failures", source.name)
        dated = any(DATE.search(row.get("start", "")) for _, row in table.rows[:1])
        times = _hours(table) if dated else table.numbers(("start", "end", "duration"))
        outages: dict[tuple[float, float], list[Part]] = {}
        for (line, row), when in zip(table.rows, times, strict=True):
            _check_amounts(source, line, when)
            if "start" not in when or len(when) < 2:
                raise source.error(line, "a failure needs a start, and an end or a duration")
            duration = when["end"] - when["start"] if "end" in when else when["duration"]
            if duration < 0:
                raise source.error(line, "it ends before it starts")
            if abs(when.get("duration", duration) - duration) > 1e-6 * max(1.0, duration):
                raise source.error(line, "its end and its duration disagree")
            outages.setdefault((when["start"], duration), []).append(_part(source, line, row))
        if merged := len(table.rows) - len(outages):
            source.notes.append(f"log rows joined to a failure of the same times: {merged:,}")
        return cls(source.name, [(*when, parts) for when, parts in sorted(outages.items())])

    def failures(self, sites: Sites) -> tuple[Failure, ...]:
        """The log on this substrate."""
        return tuple(Failure(*o[:2], *_together(o[2], sites, self.file)) for o in self.outages)


class RiskGroups(NamedTuple):
    """Links and nodes that fail together, by the group's name."""

    file: str
    members: dict[str, list[Part]]

    @classmethod
    def read(cls, source: Source) -> "RiskGroups":
        """A row for each member."""
        columns = PART_COLUMNS | {"group": ("group", "srlg", "riskgroup", "duct")}
        members: dict[str, list[Part]] = {}
        for line, row in _table(source, columns, {"group"}, "group, and link or node").rows:
            if "group" not in row:
                raise source.error(line, "the group is empty")
            members.setdefault(row["group"], []).append(_part(source, line, row))
        if not members:
            raise source.error(None, "it lists no group")
        return cls(source.name, members)

    def failures(self, sites: Sites) -> dict[str, Failure]:
        """Each group as a failure, whose times are yet to be set."""
        return {
            name: Failure(0, 0, *_together(parts, sites, self.file))
            for name, parts in self.members.items()
        }


class LinkRates(NamedTuple):
    """Each listed link's `mtbf` and `mttr`: its mean times between failures, and to repair."""

    file: str
    rows: list[tuple[Part, dict[str, float]]]

    @classmethod
    def read(cls, source: Source) -> "LinkRates":
        """Either may be left out, or empty."""
        columns = LINK_COLUMNS | {"mtbf": ("mtbf", "mttf"), "mttr": ("mttr", "repairtime")}
        table, rows = _table(source, columns, set(), "link, or source and target"), []
        for (line, row), means in zip(table.rows, table.numbers(("mtbf", "mttr")), strict=True):
            _check_amounts(source, line, means)
            if means.get("mtbf", 1) < 1e-12:
                raise source.error(line, "mtbf must be above 0")
            rows.append((_part(source, line, row), means))
        if not any(means for _, means in rows):
            raise source.error(None, "it has no mtbf and no mttr")
        return cls(source.name, rows)

    def by_link(self, sites: Sites) -> dict[Pair, dict[str, float]]:
        """The table on this substrate."""
        found: dict[Pair, dict[str, float]] = {}
        for part, means in self.rows:
            (link,), _ = part.find(sites, self.file)
            if found.setdefault(link, means) != means:
                raise Source(self.file).error(part.line, "this link has other values above")
        return found


def _table(source: Source, columns: Columns, needed: set[str], wanted: str) -> Table:
    def accepts(names: set[str]) -> bool:
        has_part = bool(names & {"link", "node", "part"}) or {"source", "target"} <= names
        return has_part and needed <= names

    return Table(source, columns, accepts, f"the columns {wanted}")


def _part(source: Source, line: int, row: dict[str, str]) -> Part:
    cells = {name: cell for name, cell in row.items() if name in PART_COLUMNS}
    if {"source", "target"} <= cells.keys():
        cells.pop("link", None)  # beside its ends, a link's own cell is only a label
    elif not cells or cells.keys() & {"source", "target"}:
        raise source.error(line, "name a link, or a source and a target, or a node")
    return Part(line, cells)


def _together(
    parts: list[Part], sites: Sites, file: str
) -> tuple[tuple[Pair, ...], tuple[str, ...]]:
    found = [part.find(sites, file) for part in parts]
    links = dict.fromkeys(link for some, _ in found for link in some)
    return tuple(links), tuple(dict.fromkeys(node for _, some in found for node in some))


def _check_amounts(source: Source, line: int, amounts: dict[str, float]) -> None:
    for name, amount in amounts.items():
        if not 0 <= amount <= LARGEST:
            raise source.error(line, f"{name} must be from 0 to {LARGEST:g}, got {amount:g}")


def _date(text: str) -> datetime:
    """ISO 8601, and the two other orders that mean one thing: 2025/03/31 and 31.03.2025."""
    text = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text)
    return datetime.fromisoformat(re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", text))


def _hours(table: Table) -> list[dict[str, float]]:
    """Dates as hours since the first start. One without a time zone counts as UTC."""
    source, dates = table.source, []
    for line, row in table.rows:
        if "start" not in row or "end" not in row:
            raise source.error(line, "with dates, give start and end: a duration has no unit")
        try:
            when = {name: _date(row[name]) for name in ("start", "end")}
        except ValueError as error:
            raise source.error(line, f"write dates as 2025-03-31 14:05 ({error})") from None
        dates.append({name: d if d.tzinfo else d.replace(tzinfo=UTC) for name, d in when.items()})
        if dates[-1]["end"] < dates[-1]["start"]:
            raise source.error(line, "it ends before it starts")
    first = min(when["start"] for when in dates)
    source.notes.append(f"log dates read as hours since {first:%Y-%m-%d %H:%M}: {len(dates):,}")
    return [{k: (d - first).total_seconds() / 3600 for k, d in when.items()} for when in dates]
