"""The question as the planner put it: the network with its names, and the demands on it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import comb, inf

import numpy as np
from msgspec import structs

from svne_framework import (
    Failure,
    InputError,
    Network,
    Placement,
    Rejection,
    Request,
    Substrate,
    SubstrateLink,
    Workload,
)
from svne_framework.readers import Unit

from .problem import Outage, Problem

KINDS = ("link", "node", "group", "double")
MOST_PAIRS = 50_000


@dataclass(frozen=True, eq=False)
class Brief:
    """Links past `built` are candidates."""

    name: str
    workload: Workload
    hosts: dict[str, Placement | Rejection]
    built: int
    written_in: Mapping[str, Unit]
    """The units of the planner's file: a bare number beside it is in these."""

    @cached_property
    def network(self) -> Network:
        """For names and failures."""
        return Network(self.workload.substrate)

    @cached_property
    def link_names(self) -> list[str]:
        """As reports print them."""
        return [self.network.link_name(link) for link in range(self.network.circuits)]

    @cached_property
    def demands(self) -> list[tuple[Request, int, tuple[int, int]]]:
        """Each virtual link with bandwidth: its request, its position there, and its sites."""
        return [
            (request, index, ends)
            for request in self.workload.requests
            if isinstance(hosts := self.hosts[request.id], tuple)
            for index, ends in enumerate(request.ends(hosts))
            if request.links[index].bandwidth
        ]

    @cached_property
    def unplaced(self) -> dict[str, Rejection]:
        """The requests for which no hosts were found."""
        return {name: why for name, why in self.hosts.items() if isinstance(why, Rejection)}

    @cached_property
    def problem(self) -> Problem:
        """Without the names."""
        network, real, worth = (
            self.network,
            self.network.circuits,
            self.workload.economics.unit_penalty,
        )
        links = [(request, request.links[index]) for request, index, _ in self.demands]
        return Problem(
            network.sites,
            network.spans,
            network.bandwidth[:real],
            network.delay[:real],
            np.array([ends for _, _, ends in self.demands], dtype=np.intp).reshape(-1, 2),
            np.array([link.bandwidth for _, link in links], dtype=float),
            np.array([inf if v.max_delay is None else v.max_delay for _, v in links], dtype=float),
            np.array([request.splittable for request, _ in links], dtype=bool),
            np.array([worth(*pair) for pair in links], dtype=float),
        )

    def with_links(self, links: Iterable[SubstrateLink]) -> "Brief":
        """The same demands on these links, which begin with the ones it has."""
        substrate: Substrate = structs.replace(self.workload.substrate, links=tuple(links))
        return replace(self, workload=structs.replace(self.workload, substrate=substrate))

    def outage(self, kind: str, name: str, failure: Failure) -> Outage:
        """What a failure takes down. A group that names two sites means the links built today."""
        links, nodes = self.network.taken_down(failure)
        at_nodes, _ = self.network.taken_down(Failure(0, 0, (), failure.nodes))
        return Outage(kind, name, frozenset(s for s in links if s < self.built) | at_nodes, nodes)

    def outages(self, kinds: Sequence[str]) -> list[Outage]:
        """Every failure of these kinds."""
        network, names, found = self.network, self.link_names, list[Outage]()
        if "link" in kinds:
            found += [Outage("link", name, frozenset([link])) for link, name in enumerate(names)]
        if "node" in kinds:
            sites = zip(network.labels, network.ids[: network.sites], strict=False)
            found += [self.outage("node", name, Failure(0, 0, (), (id,))) for name, id in sites]
        if "group" in kinds:
            if not network.groups:
                raise InputError(f"{self.name}: it has no risk groups; name a table with --groups")
            found += [self.outage("group", name, own) for name, own in network.groups.items()]
        if "double" in kinds:
            if (pairs := comb(len(names), 2)) > MOST_PAIRS:
                cause = f"{pairs:,} pairs of links are more than the limit of {MOST_PAIRS:,}"
                raise InputError(f"{self.name}: --survive double: {cause}")
            found += [
                Outage("double", f"{names[a]} + {names[b]}", frozenset([a, b]))
                for a, b in combinations(range(len(names)), 2)
            ]
        return found
