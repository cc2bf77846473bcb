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
    if found["circuits"] > found["links"]:
        sizes[1] += f" in {count(found['circuits'], 'circuit')}"
    if found["groups"]:
        sizes.append(count(found["groups"], "risk group"))
    units = {key: f" {unit}" for key, unit in found["units"].items() if unit}
    table.add_row("Size", ", ".join(sizes))
    for label in ("Degree", "CPU", "Bandwidth", "Delay"):
        if spread := found[label.lower()]:
            low, mean, high = map(amount, spread.values())
            table.add_row(label, f"{low} to {high}{units.get(label.lower(), '')}, mean {mean}")
    if found["demands"]:
        traffic = amount(found["traffic"]) + units.get("bandwidth", "")
        table.add_row("Traffic", f"{traffic} in {count(found['demands'], 'demand')}")
    if matrices := found.get("matrices"):
        busiest = max(matrices, key=lambda matrix: matrix["traffic"])
        span = f"{len(matrices):,} matrices, from {matrices[0]['name']} to {matrices[-1]['name']}"
        table.add_row("Series", literal(f"{span}; the traffic above is that of {busiest['name']}"))
    if with_metric := found["links_with_metric"]:
        table.add_row("IGP metrics", f"on {with_metric:,} of {count(found['circuits'], 'circuit')}")
    if found["resources"]:
        table.add_row("Resources", literal(", ".join(found["resources"])))
    located = f"{found['coordinates']}, on {count(found['located_nodes'], 'node')}"
    table.add_row("Coordinates", located if found["located_nodes"] else "none")
    names = found["bridge_names"][:6] + ["…"] * (found["bridges"] > 6)
    bridges = f"{found['bridges']:,}, which no policy can protect: {', '.join(names)}"
    table.add_row("Bridges", literal(bridges if names else "none"))
    for position, note in enumerate(found["notes"]):
        table.add_row("" if position else "Notes", literal(note))
    return [heading(found["file"], [found["format"]]), table]
