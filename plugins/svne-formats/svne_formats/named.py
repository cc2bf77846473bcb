"""Real networks by name, from the topohub package, offline."""

import json
import os
from functools import cache
from pathlib import Path
from typing import Any

import click

from svne_framework import Demand, InputError
from svne_framework.readers import Dataset, Reader, Source, suggest

from .fields import fits_the_earth
from .node_link import topology_of_document

# These are read apart, or are what topohub computed from the nodes and links.
OWN_OF_TOPOHUB = ("name", "demands", "stats", "dist", "ecmp_fwd", "ecmp_bwd")


@cache
def names() -> dict[str, Path]:
    """Return each network's file, by a name such as `sndlib/germany50`."""
    import topohub

    folder = Path(topohub.__file__).with_name("data")
    return {
        path.relative_to(folder).with_suffix("").as_posix(): path
        for path in sorted(folder.rglob("*.json"))
    }


def _matches(text: str) -> list[str]:
    """Return the names that are this text, in any case, with or without their group."""
    wanted = text.casefold()
    return [
        name for name in names() if wanted in (name.casefold(), name.casefold().partition("/")[2])
    ]


class TopoHub(Reader):
    """A network's name, such as sndlib/germany50; `svne networks` lists them."""

    name = "topohub"

    def recognises(self, source: Source) -> bool:
        if os.path.exists(source.path):
            return False
        group = f"{source.name.partition('/')[0]}/"
        return any(name.startswith(group) for name in names()) or bool(_matches(source.name))

    def read(self, source: Source) -> Dataset:
        found = _matches(source.name)
        if len(found) > 1:
            raise source.error(None, f"that could be {' or '.join(found)}")
        if not found:
            hint = suggest(source.name, names())
            raise source.error(None, f"no such file or network{hint} (see `svne networks`)")
        (name,) = found
        document = _document(name)
        points = [node["pos"] for node in document["nodes"] if "pos" in node]
        geographic = not name.startswith("gabriel/") and fits_the_earth(points)
        traffic = []
        for start, row in document["graph"].get("demands", {}).items():
            traffic += [Demand(str(start), str(end), float(amount)) for end, amount in row.items()]
        for attributes in (document["graph"], *document["edges"]):
            for key in OWN_OF_TOPOHUB:
                attributes.pop(key, None)
        topology = topology_of_document(source, document, geographic)
        return Dataset(topology, traffic=tuple(traffic) or None)


def _document(name: str) -> Any:
    """Return a network as node-link data, with its nodes' names as ids if each has its own."""
    import topohub

    document = topohub.get(name)
    labels = [node.get("name") for node in document["nodes"]]
    if all(labels) and len(set(labels)) == len(labels):
        return topohub.get(name, use_names=True)
    return document


@click.command("networks")
@click.argument("words", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
def networks(words: tuple[str, ...], as_json: bool) -> None:
    """List the networks that run by name.

    With WORDS, only those whose name has them all: `svne networks sndlib germany`.
    """
    from svne_framework.reports import literal, new_table, show

    rows: list[dict[str, Any]] = []
    for name, path in names().items():
        if all(word.casefold() in name.casefold() for word in words):
            document = json.loads(path.read_bytes())
            rows.append(
                {"name": name, "nodes": len(document["nodes"]), "links": len(document["edges"])}
            )
    if as_json:
        click.echo(json.dumps(rows, indent=2))
        return
    if not rows:
        short = {name.partition("/")[2] for name in names()}
        raise InputError(
            f"no network's name has {' '.join(words)!r}{suggest(words[-1], sorted(short))}"
        )
    table = new_table("Network", ">Nodes", ">Links")
    for row in rows:
        table.add_row(literal(row["name"]), f"{row['nodes']:,}", f"{row['links']:,}")
    show(table)
