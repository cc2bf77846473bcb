"""The report of `svne plan`."""

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.table import Table

from svne_framework.reports import amount, heading, literal, new_table

from .records import Record
from .summary import between

COLOURS = {"yes": "bold green", "no": "bold red", "not shown": "bold yellow"}


def plan_report(record: Record, top: int) -> list[RenderableType]:
    """The answer, then the `top` rows of each table, then what it all rests on."""
    first, *rest = record["summary"]
    unit = f" ({record['units']['bandwidth']})" if record["units"]["bandwidth"] else ""
    answer = [literal(first, COLOURS[record["answers"]["survives"]]), *map(literal, rest)]
    harmful = [f for f in (record["intact"], *record["failures"]) if f["lost"] or f["stranded"]]
    stranded = any(failure["stranded"] for failure in harmful)
    rows = [
        (
            f["name"] + " (not shown)" * (f["carried"] == "not shown"),
            between(f["bound"], f["lost"]),
            *[amount(f["stranded"])] * stranded,
            _first(f["bottleneck"]),
            _first([row["request"] for row in f["requests"]]),
        )
        for f in harmful
    ]
    tables = [
        _table(
            rows,
            top,
            "Failure",
            f">Lost{unit}",
            *[">Stranded"] * stranded,
            "Bottleneck",
            "Who suffers",
        )
    ]
    if upgrade := record.get("upgrade"):
        links, names = record["links"], {site["id"]: site["name"] for site in record["sites"]}
        rows = [
            (
                s["name"],
                "new" if s["new"] else amount(links[s["link"]]["capacity"]),
                amount(s["add"]),
                amount(s["cost"]),
            )
            for s in upgrade["links"]
        ]
        tables.append(_table(rows, top, "To buy", ">Has", f">Add{unit}", ">Cost"))
        km = " km" * (record["coordinates"] == "geographic")
        rows = [
            (
                f["name"],
                amount(f["lost"]),
                _first([_mend(m, names, km) for m in f["mend"]]) or "a quicker or a separate way",
            )
            for f in upgrade["beyond_repair"]
        ]
        tables.append(
            _table(rows, top, "Beyond repair", f">Lost{unit}", "Shortest new link that mends it")
        )
    if "availability" in record:
        after = {row["request"]: row for row in (upgrade or {}).get("availability", ())}
        rows = [
            (
                row["request"],
                between(*row["minutes"]),
                *([between(*after[row["request"]]["minutes"])] if after else []),
                _first(
                    [f"{cause['name']} ({amount(cause['minutes'])})" for cause in _main_causes(row)]
                ),
            )
            for row in sorted(record["availability"], key=lambda row: row["minutes"], reverse=True)
        ]
        tables.append(
            _table(
                rows,
                top,
                "Request",
                ">Minutes down a year",
                *[">Upgraded"] * bool(after),
                "Mostly from",
            )
        )
    gaps = dict.fromkeys(f["gap_cause"] for f in harmful if f["gap_cause"])
    notes = [*(f"Where a loss is a range, {cause}." for cause in gaps), *record["assumptions"]]
    return [
        Group(*answer),
        *(table for table in tables if table.rows),
        Group(
            heading(record["network"], ["what this rests on"]), *(literal(n, "dim") for n in notes)
        ),
    ]


def _main_causes(row: Record) -> list[Record]:
    return [cause for cause in row["causes"] if cause["minutes"] >= row["minutes"][0] / 10] or row[
        "causes"
    ]


def _mend(link: Record, names: dict[str, str], unit: str) -> str:
    length = "" if link["length"] is None else f" ({amount(link['length'])}{unit})"
    return f"{names[link['source']]}–{names[link['target']]}{length}"


def _first(names: Sequence[str], most: int = 2) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def _table(rows: Sequence[Sequence[str]], top: int, *headers: str) -> Table:
    table = new_table(*headers)
    for row in rows[:top]:
        table.add_row(*map(literal, row))
    if rows[top:]:
        table.add_row(f"… and {len(rows) - top:,} more", style="dim")
    return table
