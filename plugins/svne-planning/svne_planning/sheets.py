"""The files that `svne plan` writes for a spreadsheet: its tables, and the upgraded network."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from svne_framework import Failure, InputError, save
from svne_framework.batch import write_whole
from svne_framework.reports import csv_text

from .brief import Brief
from .placing import pinned
from .records import Record

File = str | os.PathLike[str]
TABLES = (
    "failures.csv",
    "suffering.csv",
    "loads.csv",
    "routes.csv",
    "upgrade.csv",
    "availability.csv",
)


def write_tables(record: Record, folder: File) -> None:
    """Those of TABLES that the plan has."""
    units = {key: f" ({unit})" if unit else "" for key, unit in record["units"].items()}
    wide, failures, demands = units["bandwidth"], record["failures"], record["demands"]
    tables: list[tuple[Sequence[str], Sequence[Any] | None]] = [
        (
            (
                "kind",
                "name",
                "carried",
                f"lost{wide}",
                f"bound{wide}",
                f"stranded{wide}",
                "bottleneck",
            ),
            [
                (
                    *map(f.get, ("kind", "name", "carried", "lost", "bound", "stranded")),
                    "; ".join(f["bottleneck"]),
                )
                for f in failures
            ],
        ),
        (
            ("kind", "failure", "request", f"missing{wide}"),
            [
                (f["kind"], f["name"], row["request"], row["missing"])
                for f in (record["intact"], *failures)
                for row in f["requests"]
            ],
        ),
        (
            ("link", f"capacity{wide}", f"load{wide}"),
            [
                (s["name"], s["capacity"], load)
                for s, load in zip(record["links"], record["loads"], strict=True)
            ],
        ),
        (
            ("request", "links", f"bandwidth{wide}", f"delay{units['delay']}"),
            [
                (
                    demands[route["demand"]]["request"],
                    "; ".join(record["links"][link]["name"] for link in route["links"]),
                    route["bandwidth"],
                    route["delay"],
                )
                for route in record["routes"]
            ],
        ),
        (
            ("source", "target", "circuit", "new", f"add{wide}", "cost"),
            [
                [*map(link.get, ("source", "target", "circuit", "new", "add", "cost"))]
                for link in record["upgrade"]["links"]
            ]
            if "upgrade" in record
            else None,
        ),
        (
            (
                "request",
                "low",
                "high",
                "least minutes down a year",
                "most minutes down a year",
                "mostly from",
            ),
            [
                (
                    row["request"],
                    row["low"],
                    row["high"],
                    *row["minutes"],
                    "; ".join(c["name"] for c in row["causes"]),
                )
                for row in record["availability"]
            ]
            if "availability" in record
            else None,
        ),
    ]
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    for name, (header, rows) in zip(TABLES, tables, strict=True):
        if rows is not None:
            _write(Path(folder, name), [header, *rows])


def write_network(brief: Brief, path: File, in_order: bool) -> None:
    """A `.json` name gets the whole workload, its requests pinned; any other a table of links.

    With `in_order` the table names the sites first, for demands that go by a site's position.
    """
    network, substrate = brief.network, brief.workload.substrate
    kept = [p for p, link in enumerate(substrate.links) if p < brief.built or link.bandwidth]
    if Path(path).name.removesuffix(".gz").endswith(".json"):
        requests = [
            pinned(r, hosts, network) if isinstance(hosts := brief.hosts[r.id], tuple) else r
            for r in brief.workload.requests
        ]
        built = replace(substrate, links=tuple(substrate.links[position] for position in kept))
        save(replace(brief.workload, substrate=built, requests=tuple(requests)), path)
        return
    groups: dict[int, list[str]] = {}
    for name, failure in network.groups.items():
        for link in brief.outage("group", name, Failure(0, 0, failure.links)).links:
            groups.setdefault(link, []).append(name)
    labels, units = network.labels, substrate.units
    # In the planner's own units, which a file of requests without any must go on taking.
    wide, slow = (brief.written_in.get(key) for key in ("bandwidth", "delay"))
    named = wide.name if wide else units.bandwidth, slow.name if slow else units.delay, units.time
    tails = [f" ({name})" if name else "" for name in named]
    header: list[object] = ["source", "target", f"bandwidth{tails[0]}", f"delay{tails[1]}"]
    header += ["circuit", "length", "cost", f"mtbf{tails[2]}", f"mttr{tails[2]}", "group"]
    per, tick = wide.factor if wide else 1.0, slow.factor if slow else 1.0
    rows: list[list[object]] = []
    for position in kept:
        s, (u, v) = substrate.links[position], network.spans[position].tolist()
        delay = s.delay / tick if network.delay.any() else None
        numbers = s.bandwidth / per, delay, s.length, s.cost and s.cost * per, s.mtbf, s.mttr
        cells: list[object] = [None if n is None else float(f"{n:.14g}") for n in numbers]
        own = "; ".join(groups.get(position, ())) or None
        rows.append([labels[u], labels[v], *cells[:2], s.id, *cells[2:], own])
    # A row from a site to itself is no link, but it names the site.
    linked = set() if in_order else set(network.spans[kept].ravel().tolist())
    lone = [labels[site] for site in range(network.sites) if site not in linked]
    rows[:0] = [[name, name, 0.0, *[None] * (len(header) - 3)] for name in lone]
    used = [at for at in range(len(header)) if any(row[at] is not None for row in rows)]
    _write(path, [[row[at] for at in used] for row in (header, *rows)])


def _write(path: File, rows: Iterable[Iterable[object]]) -> None:
    with write_whole(path) as file:
        file.write(csv_text(rows).encode())
