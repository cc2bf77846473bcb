"""The question as the planner asked it: the network with its names, and the demands on it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from msgspec import structs

from svne_framework import (
    Failure,
    Network,
    Placement,
    Rejection,
    Request,
    SubstrateLink,
    VirtualLink,
    Workload,
)
from svne_framework.readers import Unit
from svne_framework.reports import Grounds
from svne_framework.toolkit import Floats

from ..model.network import ArcNetwork, Outage
from ..model.problem import Demands, Problem

Directions = Literal["one-way", "each-way", "folded"]
"""How a traffic matrix was taken: row by row, each row both ways, or folded by `--fold`."""


class PlacedDemand(NamedTuple):
    """A virtual link of a request, between the two sites that host its ends."""

    request: Request
    link: VirtualLink
    source: int
    target: int


@dataclass(frozen=True, eq=False)
class Case:
    """A network and its placed requests.

    Attributes:
        name: What reports call the input.
        workload: The network and the requests. A row of a traffic matrix is a request too.
        hosts: By request id, its hosts, or why it has none.
        all_pinned: Whether the files left no choice of hosts.
        built_links: The number of links that exist today. The links after them are candidates.
        directions: How the traffic matrix was taken; None if there is no matrix.
        one_way: The ids of the requests that go one way only.
        written_in: By dimension, the unit of the planner's file. A bare number is in this unit.
        grounds: The drawn values that bear on a verdict.
        notes: Whole sentences on what the answer rests on.
        folded_requests: The requests as a workload file holds them, with one two-way request for
            each pair of sites in the traffic matrix.
        traffic_by_position: Whether the traffic's file names sites by their position.
    """

    name: str
    workload: Workload
    hosts: Mapping[str, Placement | Rejection]
    all_pinned: bool
    built_links: int
    directions: Directions | None
    one_way: frozenset[str]
    written_in: Mapping[str, Unit]
    grounds: Grounds
    notes: tuple[str, ...]
    folded_requests: tuple[Request, ...] = ()
    traffic_by_position: bool = False

    @cached_property
    def network(self) -> Network:
        """The host's view of the network, which knows names, locations and risk groups."""
        return Network(self.workload.substrate)

    @cached_property
    def link_names(self) -> list[str]:
        """The name that reports give each link."""
        return [self.network.link_name(link) for link in range(self.network.circuits)]

    @cached_property
    def demands(self) -> list[PlacedDemand]:
        """Each virtual link that has hosts and needs bandwidth."""
        demands = []
        for request in self.workload.requests:
            hosts = self.hosts[request.id]
            if isinstance(hosts, Rejection):
                continue
            for link, (source, target) in zip(request.links, request.ends(hosts), strict=True):
                if link.bandwidth:
                    demands.append(PlacedDemand(request, link, source, target))
        return demands

    @cached_property
    def unplaced(self) -> dict[str, Rejection]:
        """The requests for which no hosts were found, by id, with the reason."""
        return {name: why for name, why in self.hosts.items() if isinstance(why, Rejection)}

    @cached_property
    def problem(self) -> Problem:
        """The network and the demands as arrays, without their names."""
        return Problem(self._arc_network(), self._demand_arrays())

    def _arc_network(self) -> ArcNetwork:
        links = self.workload.substrate.links
        if self.directions == "folded":
            capacities = [(link.bandwidth, link.bandwidth) for link in links]
        else:
            capacities = [link.capacities for link in links]
        return ArcNetwork(
            site_count=self.network.sites,
            link_ends=self.network.spans,
            capacity=np.array(capacities, dtype=float).ravel(),
            delay=np.array([link.delay for link in links], dtype=float).repeat(2),
        )

    def _demand_arrays(self) -> Demands:
        demands = self.demands
        unit_penalty = self.workload.economics.unit_penalty
        delay_bounds = [demand.link.max_delay for demand in demands]
        return Demands(
            source=np.array([demand.source for demand in demands], dtype=np.intp),
            target=np.array([demand.target for demand in demands], dtype=np.intp),
            amount=np.array([demand.link.bandwidth for demand in demands], dtype=float),
            both_ways=np.array([demand.request.id not in self.one_way for demand in demands]),
            max_delay=np.array([math.inf if bound is None else bound for bound in delay_bounds]),
            splittable=np.array([demand.request.splittable for demand in demands]),
            unit_penalty=np.array([unit_penalty(d.request, d.link) for d in demands], dtype=float),
        )

    def with_links(self, links: Iterable[SubstrateLink]) -> "Case":
        """Return the same demands on other `links`, which begin with the ones that it has."""
        substrate = structs.replace(self.workload.substrate, links=tuple(links))
        return replace(self, workload=structs.replace(self.workload, substrate=substrate))

    def with_added_capacity(self, added: Floats) -> "Case":
        """Return the case with `added[link]` more capacity in both directions of each link."""
        links = []
        for link, more in zip(self.workload.substrate.links, added.tolist(), strict=True):
            forward, backward = link.capacities
            links.append(link.with_capacities(forward + more, backward + more))
        return self.with_links(links)

    def outage(self, kind: str, name: str, failure: Failure) -> Outage:
        """Return what `failure` takes down, as an outage of this `kind` and `name`.

        A pair of sites in a risk group means the links between them that are built today.
        """
        links, sites = self.network.taken_down(failure)
        links_at_sites, _ = self.network.taken_down(Failure(0, 0, (), failure.nodes))
        built = frozenset(link for link in links if link < self.built_links)
        return Outage(kind, name, built | links_at_sites, sites)
