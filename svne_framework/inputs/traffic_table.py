"""Reads a table of traffic: a row for each demand, a column for each time, or a square matrix."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model import Demand
from ..model.errors import InputError
from ..model.notes import counted
from ..model.values import LARGEST
from ..model.workload import lists_both_directions
from ..readers import Source, Table
from ..readers.amounts import Stated
from ..readers.columns import COLUMNS, TIMES
from ..readers.headers import header_of
from ..readers.square import SquareTable
from ..readers.square_header import SquareHeader, square_header
from ..readers.status import is_in_service
from ..readers.traffic_cells import ERROR_VALUE, TrafficCell, cell_error, read_amounts
from ..readers.wide_series import read_wide_table, time_columns
from .traffic import Traffic

NEEDED = {"source", "target", "bandwidth"}
RANGE = f"must be from 0 to {LARGEST:g}"


class Entry(NamedTuple):
    """A demand of a table, with its line and the name of its matrix. It may lack its amount."""

    line: int
    time: str
    source: str
    target: str
    amount: float | None
    max_delay: float | None = None


def holds_traffic(sheet: Source) -> bool:
    """Tell whether a sheet has the header of a list of demands, or is a square table."""
    return bool(_lists_demands(sheet) or time_columns(sheet) or square_header(sheet.start))


def _lists_demands(source: Source) -> bool:
    chosen = source.columns.chosen
    return header_of(source.head, COLUMNS["traffic"], NEEDED.issubset, chosen) is not None


def read_traffic_table(source: Source) -> list[Traffic]:
    """Read a table of traffic, as a matrix for each time that it has.

    Raises:
        InputError: If it has no header of traffic or no demand, or a cell is wrong.
    """
    if times := time_columns(source):
        return _read_columns_of_times(source, times)
    may_be_square = not source.sheets and not _lists_demands(source)
    if may_be_square and (header := square_header(source.start, any_sites=True)):
        return _read_square(source, header)
    return _read_rows(source)


def _read_square(source: Source, header: SquareHeader) -> list[Traffic]:
    square = SquareTable(source, header)
    cells = [cell for _, _, cell in square.cells]
    amounts, stated = _checked_amounts(cells, header.separator, source)
    entries = [
        Entry(cell.line, "", start, end, amount)
        for (start, end, cell), amount in zip(square.cells, amounts, strict=True)
    ]
    (matrix,) = _matrices(source, entries, stated)
    return [matrix._replace(left_out=tuple(square.left_out))]


def _read_rows(source: Source) -> list[Traffic]:
    wanted = "the columns source, target and bandwidth, nor a square table of sites"
    table = Table(source, COLUMNS["traffic"], NEEDED.issubset, wanted)
    source = table.source
    retired = _remove_rows_out_of_service(table)
    _require_cells(table, NEEDED)
    entries = []
    rows = zip(table.rows, _times(table), _amounts(table, "bandwidth", "max_delay"), strict=True)
    for (line, row), time, amounts in rows:
        amount = amounts.get("bandwidth")
        bound = amounts.get("max_delay")
        entries.append(Entry(line, time, row["source"], row["target"], amount, bound))
    return _matrices(source, entries, table.stated, retired)


def _read_columns_of_times(source: Source, times: dict[int, str]) -> list[Traffic]:
    table, separator, timed_cells = read_wide_table(source, times)
    retired = _remove_rows_out_of_service(table)
    _require_cells(table, {"source", "target"})
    rows = dict(table.rows)
    row_times = dict(zip(rows, _times(table), strict=True))
    bounds = dict(zip(rows, _amounts(table, "max_delay"), strict=True))
    timed_cells = [(time, cell) for time, cell in timed_cells if cell.line in rows]
    amounts, stated = _checked_amounts([cell for _, cell in timed_cells], separator, source)
    entries = []
    for (column_time, cell), amount in zip(timed_cells, amounts, strict=True):
        row = rows[cell.line]
        time = f"{row_times[cell.line]} {column_time}".strip()
        bound = bounds[cell.line].get("max_delay")
        entries.append(Entry(cell.line, time, row["source"], row["target"], amount, bound))
    # The matrices go by the rows' times, and within those from left to right.
    order = [
        f"{row_time} {column_time}".strip()
        for row_time in dict.fromkeys(row_times.values())
        for column_time in times.values()
    ]
    rank = {time: position for position, time in enumerate(order)}
    entries.sort(key=lambda entry: rank[entry.time])
    return _matrices(source, entries, stated | table.stated, retired)


def _checked_amounts(
    cells: Sequence[TrafficCell], separator: str, source: Source
) -> tuple[list[float | None], Stated]:
    amounts, stated = read_amounts(cells, separator, source)
    for cell, amount in zip(cells, amounts, strict=True):
        if amount is not None and not 0 <= amount <= LARGEST:
            raise cell_error(cell, f"traffic {RANGE}, got {amount:g}", source)
    return amounts, stated


def _amounts(table: Table, *quantities: str) -> list[dict[str, float]]:
    """Return these amounts of each row, and refuse an error value and an amount out of range."""
    for line, row in table.rows:
        for quantity in quantities:
            if ERROR_VALUE.match(row.get(quantity, "")):
                cause = f"{table.headers[quantity]!r} holds the error value {row[quantity][:40]!r}"
                raise table.source.error(line, cause)
    rows = table.amounts(quantities)
    for (line, _), amounts in zip(table.rows, rows, strict=True):
        for quantity, amount in amounts.items():
            if not 0 <= amount <= LARGEST:
                what = "traffic" if quantity == "bandwidth" else "a delay bound"
                raise table.source.error(line, f"{what} {RANGE}, got {amount:g}")
    return rows


def _require_cells(table: Table, needed: set[str]) -> None:
    for line, row in table.rows:
        if not row.keys() >= needed:
            raise table.source.error(line, f"the {min(needed - row.keys())} is empty")


def _remove_rows_out_of_service(table: Table) -> list[Demand]:
    """Take the rows that are not in service out of the table, and return them as demands of 0."""
    if "status" not in table.headers:
        return []
    kept = []
    retired = []
    for line, row in table.rows:
        try:
            is_kept = is_in_service(row.get("status", ""), table.source.columns)
        except InputError as error:
            raise table.source.error(line, str(error)) from None
        if is_kept:
            kept.append((line, row))
        else:
            retired.append(Demand(row.get("source", ""), row.get("target", ""), 0.0))
    table.rows[:] = kept
    table.source.notes += counted(
        len(retired),
        "demand",
        "demands that are not in service, left out",
        "The traffic leaves out {} whose status is not in service.",
    )
    return retired


def _matrices(
    source: Source, entries: Sequence[Entry], stated: Stated, retired: Sequence[Demand] = ()
) -> list[Traffic]:
    """Gather the entries by their time. The `retired` demands still show the table's directions."""
    # A dash or `n/a` is an empty cell, which unlike a 0 does not list that direction.
    demands: dict[str, list[Demand]] = {entry.time: [] for entry in entries}
    lines: dict[str, list[int]] = {time: [] for time in demands}
    for line, time, start, end, amount, bound in entries:
        if amount is not None:
            demands[time].append(Demand(start, end, amount, bound))
            lines[time].append(line)
    listed = [demand for matrix in demands.values() for demand in matrix]
    if not listed:
        raise source.error(
            None, "it lists no demand in service" if retired else "it lists no demand"
        )
    source.notes += counted(
        len(entries) - len(listed),
        "cell",
        "demands without an amount, left out",
        "The traffic has no amount in {}, which is not the same as a listed 0.",
    )
    matrices = [
        Traffic(source.name, demands[time], stated, lines[time], name=time)
        for time in demands
        if demands[time]
    ]
    if retired and lists_both_directions([*listed, *retired]) and not lists_both_directions(listed):
        return [matrix._replace(directions="one-way") for matrix in matrices]
    return matrices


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
