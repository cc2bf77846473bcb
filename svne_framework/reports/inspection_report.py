"""The report of what a file holds."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.table import Table

from ..model.notes import IdleSetting
from .numbers import amount, count
from .terminal import heading, literal, new_table

MOST_BRIDGES_NAMED = 6


def inspection_report(found: dict[str, Any]) -> list[RenderableType]:
    """Lay out what `inspect` has `found`: its figures, then its warnings, then its notes."""
    table = new_table("", "")
    for label, text in _figures(found):
        table.add_row(label, literal(text))
    idle = [IdleSetting(key, cause) for key, cause in found["idle_settings"].items()]
    unread = [entry["note"] for entry in found["unread"]]
    notes = [note for note in found["notes"] if note not in idle and note not in unread]
    _add_lines(table, "No effect", [*idle], "yellow")
    _add_lines(table, "In doubt", unread, "yellow")
    _add_lines(table, "Notes", notes)
    return [heading(found["file"], [found["format"]]), table]


def _add_lines(table: Table, label: str, lines: list[str], style: str = "") -> None:
    for position, line in enumerate(lines):
        table.add_row(label if position == 0 else "", literal(line, style))


def _figures(found: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the label and the text of each row of figures."""
    units = {key: f" {unit}" for key, unit in found["units"].items() if unit}
    yield "Size", _size(found)
    for label in ("Degree", "CPU", "Bandwidth", "Delay"):
        if spread := found[label.lower()]:
            low, mean, high = map(amount, spread.values())
            yield label, f"{low} to {high}{units.get(label.lower(), '')}, mean {mean}"
    if found["demands"]:
        traffic = amount(found["traffic"]) + units.get("bandwidth", "")
        yield "Traffic", f"{traffic} in {count(found['demands'], 'demand')}"
    if matrices := found.get("matrices"):
        busiest = max(matrices, key=lambda matrix: matrix["traffic"])
        span = f"{len(matrices):,} matrices, from {matrices[0]['name']} to {matrices[-1]['name']}"
        yield "Series", f"{span}; the traffic above is that of {busiest['name']}"
    if with_metric := found["links_with_metric"]:
        yield "IGP metrics", f"on {with_metric:,} of {count(found['circuits'], 'circuit')}"
    if found["resources"]:
        yield "Resources", ", ".join(found["resources"])
    if found["located_nodes"]:
        yield "Coordinates", f"{found['coordinates']}, on {count(found['located_nodes'], 'node')}"
    else:
        yield "Coordinates", "none"
    yield "Bridges", _bridges(found["bridge_names"])


def _size(found: dict[str, Any]) -> str:
    links = count(found["links"], "link")
    if found["circuits"] > found["links"]:
        links += f" in {count(found['circuits'], 'circuit')}"
    sizes = [
        count(found["nodes"], "node"),
        links,
        count(found["components"], "component"),
        count(found["requests"], "request"),
        count(found["failures"], "failure"),
    ]
    if found["groups"]:
        sizes.append(count(found["groups"], "risk group"))
    return ", ".join(sizes)


def _bridges(names: list[str]) -> str:
    if not names:
        return "none"
    listed = ", ".join(names[:MOST_BRIDGES_NAMED])
    if len(names) > MOST_BRIDGES_NAMED:
        listed += ", …"
    return f"{len(names):,}, which no policy can protect: {listed}"
