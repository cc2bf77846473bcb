"""The question as the planner asked it: the network with its names, and the demands on it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from msgspec import structs

from svne_framework import (
    Failure,
    InputError,
    Network,
    Placement,
    Rejection,
    Request,
    SubstrateLink,
    VirtualLink,
    Workload,
)
from svne_framework.batch import Route, TrafficSeries, with_routes
from svne_framework.readers import Unit
from svne_framework.reports import Grounds
from svne_framework.toolkit import Floats

from ..model.network import INTACT, ArcNetwork, Outage
from ..model.problem import Demands, Problem
from .metrics import WAYS_TO_GIVE_METRICS, MetricRule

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
        grounds: The drawn values and the unread parts of files that bear on a verdict.
        notes: Whole sentences on what the answer rests on.
        folded_requests: The requests as a workload file holds them, with one two-way request for
            each pair of sites in the traffic matrix.
        traffic_by_position: Whether the traffic's file names sites by their position.
        max_utilisation: The share of its capacity at which a link counts as full.
        down: What is out of service before any failure, as in maintenance.
        stranded_by_maintenance: The bandwidth of the requests that have a host on a site that is
            down; in a series, in the matrix where it is most. They are not in `workload`.
        metric_rule: The rule that made the links' metrics; None if they are the file's.
        metric_fault: Why the file's metrics could not be read, if it has some.
        series: The traffic matrices, if there are several. The requests then have their peaks.
        traffic_ids: The ids of the requests that stand for the traffic matrix.
        folded_ids: The same among `folded_requests`.
        columns: The headers that `--column` names, by role, for the table of candidates.
        reading_notes: The host's notes on reading the files, which know the prices' currency.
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
    max_utilisation: float = 1.0
    down: Outage = INTACT
    stranded_by_maintenance: float = 0.0
    metric_rule: MetricRule | None = None
    metric_fault: str | None = None
    series: TrafficSeries | None = None
    traffic_ids: frozenset[str] = frozenset()
    folded_ids: frozenset[str] = frozenset()
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    reading_notes: tuple[str, ...] = ()

    @property
    def matrix_names(self) -> tuple[str, ...]:
        """The name of each matrix of the series; empty if there is no series."""
        return self.series.names if self.series else ()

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
        """Each virtual link that needs bandwidth between two different hosts."""
        return self._demands_of(self.workload.requests)

    @cached_property
    def stranded_requests(self) -> frozenset[str]:
        """The ids of the requests that have a host on a site that is down."""
        if not self.down.sites:
            return frozenset()
        return frozenset(
            name
            for name, hosts in self.hosts.items()
            if not isinstance(hosts, Rejection) and not self.down.sites.isdisjoint(hosts)
        )

    def without_stranded_requests(self) -> "Case":
        """Return the case without the stranded requests, and with the bandwidth that they had."""
        stranded = self.stranded_requests
        if not stranded:
            return self
        demands = self._demands_of(r for r in self.workload.requests if r.id in stranded)
        matrices = self._amounts_by_matrix(demands)
        if matrices is None:
            bandwidth = float(sum(demand.link.bandwidth for demand in demands))
        else:
            bandwidth = float(matrices.sum(axis=1).max())
        requests = tuple(r for r in self.workload.requests if r.id not in stranded)
        workload = structs.replace(self.workload, requests=requests)
        return replace(self, workload=workload, stranded_by_maintenance=bandwidth)

    def _demands_of(self, requests: Iterable[Request]) -> list[PlacedDemand]:
        demands = []
        for request in requests:
            hosts = self.hosts[request.id]
            if isinstance(hosts, Rejection):
                continue
            for link, (source, target) in zip(request.links, request.ends(hosts), strict=True):
                if link.bandwidth and source != target:
                    demands.append(PlacedDemand(request, link, source, target))
        return demands

    @cached_property
    def unplaced(self) -> dict[str, Rejection]:
        """The requests for which no hosts were found, by id, with the reason."""
        return {name: why for name, why in self.hosts.items() if isinstance(why, Rejection)}

    @cached_property
    def problem(self) -> Problem:
        """The network and the demands as arrays, without their names."""
        matrices = self._amounts_by_matrix(self.demands)
        problem = Problem(self._arc_network(), self._demand_arrays(), matrices)
        if not self.has_chains:
            return problem
        from .chains import with_chains  # it loads networkx, which most plans do not need

        return with_chains(problem, self.workload.requests, self.hosts)

    @property
    def has_chains(self) -> bool:
        """Whether some request has a service chain."""
        return any(request.chains for request in self.workload.requests)

    @cached_property
    def real_capacities(self) -> Floats:
        """Each arc's capacity, whatever `max_utilisation` is, and also if its link is down."""
        links = self.workload.substrate.links
        if self.directions == "folded":
            capacities = [(link.bandwidth, link.bandwidth) for link in links]
        else:
            capacities = [link.capacities for link in links]
        return np.array(capacities, dtype=float).ravel()

    @cached_property
    def links_out_of_service(self) -> frozenset[int]:
        """The links that are down, and the candidates that end at a site that is down."""
        at_down_site = np.isin(self.network.spans, list(self.down.sites)).any(axis=1)
        return self.down.links | frozenset(np.flatnonzero(at_down_site).tolist())

    def is_already_down(self, outage: Outage) -> bool:
        """Tell whether all that `outage` takes down is out of service before any failure."""
        if not outage.links and not outage.sites:
            return False
        return outage.links <= self.links_out_of_service and outage.sites <= self.down.sites

    def _arc_network(self) -> ArcNetwork:
        links = self.workload.substrate.links
        network = ArcNetwork(
            site_count=self.network.sites,
            link_ends=self.network.spans,
            capacity=self.max_utilisation * self.real_capacities,
            delay=np.array([link.delay for link in links], dtype=float).repeat(2),
            metric=self._arc_metrics(),
            max_utilisation=self.max_utilisation,
        )
        return network.without_links(self.links_out_of_service)

    def _arc_metrics(self) -> Floats | None:
        metrics = [link.metrics for link in self.workload.substrate.links]
        if None in metrics[: self.built_links]:
            return None
        # A candidate without a metric is longer than any path, so it changes no route.
        longest = sum(sum(pair) for pair in metrics if pair)
        return np.array([pair or (longest, longest) for pair in metrics], dtype=float).ravel()

    def require_metrics(self) -> None:
        """Raise InputError unless every link has an IGP metric, the candidates too."""
        links = self.workload.substrate.links
        lacking = [position for position, link in enumerate(links) if link.metric is None]
        if not lacking:
            return
        first = self.link_names[lacking[0]]
        advice = WAYS_TO_GIVE_METRICS
        if lacking[0] >= self.built_links:
            cause = f"the candidate {first} has none"
            advice = "give it one in a column metric of the candidates' table"
            if self.metric_rule is None:
                advice += ", or make all metrics with --metric hops, delay or inverse-capacity"
        elif self.metric_fault:
            cause = f"the file's cannot be read ({self.metric_fault})"
            advice = f"correct that, {advice}"
        elif len(lacking) < len(links):
            cause = f"the link {first} has none"
        else:
            cause = "the network has none"
        raise InputError(f"{self.name}: IGP routing needs metrics, and {cause}; {advice}")

    def _amounts_by_matrix(self, demands: list[PlacedDemand]) -> Floats | None:
        """Return each demand's amount in each matrix of the series, if there is one."""
        series = self.series
        if series is None:
            return None
        listed = dict(zip(series.pairs, series.amounts.T, strict=True))
        matrices = np.empty((len(series.names), len(demands)))
        for column, (request, link, _, _) in enumerate(demands):
            if request.id not in self.traffic_ids:
                matrices[:, column] = link.bandwidth
                continue
            forward = listed.get((link.source, link.target), 0.0)
            backward = listed.get((link.target, link.source), 0.0)
            is_one_way = self.directions == "one-way"
            matrices[:, column] = forward if is_one_way else np.maximum(forward, backward)
        return matrices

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

    def with_group_members(self, members: Mapping[str, Iterable[str]]) -> "Case":
        """Return the case with more links in its risk groups: their ids, by the group's name."""
        groups = dict(self.workload.substrate.groups)
        for name, ids in members.items():
            groups[name] = (*groups.get(name, ()), *ids)
        substrate = structs.replace(self.workload.substrate, groups=groups)
        return replace(self, workload=structs.replace(self.workload, substrate=substrate))

    def with_routes(self, routes: Mapping[str, Route]) -> "Case":
        """Return the case with more links in the groups of the layer below: their routes, by id."""
        if not routes:
            return self
        substrate = with_routes(self.workload.substrate, routes.items())
        return replace(self, workload=structs.replace(self.workload, substrate=substrate))

    def with_added_capacity(self, added: Floats) -> "Case":
        """Return the case with `added[link]` more capacity in both directions of each link."""
        links = []
        for link, more in zip(self.workload.substrate.links, added.tolist(), strict=True):
            forward, backward = link.capacities
            links.append(link.with_capacities(forward + more, backward + more))
        return self.with_links(links)

    def with_metrics(self, metric_by_arc: Floats) -> "Case":
        """Return the case with these IGP metrics. Links past the last of them keep their own."""
        links = list(self.workload.substrate.links)
        for position, (forward, backward) in enumerate(metric_by_arc.reshape(-1, 2).tolist()):
            links[position] = links[position].with_metrics(float(forward), float(backward))
        return self.with_links(links)

    def outage(self, kind: str, name: str, failure: Failure) -> Outage:
        """Return what `failure` takes down, as an outage of this `kind` and `name`.

        A pair of sites in a risk group means the links between them that are built today. A
        candidate is taken down only with one of its sites, or if the group names its id.
        """
        links, sites = self.network.taken_down(failure)
        built = frozenset(link for link in links if link < self.built_links)
        ids = tuple(link for link in failure.links if isinstance(link, str))
        by_id_or_site, _ = self.network.taken_down(Failure(0, 0, ids, failure.nodes))
        return Outage(kind, name, built | by_id_or_site, sites)
