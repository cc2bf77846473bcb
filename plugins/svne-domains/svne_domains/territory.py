"""Which sites and links each provider owns. The broker sees none of this."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from svne_framework import Network

from .published import Leg, Point

# The provider of the sites that name no domain.
NO_DOMAIN = "(no domain)"


@dataclass
class Territory:
    """The sites and links of one domain, by their positions in the whole network.

    Attributes:
        name: The domain's name.
        sites: All of its sites.
        links: The links that have both ends in it.
        neighbours: For each site, its links within the domain as (far site, link, delay).
        peerings: For each border site, its peering links. A leg's ticket is the link.
    """

    name: str
    sites: list[int] = field(default_factory=list)
    links: list[int] = field(default_factory=list)
    neighbours: dict[int, list[tuple[int, int, float]]] = field(default_factory=dict)
    peerings: dict[Point, list[Leg]] = field(default_factory=dict)


_TERRITORIES: WeakKeyDictionary[Network, dict[str, Territory]] = WeakKeyDictionary()


def domain_of(network: Network, site: int) -> str:
    """Return the name of the provider that owns a `site` of the `network`."""
    return network.physical.nodes[site].domain or NO_DOMAIN


def territories(network: Network) -> dict[str, Territory]:
    """Return the territory of each provider of the `network`, by name."""
    if network not in _TERRITORIES:
        _TERRITORIES[network] = _divide(network)
    return _TERRITORIES[network]


def _divide(network: Network) -> dict[str, Territory]:
    by_name: dict[str, Territory] = {}
    for site in range(network.sites):
        name = domain_of(network, site)
        territory = by_name.setdefault(name, Territory(name))
        territory.sites.append(site)
        territory.neighbours[site] = []
    for link, (u, v) in enumerate(network.spans.tolist()):
        delay = network.delay.item(link)
        is_peering = domain_of(network, u) != domain_of(network, v)
        if not is_peering:
            by_name[domain_of(network, u)].links.append(link)
        for near, far in ((u, v), (v, u)):
            territory = by_name[domain_of(network, near)]
            if is_peering:
                leg = Leg(territory.name, link, far, 1, delay)
                territory.peerings.setdefault(near, []).append(leg)
            else:
                territory.neighbours[near].append((far, link, delay))
    return by_name
