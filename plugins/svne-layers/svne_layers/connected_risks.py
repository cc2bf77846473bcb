"""What can fail in a substrate, and what each failure does to the graph of a request."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from svne_framework import Network
from svne_framework.toolkit import Contingency, list_failures


class Part(NamedTuple):
    """What needs one path: a whole virtual link, or one half of a bridge of the request.

    Attributes:
        link: The virtual link's position in the request.
        source: The host at one end.
        target: The host at the other end.
        bandwidth: What the path must carry.
        max_delay: The most delay that the path may have, or None for no bound.
    """

    link: int
    source: int
    target: int
    bandwidth: float
    max_delay: float | None


class Risks:
    """The failures to survive: each link and each risk group. A risk is a position in `failures`.

    Attributes:
        failures: Each link's failure, and then each group's.
        of_link: For each link, the risks that take it down.
        exits: For each site, its links, each with the site at its other end.
        delay: Each link's delay.
        spans: Each link's two sites.
    """

    def __init__(self, network: Network) -> None:
        self.failures: list[Contingency] = list_failures(network, "link")
        self.failures += list_failures(network, "group")
        self.delay: list[float] = network.delay.tolist()
        self.spans: list[tuple[int, int]] = [(u, v) for u, v in network.spans.tolist()]

        risks_of_link: list[set[int]] = [set() for _ in self.spans]
        for risk, failure in enumerate(self.failures):
            for link in failure.links:
                risks_of_link[link].add(risk)
        self.of_link = [frozenset(risks) for risks in risks_of_link]

        self.exits: list[list[tuple[int, int]]] = [[] for _ in range(network.sites)]
        for link, (u, v) in enumerate(self.spans):
            self.exits[u].append((link, v))
            self.exits[v].append((link, u))

    def along(self, links: Iterable[int]) -> set[int]:
        """Return the risks that take down any of `links`."""
        return {risk for link in links for risk in self.of_link[link]}


class RequestGraph:
    """The hosts of a request, joined by its parts. A part goes by its position in `parts`."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts
        self._ends = [(part.source, part.target) for part in parts]
        self._hosts = frozenset(host for ends in self._ends for host in ends)
        self._piece_of = label_pieces(self._hosts, self._ends)
        self._known_splits: dict[tuple[frozenset[int], frozenset[int]], int] = {}

    def splits(self, lost_parts: frozenset[int], lost_sites: frozenset[int] = frozenset()) -> int:
        """Count the further pieces into which the surviving hosts fall. 0 means that none do."""
        lost_hosts = lost_sites & self._hosts
        key = (lost_parts, lost_hosts)
        if key not in self._known_splits:
            edges = [
                ends
                for part, ends in enumerate(self._ends)
                if part not in lost_parts and lost_hosts.isdisjoint(ends)
            ]
            self._known_splits[key] = self.splits_over(self._hosts, edges, lost_hosts)
        return self._known_splits[key]

    def splits_over(
        self, sites: Iterable[int], edges: Iterable[tuple[int, int]], lost_sites: frozenset[int]
    ) -> int:
        """Count the further pieces of the surviving hosts, if only `edges` join the `sites`."""
        piece_of = label_pieces(sites, edges)
        survivors = self._hosts - lost_sites
        before = {self._piece_of[host] for host in survivors}
        after = {(self._piece_of[host], piece_of[host]) for host in survivors}
        return len(after) - len(before)


def label_pieces(sites: Iterable[int], edges: Iterable[tuple[int, int]]) -> dict[int, int]:
    """Give each site a label that it shares with just the sites to which `edges` connect it."""
    parent = {site: site for site in sites}

    def root(site: int) -> int:
        while parent[site] != site:
            parent[site] = parent[parent[site]]
            site = parent[site]
        return site

    for u, v in edges:
        parent[root(u)] = root(v)
    return {site: root(site) for site in parent}
