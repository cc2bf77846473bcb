"""Lays out the report of `svne inspect`."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.table import Table

from ..model.notes import IdleSetting
from .numbers import amount, count
from .terminal import heading, literal, new_table

MOST_BRIDGES_NAMED = 6
MOST_DOMAINS_NAMED = 6


def inspection_report(facts: dict[str, Any]) -> list[RenderableType]:
    """Lay out the `facts` of one file: its figures, then its warnings, then its notes."""
    table = new_table("", "")
    for label, text in _figures(facts):
        table.add_row(label, literal(text))
    idle = [IdleSetting(key, cause) for key, cause in facts["idle_settings"].items()]
    unread = [entry["note"] for entry in facts["unread"]]
    notes = [note for note in facts["notes"] if note not in idle and note not in unread]
    _add_lines(table, "No effect", [*idle], "yellow")
    _add_lines(table, "In doubt", unread, "yellow")
    _add_lines(table, "Notes", notes)
    return [heading(facts["file"], [facts["format"]]), table]


def _add_lines(table: Table, label: str, lines: list[str], style: str = "") -> None:
    for position, line in enumerate(lines):
        table.add_row(label if position == 0 else "", literal(line, style))


def _figures(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the label and the text of each row of figures."""
    units = {key: f" {unit}" for key, unit in facts["units"].items() if unit}
    yield "Size", _size(facts)
    for label in ("Degree", "CPU", "Bandwidth", "Delay"):
        if spread := facts[label.lower()]:
            low, mean, high = map(amount, spread.values())
            yield label, f"{low} to {high}{units.get(label.lower(), '')}, mean {mean}"
    if facts["demands"]:
        traffic = amount(facts["traffic"]) + units.get("bandwidth", "")
        yield "Traffic", f"{traffic} in {count(facts['demands'], 'demand')}"
    if matrices := facts.get("matrices"):
        busiest = max(matrices, key=lambda matrix: matrix["traffic"])
        span = f"{len(matrices):,} matrices, from {matrices[0]['name']} to {matrices[-1]['name']}"
        yield "Series", f"{span}; the traffic above is that of {busiest['name']}"
    if with_metric := facts["links_with_metric"]:
        yield "IGP metrics", f"on {with_metric:,} of {count(facts['circuits'], 'circuit')}"
    if "domains" in facts:
        yield "Domains", _domains(facts["domains"], facts["peering_links"])
    if facts["resources"]:
        yield "Resources", ", ".join(facts["resources"])
    if facts["located_nodes"]:
        yield "Coordinates", f"{facts['coordinates']}, on {count(facts['located_nodes'], 'node')}"
    else:
        yield "Coordinates", "none"
    yield "Bridges", _bridges(facts["bridge_names"])


def _size(facts: dict[str, Any]) -> str:
    links = count(facts["links"], "link")
    if facts["circuits"] > facts["links"]:
        links += f" in {count(facts['circuits'], 'circuit')}"
    sizes = [
        count(facts["nodes"], "node"),
        links,
        count(facts["components"], "component"),
        count(facts["requests"], "request"),
        count(facts["failures"], "failure"),
    ]
    if facts["groups"]:
        sizes.append(count(facts["groups"], "risk group"))
    return ", ".join(sizes)


def _domains(sizes: dict[str, int], peering_links: int) -> str:
    names = [f"{name} ({count(size, 'node')})" for name, size in sizes.items()]
    listed = ", ".join(names[:MOST_DOMAINS_NAMED])
    if len(names) > MOST_DOMAINS_NAMED:
        listed += ", …"
    return f"{len(names):,}, with {count(peering_links, 'peering link')}: {listed}"


def _bridges(names: list[str]) -> str:
    if not names:
        return "none"
    listed = ", ".join(names[:MOST_BRIDGES_NAMED])
    if len(names) > MOST_BRIDGES_NAMED:
        listed += ", …"
    return f"{len(names):,}, which no policy can protect: {listed}"
