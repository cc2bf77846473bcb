"""What can fail in a network, and for which share of the time."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from svne_framework import Failure, GroupDetails, Network, Path

RiskSet = frozenset[int]
"""Some risks, by their positions in `Risks.hazards`."""
Down = tuple[Iterable[int], Iterable[int]]
"""The links and the sites that a risk takes down."""

# The hazard of something that is always down. A finite one can be subtracted again.
MOST_HAZARD = 700.0


class Risks:
    """The links, sites and groups that fail independently of each other.

    A risk's *hazard* is −ln(the share of time that it is up). So the hazards of several risks add
    up to that of needing them all.

    Args:
        network: The substrate network.
        link_mtbf: The mean time between failures of a link without its own; 0 if it never fails.
        mttr: The mean time to repair of anything without its own; 0 if it is not known.

    Attributes:
        hazards: Each risk's hazard.
        links_of: For each risk, the links that it takes down.
        of_link: For each link, the risks that take it down, with those of its two sites.
        of_site: For each site, the risks that take it down.
        shares: For each risk, the share of its hazard that a search charges each of its links.
            That is half for a site, as a path through it takes two of its links.
        link_hazards: For each link, the sum of these charges.
        unknown: Why no availability can be worked out; None if one can.
        without_rates: How many links, sites and groups have no rate, and so never fail.
    """

    def __init__(self, network: Network, link_mtbf: float, mttr: float) -> None:
        self.unknown: str | None = None
        self.without_rates: dict[str, int] = {}
        self._network = network
        self.hazards: list[float] = []
        self.shares: list[float] = []
        self.links_of: list[list[int]] = []
        self._of_link: list[set[int]] = [set() for _ in network.ends]
        self._of_site: list[set[int]] = [set() for _ in network.ids]
        drawn_from = network.physical.risks
        if drawn_from is None:
            self._add_stated_rates(link_mtbf, mttr)
        else:
            for risk in drawn_from:
                down = network.taken_down(Failure(0, 0, risk.links, risk.nodes))
                self._add(risk.unavailability, *down)
        self.of_link = [frozenset(risks) for risks in self._of_link]
        self.of_site = [frozenset(risks) for risks in self._of_site]
        self.link_hazards = np.zeros(len(network.ends))
        for links, share, hazard in zip(self.links_of, self.shares, self.hazards, strict=True):
            self.link_hazards[links] += share * hazard

    @cached_property
    def links_differ(self) -> bool:
        """Whether some link is less reliable than another."""
        of_circuits = self.link_hazards[: self._network.circuits]
        return not np.allclose(of_circuits, of_circuits[:1], atol=0)

    def of_path(self, path: Path) -> RiskSet:
        """Return the risks that cut a path."""
        links = self._network.cached_links_of(path)
        return frozenset().union(*[self.of_link[link] for link in links])

    def hazard_of(self, risks: Iterable[int]) -> float:
        """Return the hazard of needing all these risks to be up."""
        return math.fsum([self.hazards[risk] for risk in risks])

    def _add(self, unavailability: float, links: Iterable[int], sites: Iterable[int]) -> None:
        risk = len(self.hazards)
        self.hazards.append(-math.log1p(-unavailability) if unavailability < 1 else MOST_HAZARD)
        self.shares.append(0.5 if sites else 1.0)
        self.links_of.append(sorted(links))
        for link in links:
            self._of_link[link].add(risk)
        for site in sites:
            self._of_site[site].add(risk)

    def _add_stated_rates(self, link_mtbf: float, usual_mttr: float) -> None:
        network = self._network
        substrate = network.physical

        def add(kind: str, name: str, mtbf: float | None, mttr: float | None, down: Down) -> None:
            if not mtbf:
                self.without_rates[kind] = self.without_rates.get(kind, 0) + 1
            elif mttr is None and not usual_mttr:
                cause = f"{name} has an mtbf and no mttr; give it one, or set assured.mttr"
                self.unknown = self.unknown or cause
            else:
                mttr = usual_mttr if mttr is None else mttr
                self._add(mttr / (mtbf + mttr), *down)

        for position, link in enumerate(substrate.links):
            name = f"link {network.link_name(position)}"
            add("link", name, link.mtbf or link_mtbf, link.mttr, ([position], []))
        for node in substrate.nodes:
            down = network.taken_down(Failure(0, 0, (), (node.id,)))
            add("site", f"site {node.id}", node.mtbf, node.mttr, down)
        for group, failure in network.groups.items():
            details = substrate.group_details.get(group, GroupDetails())
            add(
                "risk group",
                f"group {group}",
                details.mtbf,
                details.mttr,
                network.taken_down(failure),
            )
        if not self.hazards and self.unknown is None:
            self.unknown = (
                "nothing in the network has a failure rate; give the links an mtbf and an mttr, "
                "or set assured.mtbf and assured.mttr"
            )
