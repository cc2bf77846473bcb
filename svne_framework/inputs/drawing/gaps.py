"""Turns a topology into a substrate: keeps what the file gives, and draws the rest by seed."""

import shlex
from collections.abc import Mapping
from typing import Literal

import numpy as np
from msgspec.structs import replace

from ...contract.network import distances
from ...model import Substrate, SubstrateLink, SubstrateNode
from ...model.errors import InputError
from ...model.notes import Note, count, counted
from ...model.values import LinkName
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
    route_delays: Mapping[LinkName, float],
) -> Substrate:
    """Make the substrate of a topology.

    Args:
        topology: What the file gives.
        settings: The ranges from which to draw.
        seed: The seed of the draws.
        notes: Gets a line for each thing that is drawn or derived.
        derive_delays: Whether delays come from distances, if no link has one.
        drawn: Gets an entry for each kind of value that is drawn.
        taken: The units that the network takes from the files beside it.
        route_delays: The delays of the links' routes in the layer below.

    Raises:
        InputError: If the topology has no nodes.
    """
    if not topology.sites:
        raise InputError(f"{topology.name}: it has no nodes")
    scenario = settings.scenario().substrate
    sites = topology.sites
    merge = scenario.parallel == "merge"
    links = _with_route_delays(scaled_links(topology, merge, taken), route_delays, notes)

    def filled(
        values: list[float | None], key: Literal["cpu", "bandwidth"], default: Range, owner: str
    ) -> list[float]:
        gaps = values.count(None)
        asked = f"substrate.{key}" in settings.given
        # Borrowing the file's own values keeps drawn and given amounts in one unit.
        borrowed = [] if asked else [value for value in values if value]
        if gaps:
            how = _how_filled(default, asked, is_borrowed=bool(borrowed))
            line = f"{owner}s without {key}, {how}: {gaps:,}"
            sentence = f"The file has {count(gaps, owner)} without {key}, {how}."
            notes.append(Note(line, sentence, key))
            drawn.append(Drawn(key, gaps, asked, _advice(topology, key)))
        stream = Stream(seed, key)

        def draw() -> float:
            return stream.pick(borrowed) if borrowed else stream.uniform(default)

        return [draw() if value is None else value for value in values]

    cpu = filled([site.cpu for site in sites.values()], "cpu", scenario.cpu, "node")
    bandwidth = filled([link.bandwidth for link in links], "bandwidth", scenario.bandwidth, "link")
    delays = _delays(topology, links, notes, derive_delays, drawn)
    nodes = []
    for (node, site), amount in zip(sites.items(), cpu, strict=True):
        details = topology.site_details.get(node, ())
        host = SubstrateNode(node, amount, site.location, site.name, *details)
        nodes.append(replace(host, domain=topology.domains.get(node)))
    substrate_links = [
        # A topology's link has the same fields, in the same order.
        SubstrateLink(link.source, link.target, amount, delay, *link[4:])
        for link, amount, delay in zip(links, bandwidth, delays, strict=True)
    ]
    return Substrate(
        tuple(nodes),
        tuple(substrate_links),
        "geographic" if topology.geographic else "plane",
        topology.groups(merge),
        dict(topology.group_details),
    )


def _how_filled(bounds: Range, asked: bool, is_borrowed: bool) -> str:
    low, high = bounds
    if is_borrowed:
        return "drawn from the file's other values"
    if asked and low == high:
        return f"given {low:g}"
    return f"drawn from {low:g} to {high:g}"


def _advice(topology: Topology, key: str) -> str:
    """Say which column might hold what was drawn, and how to have it read."""
    unused = topology.hints.get(key, [])[:3]
    if not unused and key == "cpu":
        return "add a column cpu to a table of nodes (--nodes FILE)"
    if not unused:
        return f"add a column {key}"
    names = " or ".join(map(repr, unused))
    flag = shlex.quote(f"{key}={unused[0]}")
    return f"the column {names} might hold it; say so with --column {flag}"


def _with_route_delays(
    links: list[Link], route_delays: Mapping[LinkName, float], notes: list[str]
) -> list[Link]:
    """Give each link without a delay or a length the delay of its route below."""
    if not route_delays:
        return links
    completed = []
    number = 0
    for link in links:
        names = (link.id or "", (link.source, link.target), (link.target, link.source))
        delays = [route_delays[name] for name in names if name in route_delays]
        if delays and _own_delay(link) is None:
            completed.append(link._replace(delay=max(delays)))
            number += 1
        else:
            completed.append(link)
    notes += counted(
        number,
        "link",
        "links with the delay of their route below",
        "The delay of {} is that of the route below.",
    )
    return completed


def _own_delay(link: Link) -> float | None:
    if link.delay is None and link.length is not None:
        return link.length / FIBRE_KM_PER_MS
    return link.delay


def _delays(
    topology: Topology, links: list[Link], notes: list[str], derive: bool, drawn: list[Drawn]
) -> list[float]:
    """Return each link's delay: the file's, from a length or distance, or else the median."""
    delays = [_own_delay(link) for link in links]
    in_fibre = f"in ms at {FIBRE_KM_PER_MS:g} km/ms"
    notes += counted(
        sum(link.delay is None and link.length is not None for link in links),
        "link",
        f"links with a delay from length, {in_fibre}",
        f"The delay of {{}} comes from the length, {in_fibre}.",
    )
    if derive and delays and all(delay is None for delay in delays):
        delays = _delays_from_distances(topology, links)
        unit = in_fibre if topology.geographic else "as its length"
        notes += counted(
            len(delays) - delays.count(None),
            "link",
            f"links with a delay from distance, {unit}",
            f"The delay of {{}} comes from the distance between the sites, {unit}.",
        )
    known = [delay for delay in delays if delay is not None]
    usual = float(np.median(known)) if known else 0.0
    gaps = len(delays) - len(known)
    if gaps:
        drawn.append(Drawn("delay", gaps, asked=False, advice=_advice(topology, "delay")))
    if gaps and (known or derive):
        notes.append(Note(f"links without a delay, given {usual:.3g}: {gaps:,}", topic="delay"))
    return [usual if delay is None else delay for delay in delays]


def _delays_from_distances(topology: Topology, links: list[Link]) -> list[float | None]:
    """Return the delay in fibre on earth, or else the distance; None without coordinates."""
    places = {node: site.location or (np.nan, np.nan) for node, site in topology.sites.items()}
    ends = np.array([(places[link.source], places[link.target]) for link in links], dtype=float)
    delays = distances(ends[:, 0], ends[:, 1], topology.geographic)
    if topology.geographic:
        delays /= FIBRE_KM_PER_MS
    return [None if np.isnan(delay) else round(delay, 9) for delay in delays.tolist()]
