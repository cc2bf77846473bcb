"""Lays out the report of `svne list-plugins`."""

import json
from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from ..registry import ROLES
from .terminal import literal


def plugins_report(listing: dict[str, list[dict[str, Any]]]) -> list[RenderableType]:
    """Lay out a catalogue's `listing`: a table for each hook, then what is broken or disabled."""
    tables = [_hook_table(hook, listing[hook]) for hook in ROLES]
    tables.append(_fault_table("Broken plugins", listing["broken"], "red"))
    tables.append(_fault_table("Disabled plugins", listing["disabled"], "yellow"))
    return [table for table in tables if table.rows]


def _hook_table(hook: str, entries: list[dict[str, Any]]) -> Table:
    title = hook.removeprefix("svne_").replace("_", " ").capitalize()
    table = _empty_table(title)
    for entry in entries:
        table.add_row(literal(entry["name"], "cyan"), _about(entry))
    return table


def _about(entry: dict[str, Any]) -> Text:
    """Describe an entry: what it does, where it comes from, and a line for each option."""
    origin = f"{entry['distribution']} {entry['version']}"
    if entry["citation"]:
        origin += f"; {entry['citation']}"
    text = literal(entry["description"])
    text.append("\n")
    text.append_text(literal(origin, "dim"))
    for key, option in entry["options"].items():
        default = json.dumps(option["default"], default=str).strip('"')
        text.append("\n")
        text.append_text(literal(f"{entry['name']}.{key}={default}", "green"))
        text.append_text(literal(f" ({option['type']}) {option['help']}"))
    return text


def _fault_table(title: str, faults: list[dict[str, Any]], style: str) -> Table:
    table = _empty_table(title)
    for fault in faults:
        cause = f"{fault['distribution']}: {fault['cause']}"
        table.add_row(literal(fault["plugin"], style), literal(cause))
    return table


def _empty_table(title: str) -> Table:
    table = Table(title=literal(title, "bold"), title_justify="left", box=None, show_header=False)
    table.add_column(min_width=14, overflow="fold")
    table.add_column(overflow="fold")
    return table
