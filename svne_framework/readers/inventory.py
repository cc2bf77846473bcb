"""What inventories such as NetBox and Nautobot add to a table: statuses, and rates in kbit/s."""

from collections import Counter

from ..model.errors import InputError
from ..model.notes import Note, counted
from .amounts import header_unit
from .columns import INVENTORY_ENDS, LINK_COLUMNS, YES_OR_NO_STATUS, has_ends
from .headers import Columns, header_of, role_of
from .source import Source
from .spellings import plain_key, unit_role
from .status import is_in_service
from .table import Table
from .table_numbers import NamedRow


def _port_speeds(side: str) -> tuple[str, ...]:
    terminations = (f"termination{side}", f"circuittermination{side}", f"side{side}", side)
    return (*(f"{termination}portspeed" for termination in terminations), f"portspeed{side}")


RATE_COLUMNS = {
    "commit rate": ("commitrate", "committedrate", "cir"),
    "port speed": ("portspeed", *_port_speeds("a")),
    "port speed z": _port_speeds("z"),
}
# What Nautobot writes for a field without a value.
NO_VALUE = ("NULL", "NoObject", "None", "—")


def link_columns(source: Source) -> Columns:
    """Return the columns of a table of links: with an inventory's rates, if those are its capacity.

    A rate is taken only where its unit is known, which is from its header or from the table being
    an inventory's export.
    """
    chosen = source.columns.chosen
    found = header_of(source.head, LINK_COLUMNS, has_ends, chosen)
    if found is None:
        return LINK_COLUMNS
    _, _, headers = found
    if any(role_of(header, LINK_COLUMNS, chosen) == "bandwidth" for header in headers):
        return LINK_COLUMNS
    rates = [header for header in headers if role_of(header, RATE_COLUMNS, {})]
    if _is_export(headers) or all(map(_has_unit, rates)):
        return {**LINK_COLUMNS, **RATE_COLUMNS}
    return LINK_COLUMNS


def tidy_export(table: Table) -> None:
    """Give an inventory's rates their unit, and leave out its circuits that lack an end."""
    if not _is_export(list(table.headers.values())):
        return
    source = table.source
    for name, header in table.headers.items():
        if role_of(header, RATE_COLUMNS, {}) and not _has_unit(header):
            if unit_role(name) in table.headers:
                continue
            table.headers[name] = f"{header} (kbit/s)"
            taken = "taken as kbit/s, as NetBox and Nautobot export it"
            what = f"{header!r} in {source.label}"
            source.notes.append(Note(f"{what} {taken}", f"The column {what} is {taken}."))
    rows = [
        (line, {name: cell for name, cell in row.items() if cell not in NO_VALUE})
        for line, row in table.rows
    ]
    table.rows = [(line, row) for line, row in rows if has_ends(set(row))]
    source.notes += counted(
        len(rows) - len(table.rows),
        "circuit",
        f"circuits of {source.label} without a site at both ends, left out",
        f"Reading leaves out {{}} of {source.label} without a site at both ends.",
    )


def with_capacity(amounts: dict[str, float]) -> dict[str, float]:
    """Return a row's amounts with the least of its commit rate and port speeds as its bandwidth."""
    rates = [amount for name, amount in amounts.items() if name in RATE_COLUMNS]
    if not rates:
        return amounts
    others = {name: amount for name, amount in amounts.items() if name not in RATE_COLUMNS}
    # A commit rate of 0 means that there is no commitment.
    return others | {"bandwidth": min(filter(None, rates), default=0.0)}


def leave_out_of_service(table: Table, noun: str) -> list[NamedRow]:
    """Take the rows that are not in service out of a table, with a note.

    Args:
        table: A table that may have a column `status`.
        noun: What a row is, such as `circuit`.

    Returns:
        The rows that were taken out.

    Raises:
        InputError: If a status is unknown.
    """
    if "status" not in table.headers or not any("status" in row for _, row in table.rows):
        return []
    source = table.source
    meanings: dict[str, bool] = {}
    for line, row in table.rows:
        status = row.get("status", "")
        if status not in meanings:
            meanings[status] = _meaning(table, line, status)
    left_out = [(line, row) for line, row in table.rows if not meanings[row.get("status", "")]]
    table.rows = [(line, row) for line, row in table.rows if meanings[row.get("status", "")]]

    by_status = Counter(row["status"] for _, row in left_out)
    listed = ", ".join(f"{number:,} {status}" for status, number in by_status.items())
    source.notes += counted(
        len(left_out),
        noun,
        f"{noun}s of {source.label} not in service, left out ({listed})",
        f"Reading leaves out {{}} of {source.label} as not in service ({listed}).",
    )
    source.notes += counted(
        sum("status" not in row for _, row in table.rows),
        noun,
        f"{noun}s of {source.label} without a status, taken as in service",
        f"Reading takes {{}} of {source.label} without a status as in service.",
    )
    return left_out


def _meaning(table: Table, line: int, status: str) -> bool:
    header = table.headers["status"]
    if not status and plain_key(header) in YES_OR_NO_STATUS:
        raise table.source.error(line, f"{header!r} is empty; write yes or no")
    try:
        return is_in_service(status, table.source.columns)
    except InputError as error:
        advice = f'or dismiss the column with --column "ignore={header}"'
        raise table.source.error(line, f"{error}, {advice}") from None


def refuse_export_without_sites(source: Source) -> None:
    """Raise InputError if a table is an inventory's list of circuits that does not name sites."""
    columns = {"circuit": ("cid", "circuitid"), "provider": ("provider", "providername")}
    if header_of(source.head, columns, {*columns}.issubset, {}):
        raise source.error(
            None,
            "it seems to be a list of circuits from NetBox or Nautobot without their sites; export "
            "it with the columns Side A and Side Z, or with the location of each termination, or "
            "name such columns with --column source=NAME --column target=NAME",
        )


def _is_export(headers: list[str]) -> bool:
    """Tell whether the headers are those of a list of circuits from NetBox or Nautobot."""
    keys = set(map(plain_key, headers))
    has_sides = all(not keys.isdisjoint(spellings) for spellings in INVENTORY_ENDS.values())
    return has_sides or {"cid", "commitrate"} <= keys


def _has_unit(header: str) -> bool:
    try:
        return header_unit(header, "bandwidth") is not None
    except InputError:
        return True  # one that is not understood, which reading the column reports
