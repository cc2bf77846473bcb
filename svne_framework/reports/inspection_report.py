"""The report of what a file holds."""

from typing import Any

from rich.console import RenderableType

from .numbers import amount, count
from .terminal import heading, literal, new_table


def inspection_report(found: dict[str, Any]) -> list[RenderableType]:
    """Size, spreads and bridges, then the notes."""
    table = new_table("", "")
    sizes = [
        count(found[f"{noun}s"], noun)
        for noun in ("node", "link", "component", "request", "failure")
    ]
    table.add_row("Size", ", ".join(sizes))
    for label in ("Degree", "CPU", "Bandwidth", "Delay"):
        if spread := found[label.lower()]:
            low, mean, high = map(amount, spread.values())
            table.add_row(label, f"{low} to {high}, mean {mean}")
    located = f"{found['coordinates']}, on {count(found['located_nodes'], 'node')}"
    table.add_row("Coordinates", located if found["located_nodes"] else "none")
    names = found["bridge_names"][:6] + ["…"] * (found["bridges"] > 6)
    bridges = f"{found['bridges']:,}, which no policy can protect: {', '.join(names)}"
    table.add_row("Bridges", literal(bridges if names else "none"))
    for position, note in enumerate(found["notes"]):
        table.add_row("" if position else "Notes", literal(note))
    return [heading(found["file"], [found["format"]]), table]
