"""Joins a network to the layer below it, by the routes of its links."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..contract.network import distances
from ..model import GroupDetails, LowerLayer, LowerLink, LowerSite, Substrate, Workload
from ..model.notes import counted
from ..model.values import LinkName
from ..readers import Dataset, NameIndex, Topology, parse_unit
from ..readers.circuits import Link
from ..readers.topology import SiteDetails
from .layers_groups import with_routes, with_unrouted_listed
from .layers_routes import Route, RouteFinder
from .reconcile import FIBRE_KM_PER_MS, Amounts, Taken, scaled_links


class Layers(NamedTuple):
    """A lower layer, and the routes that the network's links take in it."""

    lower: LowerLayer
    routes: tuple[tuple[LinkName, Route], ...] = ()

    def on(self, substrate: Substrate) -> Substrate:
        """Return the network with this layer below it, and with the layer's risks as groups."""
        layered = with_routes(replace(substrate, lower=self.lower), self.routes)
        return with_unrouted_listed(layered)

    def group_names(self) -> list[str]:
        """Return the names of the risk groups that the layer gives the network."""
        return list(self.on(Substrate((), ())).groups)

    def delays(self) -> dict[LinkName, float]:
        """Return the delay of each link whose route has one; of two routes, the longer."""
        delays: dict[LinkName, float] = {}
        for link, route in self.routes:
            if route.delay is not None:
                delays[link] = max(route.delay, delays.get(link, 0.0))
        return delays

    def content(self) -> object:
        """Return all that a workload depends on, in an order that never changes."""
        routes = [(link, sorted(route.links), route.delay) for link, route in self.routes]
        return self.lower, routes


def amounts_below(lower: Topology) -> Amounts:
    """Tell which amounts and units a lower layer has. Its capacities do not count."""
    links = lower.links()
    stated = {name: units for name, units in lower.stated.items() if name != "bandwidth"}
    if any(link.delay for link in links):
        return Amounts(lower.name, {"delay"}, stated)
    if any(_length(link, lower) is not None for link in links):
        stated.setdefault("delay", {parse_unit("ms", "delay")})
    return Amounts(lower.name, set(), stated)


def join_layers(
    base: Workload | Dataset, below: Topology, taken: Taken, merge: bool, notes: list[str]
) -> Layers:
    """Follow the route of each link of a network through the layer below.

    Args:
        base: The network.
        below: The layer below.
        taken: The units that this layer takes from the files beside it.
        merge: Whether the network's parallel circuits become one link.
        notes: Gains a note on what was assumed.

    Raises:
        InputError: If a route does not join its link's ends, or has a hop that the layer lacks.
    """
    if isinstance(base, Workload):
        names = {node.id: node.name for node in base.substrate.nodes}
        listed = []
    else:
        names = {node: site.name for node, site in base.topology.sites.items()}
        listed = base.topology.routed_links(merge)
    links = scaled_links(below, False, taken)
    positions = _positions_by_name(links)
    lower = LowerLayer(
        sites=_lower_sites(below, names),
        links=_lower_links(below, links, positions),
        coordinates="geographic" if below.geographic else "plane",
        shared_risk_rates={
            name: GroupDetails((), details.mtbf, details.mttr)
            for name, details in below.group_details.items()
            if details.mtbf is not None or details.mttr is not None
        },
    )
    labels = {
        label: [position for link in named for position in positions[link]]
        for label, named in below.links_by_name().items()
    }
    finder = RouteFinder(lower, labels)
    routes = [
        (link, finder.follow(row.source, row.target, row.steps, row.place)) for link, row in listed
    ]
    notes += counted(
        len({link for link, route in routes if route.is_vague}),
        "link",
        "links whose route does not say which parallel link it takes below, so all count",
        "The route of {} does not say which of several parallel links it takes below, so a cut "
        "of any of them counts; name the circuits in the route.",
    )
    return Layers(lower, tuple(routes))


def _positions_by_name(links: list[Link]) -> dict[LinkName, list[int]]:
    positions: dict[LinkName, list[int]] = defaultdict(list)
    for position, link in enumerate(links):
        positions[link.source, link.target].append(position)
        positions[link.target, link.source].append(position)
        if link.id is not None:
            positions[link.id].append(position)
    return positions


def _lower_sites(below: Topology, upper_names: dict[str, str | None]) -> tuple[LowerSite, ...]:
    index = NameIndex({node: site.name for node, site in below.sites.items()})
    nodes_at: dict[str, list[str]] = defaultdict(list)
    for node, name in upper_names.items():
        # The name goes first, as two files may number their sites differently.
        matches = index.matches(name or node)
        if len(matches) != 1:
            matches = index.matches(node)
        if len(matches) == 1:
            nodes_at[matches[0]].append(node)
    risks_of: dict[str, list[str]] = defaultdict(list)
    for group, details in below.group_details.items():
        for node in details.nodes:
            risks_of[node].append(group)

    sites = []
    for node, site in below.sites.items():
        rates = below.site_details.get(node, SiteDetails({}))
        lower_site = LowerSite(
            id=node,
            name=site.name,
            location=site.location,
            nodes=tuple(nodes_at[node]),
            mtbf=rates.mtbf,
            mttr=rates.mttr,
            shared_risks=tuple(risks_of[node]),
        )
        sites.append(lower_site)
    return tuple(sites)


def _lower_links(
    below: Topology, links: list[Link], positions: dict[LinkName, list[int]]
) -> tuple[LowerLink, ...]:
    risks_of: dict[int, list[str]] = defaultdict(list)
    for group, members in below.groups().items():
        for position in {position for member in members for position in positions[member]}:
            risks_of[position].append(group)

    lower_links = []
    for position, link in enumerate(links):
        length = _length(link, below)
        delay = link.delay
        if delay is None and length is not None:
            delay = length / FIBRE_KM_PER_MS
        lower_link = LowerLink(
            source=link.source,
            target=link.target,
            id=link.id,
            delay=delay,
            length=length,
            mtbf=link.mtbf,
            mttr=link.mttr,
            shared_risks=tuple(risks_of[position]),
        )
        lower_links.append(lower_link)
    return tuple(lower_links)


def _length(link: Link, topology: Topology) -> float | None:
    """Return a link's length in km, or else the distance between its ends on earth."""
    if link.length is not None or not topology.geographic:
        return link.length
    source = topology.sites[link.source].location
    target = topology.sites[link.target].location
    if source is None or target is None:
        return None
    return round(float(distances(np.array([source]), np.array([target]), True)[0]), 6)
