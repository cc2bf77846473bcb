"""Turns a topology into a substrate: keeps what the file gives, and draws the rest by seed."""

import shlex
from typing import Literal

import numpy as np

from ...contract.network import distances
from ...model import Substrate, SubstrateLink, SubstrateNode
from ...model.errors import InputError
from ...model.notes import Note, count, counted
from ...readers import Topology
from ...readers.circuits import Link
from ..reconcile import FIBRE_KM_PER_MS, Taken, scaled_links
from ..scenario import Range, Settings
from .drawn import Drawn
from .streams import Stream


def fill_gaps(
    topology: Topology,
    settings: Settings,
    seed: int,
    notes: list[str],
    derive_delays: bool,
    drawn: list[Drawn],
    taken: Taken,
) -> Substrate:
    """The substrate. Each thing drawn or derived gets a line in `notes`, and one in `drawn`."""
    if not topology.sites:
        raise InputError(f"{topology.name}: it has no nodes")
    scenario, sites = settings.scenario().substrate, topology.sites
    merge = scenario.parallel == "merge"
    spans = scaled_links(topology.links(merge), taken)

    def filled(
        values: list[float | None], key: Literal["cpu", "bandwidth"], default: Range, owner: str
    ) -> list[float]:
        stream, known = Stream(seed, key), [value for value in values if value is not None]
        gaps, asked = len(values) - len(known), f"substrate.{key}" in settings.given
        # Borrowing the file's own values keeps drawn and given amounts in one unit.
        borrow = [] if asked else [value for value in known if value]
        if gaps:
            origin = "the file's other values" if borrow else "{:g} to {:g}".format(*default)
            how = (
                f"given {default[0]:g}"
                if asked and default[0] == default[1]
                else f"drawn from {origin}"
            )
            line = f"{owner}s without {key}, {how}: {gaps:,}"
            sentence = f"The file has {count(gaps, owner)} without {key}, {how}."
            notes.append(Note(line, sentence, key))
            drawn.append(Drawn(key, gaps, asked, _advice(topology, key)))
        elif asked:
            notes.append(f"substrate.{key} is not used: the file gives every value")
        return [
            (stream.pick(borrow) if borrow else stream.uniform(default)) if value is None else value
            for value in values
        ]

    cpu = filled([site.cpu for site in sites.values()], "cpu", scenario.cpu, "node")
    bandwidth = filled([span.bandwidth for span in spans], "bandwidth", scenario.bandwidth, "link")
    delays = _delays(topology, spans, notes, derive_delays, drawn)
    return Substrate(
        tuple(
            SubstrateNode(
                name, amount, site.location, site.name, *topology.site_details.get(name, ())
            )
            for (name, site), amount in zip(sites.items(), cpu, strict=True)
        ),
        tuple(
            SubstrateLink(span.source, span.target, amount, delay, *span[4:])
            for span, amount, delay in zip(spans, bandwidth, delays, strict=True)
        ),
        "geographic" if topology.geographic else "plane",
        topology.groups(merge),
        dict(topology.group_details),
    )


def _advice(topology: Topology, key: str) -> str:
    """Which column might hold what was drawn, and how to say so."""
    if not (unused := topology.hints.get(key, [])[:3]):
        return f"add a column {key}" + " to a table of nodes (--nodes FILE)" * (key == "cpu")
    names = " or ".join(map(repr, unused))
    flag = shlex.quote(f"{key}={unused[0]}")
    return f"the column {names} might hold it; say so with --column {flag}"


def _delays(
    topology: Topology, links: list[Link], notes: list[str], derive: bool, drawn: list[Drawn]
) -> list[float]:
    delays = [
        link.length / FIBRE_KM_PER_MS
        if link.delay is None and link.length is not None
        else link.delay
        for link in links
    ]
    in_fibre = f"in ms at {FIBRE_KM_PER_MS:g} km/ms"
    notes += counted(
        sum(link.delay is None and link.length is not None for link in links),
        "link",
        f"links with a delay from length, {in_fibre}",
        f"The delay of {{}} comes from the length, {in_fibre}.",
    )
    if derive and delays and all(delay is None for delay in delays):
        places = {name: site.location or (np.nan, np.nan) for name, site in topology.sites.items()}
        ends = np.array([(places[u], places[v]) for u, v, *_ in links], dtype=float)
        lengths = distances(ends[:, 0], ends[:, 1], topology.geographic)
        lengths /= FIBRE_KM_PER_MS if topology.geographic else 1.0
        delays = [None if np.isnan(length) else round(length, 9) for length in lengths.tolist()]
        unit = in_fibre if topology.geographic else "as its length"
        notes += counted(
            len(delays) - delays.count(None),
            "link",
            f"links with a delay from distance, {unit}",
            f"The delay of {{}} comes from the distance between the sites, {unit}.",
        )
    known = [delay for delay in delays if delay is not None]
    usual = float(np.median(known)) if known else 0.0
    if gaps := len(delays) - len(known):
        drawn.append(Drawn("delay", gaps, False, _advice(topology, "delay")))
    if len(known) < len(delays) and (known or derive):
        notes.append(Note(f"links without a delay, given {usual:.3g}: {gaps:,}", topic="delay"))
    return [usual if delay is None else delay for delay in delays]
