"""A table of traffic with a row for each demand, and a column for each hour or day."""

import csv
import io
import re
from copy import copy
from typing import NamedTuple

from ..model.errors import InputError
from .columns import COLUMNS, has_ends
from .headers import TITLE_ROWS, choice_of, header_of, role_of, top_rows
from .source import Source
from .table import Table
from .traffic_cells import UNIT_IN_TEXT, TrafficCell, unit_in_texts, unit_of_cell
from .units import Unit, parse_unit

DAYS = (
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun|week|work)(day)?s?|weekend"
    r"|mo|di|mi|do|fr|sa|so|tu|we|th|su|ma|wo|vr|za|zo|(mon|diens|donners|frei|sams|sonn)tag|mittwoch"
    r"|(maan|dins|woens|donder|vrij|zater|zon)dag|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|lun|mer|jeu|ven|sam|dim|lunes|martes|miércoles|jueves|viernes|sábado|domingo"
)
MONTHS = (
    r"jan(uary?)?|feb(ruary?)?|mar(ch)?|märz?|mrz|apr(il)?|ma[iy]|jun[ei]?|jul[iy]?|aug(ust)?"
    r"|sep(t|tember)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?"
)
PERIODS = (
    r"morning|noon|midday|afternoon|evening|night|midnight|day|daytime|peak|off|offpeak|busy"
    r"|summer|winter|spring|autumn|am|pm"
)
# These words tell a time only beside a number, as in `hour 8`.
COUNTERS = r"h|hr|hour|u|uur|uhr|t|d|w|wk|kw|week|m|month|q|y|fy|year|slot|period|tm|to|utc|cet|z"
AMOUNT_WORDS = r"demands?|traffic|load|volume|amount|bandwidth|bw|value|rate|at|in|on"


class WideTable(NamedTuple):
    """A table whose columns of amounts are each a matrix of a series.

    Attributes:
        table: Its rows, with their ends and whatever else a row of traffic may have.
        separator: What separates its cells.
        cells: Each amount, with its column's header.
    """

    table: Table
    separator: str
    cells: list[tuple[str, TrafficCell]]


def time_columns(source: Source) -> dict[int, str]:
    """Return the header of each column of a series by its position; none if it is no series.

    Columns that `--column bandwidth=NAME` names are the series, in place of all others.
    """
    chosen = source.columns.chosen
    columns = COLUMNS["traffic"]
    found = header_of(source.head, columns, has_ends, chosen)
    named = {}
    times = {}
    for position, header in enumerate(found[2] if found else []):
        choice = choice_of(header, columns, chosen)
        if choice and choice[0] == "bandwidth":
            named[position] = header
        elif choice or source.columns.dismisses(header):
            continue
        elif _names_a_time(header) and role_of(header, columns, {}) in ("", "bandwidth"):
            times[position] = header
    series = named or times
    if not named:
        # Beside `night`, a column `day` holds amounts, and not the rows' days.
        series |= _periods_named_as_time_columns(found[2] if found else [], series)
    return dict(sorted(series.items())) if len(series) > 1 else {}


def _periods_named_as_time_columns(headers: list[str], times: dict[int, str]) -> dict[int, str]:
    opposites = {"day": "night", "weekday": "weekend"}
    names = {header.lower() for header in times.values()}
    return {
        position: header
        for position, header in enumerate(headers)
        if opposites.get(header.lower()) in names
    }


def _names_a_time(header: str) -> bool:
    words = re.findall(r"\d+|[^\W\d_]+", UNIT_IN_TEXT.sub(r"\g<factor>", header).lower())
    words = [word for word in words if not re.fullmatch(AMOUNT_WORDS, word)]
    telling = rf"\d+|{DAYS}|{MONTHS}|{PERIODS}"
    has_time = any(re.fullmatch(telling, word) for word in words)
    return has_time and all(re.fullmatch(f"{telling}|{COUNTERS}", word) for word in words)


def read_wide_table(source: Source, times: dict[int, str]) -> WideTable:
    """Read a table that has these `times`, as `time_columns` found them.

    Raises:
        InputError: If it has a column of traffic without a time too, or a row is wrong.
    """
    chosen = source.columns.chosen
    found = header_of(source.text, COLUMNS["traffic"], has_ends, chosen)
    assert found is not None  # `time_columns` found it
    separator, line, headers = found
    choices = [choice_of(header, COLUMNS["traffic"], chosen) for header in times.values()]
    source.columns.used.update(choice[1:] for choice in choices if choice)
    if not any(choices):
        _refuse_timeless_traffic(source, line, headers, times)

    # Headers such as `traffic (Mon)` and `traffic (Tue)` are one to a table, so each is replaced.
    roles = {position: f"seriescolumn{position}" for position in times}
    renamed = [roles.get(position, header) for position, header in enumerate(headers)]
    columns = {name: words for name, words in COLUMNS["traffic"].items() if name != "bandwidth"}
    columns |= {role: (role,) for role in roles.values()}
    try:
        table = Table(_with_header(source, found, renamed), columns, has_ends, "source and target")
    except InputError as error:
        cause = re.sub(r"seriescolumn(\d+)", lambda role: headers[int(role[1])], str(error))
        raise InputError(cause) from None

    units = _column_units(source, table, found, roles)
    cells = []
    for row_line, row in table.rows:
        for position, role in roles.items():
            if role in row:
                cell = TrafficCell(row_line, position, row[role], units[position])
                cells.append((times[position], cell))
    return WideTable(table, separator, cells)


def _refuse_timeless_traffic(
    source: Source, line: int, headers: list[str], times: dict[int, str]
) -> None:
    """Refuse a column such as `demand` beside the hours: it may be their peak, sum or mean."""
    for position, header in enumerate(headers):
        if position in times or source.columns.dismisses(header):
            continue
        if role_of(header, COLUMNS["traffic"], source.columns.chosen) == "bandwidth":
            first, *_, last = times.values()
            raise source.error(
                line,
                f"it has a column {header!r}, and a series from {first!r} to {last!r}; take the "
                f'series with --column "ignore={header}", or the one column with '
                f'--column "bandwidth={header}"',
            )
    if len(set(times.values())) < len(times):
        raise source.error(line, "two columns are of the same time; give each a header of its own")


def _with_header(source: Source, old: tuple[str, int, list[str]], headers: list[str]) -> Source:
    """Return the source with other headers, in which every row keeps its line."""
    separator, last_line, old_headers = old
    row = io.StringIO()
    one_line = [header.replace("\n", " ") for header in headers]
    csv.writer(row, delimiter=separator, lineterminator="").writerow(one_line)
    line_breaks = sum(header.count("\n") for header in old_headers)
    lines = source.text.split("\n")
    lines[last_line - 1 - line_breaks : last_line] = [*[""] * line_breaks, row.getvalue()]
    renamed = copy(source)
    renamed.text = "\n".join(lines)
    return renamed


def _column_units(
    source: Source, table: Table, found: tuple[str, int, list[str]], roles: dict[int, str]
) -> dict[int, Unit | None]:
    """Return each column's unit: from a row of units, which is removed, its header or a title."""
    separator, line, headers = found
    first_row = table.rows[0][1] if table.rows else {}
    units = {position: unit_of_cell(first_row.get(role, "")) for position, role in roles.items()}
    if any(units.values()) and "source" not in first_row:
        del table.rows[0]
    else:
        units = {position: _unit_of_header(headers[position], source) for position in roles}
    if all(units.values()):
        return units
    above = [
        cells for number, cells in top_rows(source.text, separator, TITLE_ROWS) if number < line
    ]
    titles = [cell for cells in above for cell in cells]
    of_table = unit_in_texts(titles, source) or unit_in_texts([source.sheet or ""], source)
    return {position: unit or of_table for position, unit in units.items()}


def _unit_of_header(header: str, source: Source) -> Unit | None:
    """Return the unit that `--column` gives a header, or else the one that it has itself."""
    choice = choice_of(header, COLUMNS["traffic"], source.columns.chosen)
    if choice and (stated := choice.unit_for(header)):
        try:
            return parse_unit(stated, "bandwidth")
        except InputError as error:
            raise InputError(f"--column {choice.role}={choice.name}: {error}") from None
    return unit_in_texts([header], source)
