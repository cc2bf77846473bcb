"""The report of what is installed."""

import json
from typing import Any

from rich.console import RenderableType
from rich.table import Table

from ..registry import ROLES
from .terminal import literal


def plugins_report(listing: dict[str, list[dict[str, Any]]]) -> list[RenderableType]:
    """A table a hook, each strategy with its options; then what is broken or switched off."""
    parts: list[RenderableType] = []
    for hook in ROLES:
        table = _table(hook.removeprefix("svne_").replace("_", " ").capitalize())
        for entry in listing[hook]:
            about = literal(entry["description"])
            origin = f"{entry['distribution']} {entry['version']}"
            about.append("\n").append_text(
                literal("; ".join(filter(None, (origin, entry["citation"]))), "dim")
            )
            for key, option in entry["options"].items():
                default = json.dumps(option["default"], default=str).strip('"')
                about.append("\n").append_text(literal(f"{entry['name']}.{key}={default}", "green"))
                about.append_text(literal(f" ({option['type']}) {option['help']}"))
            table.add_row(literal(entry["name"], "cyan"), about)
        if table.rows:
            parts.append(table)
    for kind, style in (("broken", "red"), ("disabled", "yellow")):
        table = _table(f"{kind.capitalize()} plugins")
        for fault in listing[kind]:
            table.add_row(
                literal(fault["plugin"], style),
                literal(f"{fault['distribution']}: {fault['cause']}"),
            )
        if table.rows:
            parts.append(table)
    return parts


def _table(title: str) -> Table:
    table = Table(title=literal(title, "bold"), title_justify="left", box=None, show_header=False)
    table.add_column(min_width=14, overflow="fold")
    table.add_column(overflow="fold")
    return table
