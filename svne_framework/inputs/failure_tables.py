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
from ..readers.columns import COLUMNS, DOMAIN, has_part
from ..readers.group_columns import groups_of_members
from ..readers.names import Names
from .dates import DATE, read_dates
from .failure_parts import PARTS, Part, together
from .rates import Means, Rates
from .sites import Sites

MEANS = ("mtbf", "mttr")
# Hours by which a duration that was worked out from two dates may have been rounded.
ROUNDING = 0.051
# A spreadsheet counts days from 1900: these are the years 1995 and 2050.
SERIAL_DAYS = 34_700, 54_800


class FailureLog(NamedTuple):
    """Outages that happened.

    Attributes:
        file: What errors call the table.
        outages: The start and the duration of each, and what failed.
        stated: By dimension, the units that the table used.
    """

    file: str
    outages: list[tuple[float, float, list[Part]]]
    stated: Stated

    @classmethod
    def read(cls, source: Source, order: str | None = None) -> "FailureLog":
        """Read a log, in which rows with the same start and end are one failure.

        Args:
            source: The table, or a workbook that has it.
            order: `day-first` or `month-first`, for dates that do not show which is first.

        Raises:
            InputError: If a column is missing or a row is wrong.
        """
        table = _table(source, "log", {"start"}, "start, end or duration, and link or node")
        source = table.source
        within_limit(len(table.rows), "failures", source.name)
        has_dates = any(DATE.search(row.get("start", "")) for _, row in table.rows[:1])
        times = _hours(table, order) if has_dates else table.amounts(("start", "end", "duration"))
        outages: dict[tuple[float, float], list[Part]] = {}
        for (line, row), when in zip(table.rows, times, strict=True):
            duration = _duration(source, line, when, has_dates)
            outages.setdefault((when["start"], duration), []).append(Part.of_row(source, line, row))

        may_be_days = all(SERIAL_DAYS[0] < start < SERIAL_DAYS[1] for start, _ in outages)
        if outages and may_be_days and not (has_dates or table.stated):
            source.notes.append(
                "log times that may be a spreadsheet's day numbers, read as they stand (if so, "
                f"format them as dates, or name the columns 'start (days)'): {len(table.rows):,}"
            )
        if merged := len(table.rows) - len(outages):
            source.notes.append(f"log rows joined to a failure of the same times: {merged:,}")
        in_order = [(*when, parts) for when, parts in sorted(outages.items())]
        return cls(source.name, in_order, table.stated)

    def failures(self, sites: Sites) -> tuple[Failure, ...]:
        """Return the log's failures on the network of these `sites`, or raise InputError."""
        return tuple(
            _failure(start, duration, parts, sites, self.file)
            for start, duration, parts in self.outages
        )


class RiskGroups(NamedTuple):
    """Links and nodes that fail together.

    Attributes:
        file: What errors call the table.
        members: The members of each group, by its name.
        means: The `mtbf` and `mttr` of the groups that have any.
        stated: By dimension, the units that the table used.
    """

    file: str
    members: dict[str, list[Part]]
    means: dict[str, Means]
    stated: Stated

    @classmethod
    def read(cls, source: Source) -> "RiskGroups":
        """Read a table in which each row puts some members into some groups.

        Raises:
            InputError: If a column is missing, a row is wrong, or there is no group.
        """
        table = _table(source, "groups", {"group"}, "group, and link or node")
        source = table.source
        members: dict[str, list[Part]] = {}
        means: dict[str, Means] = {}
        rows = zip(table.rows, groups_of_members(table), _means(table), strict=True)
        for (line, row), groups, own_means in rows:
            for group in groups:
                members.setdefault(group, []).append(Part.of_row(source, line, row))
                if own_means and means.setdefault(group, own_means) != own_means:
                    raise source.error(line, "this group has other values above")
        if not members:
            raise source.error(None, "it lists no group")
        return cls(source.name, members, means, table.stated)

    def failures(self, sites: Sites) -> dict[str, Failure]:
        """Return each group as a failure whose times are yet to be set, or raise InputError."""
        return {
            name: _failure(0, 0, parts, sites, self.file) for name, parts in self.members.items()
        }


class RateTable(NamedTuple):
    """The mean times between failures and to repair of links, nodes and groups.

    Attributes:
        file: What errors call the table.
        rows: What each row names, and its `mtbf` and `mttr`.
        stated: By dimension, the units that the table used.
    """

    file: str
    rows: list[tuple[Part, Means]]
    stated: Stated

    @classmethod
    def read(cls, source: Source) -> "RateTable":
        """Read a table of rates, in which either mean may be left out or empty.

        Raises:
            InputError: If a row is wrong, or no row has either mean.
        """
        table = _table(source, "rates", set(), "link, node or group")
        rows = []
        for (line, row), means in zip(table.rows, _means(table), strict=True):
            is_group = "group" in row and row.keys().isdisjoint(PARTS)
            part = Part(line, row) if is_group else Part.of_row(table.source, line, row)
            rows.append((part, means))
        if not any(means for _, means in rows):
            raise source.error(None, "it has no mtbf and no mttr")
        return cls(table.source.name, rows, table.stated)

    def rates(self, sites: Sites, groups: Collection[str]) -> Rates:
        """Return the rates on the network of these `sites` and `groups`.

        Raises:
            InputError: If a row names what the network lacks, or contradicts a row above.
        """
        of_links: dict[LinkName, Means] = {}
        of_nodes: dict[str, Means] = {}
        of_groups: dict[str, Means] = {}
        names = Names(groups)
        for part, means in self.rows:
            place = f"{self.file}, line {part.line}"
            name = part.cells.get("group") or part.cells.get("part", "")
            group = names.spelling(name)
            if group in groups and not sites.matches(part.cells.get("part", "")):
                kept = [of_groups.setdefault(group, means)]
            elif "group" in part.cells:
                raise InputError(f"{place}: there is no group {name!r}{suggest(name, groups)}")
            else:
                links, nodes = part.find(sites, self.file)
                kept = [of_links.setdefault(link, means) for link in links]
                kept += [of_nodes.setdefault(node, means) for node in nodes]
            if any(above != means for above in kept):
                raise InputError(f"{place}: it has other values above")
        return Rates(tuple(of_links.items()), tuple(of_nodes.items()), tuple(of_groups.items()))


def _table(source: Source, kind: str, needed: set[str], wanted: str) -> Table:
    def accepts(names: set[str]) -> bool:
        names_something = has_part(names) or (kind == "rates" and "group" in names)
        return (names_something or "domain" in names) and needed <= names

    columns = {**COLUMNS[kind], "domain": DOMAIN} if kind == "log" else COLUMNS[kind]
    return Table(source.sheet_of(kind) or source, columns, accepts, f"the columns {wanted}")


def _means(table: Table) -> list[Means]:
    rows = table.amounts(MEANS)
    for (line, _), means in zip(table.rows, rows, strict=True):
        _check_amounts(table.source, line, means)
        if means.get("mtbf", 1) < 1e-12:
            raise table.source.error(line, "mtbf must be above 0")
    return rows


def _failure(start: float, duration: float, parts: list[Part], sites: Sites, file: str) -> Failure:
    links, nodes = together(part.find(sites, file) for part in parts)
    return Failure(start, duration, links, nodes)


def _duration(source: Source, line: int, when: dict[str, float], has_dates: bool) -> float:
    """Return how long a row's failure lasts, from its end, its duration or both."""
    _check_amounts(source, line, when)
    if "start" not in when or len(when) < 2:
        raise source.error(line, "a failure needs a start, and an end or a duration")
    duration = when["end"] - when["start"] if "end" in when else when["duration"]
    if duration < 0:
        raise source.error(line, "it ends before it starts")
    tolerance = 1e-6 * max(1.0, duration)
    if has_dates:
        tolerance = max(tolerance, ROUNDING)
    if abs(when.get("duration", duration) - duration) > tolerance:
        raise source.error(line, "its end and its duration disagree")
    return duration


def _check_amounts(source: Source, line: int, amounts: dict[str, float]) -> None:
    for name, amount in amounts.items():
        if not 0 <= amount <= LARGEST:
            raise source.error(line, f"{name} must be from 0 to {LARGEST:g}, got {amount:g}")


def _hours(table: Table, order: str | None) -> list[dict[str, float]]:
    """Return each row's times, with its dates as hours since the first start."""
    source = table.source
    rows = table.amounts(("duration",))
    for (line, row), when in zip(table.rows, rows, strict=True):
        if not table.stated:
            when.clear()
        if "start" not in row or not ("end" in row or when):
            cause = "with dates, give start and end: a duration has no unit unless you write one"
            raise source.error(line, cause)
    texts: dict[tuple[int, str], str] = {
        (line, key): row[key] for line, row in table.rows for key in ("start", "end") if key in row
    }
    dates = read_dates(texts, order, source)
    first = min(date for (_, key), date in dates.items() if key == "start")
    for (line, _), when in zip(table.rows, rows, strict=True):
        start = dates[line, "start"]
        if dates.get((line, "end"), start) < start:
            raise source.error(line, "it ends before it starts")
        for key in ("start", "end"):
            if (line, key) in dates:
                when[key] = (dates[line, key] - first).total_seconds() / 3600
    source.notes.append(f"log dates read as hours since {first:%Y-%m-%d %H:%M}: {len(rows):,}")
    table.stated["time"] = {parse_unit("h", "time")}
    return rows
