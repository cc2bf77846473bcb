"""Links, paths and units as users know them: by sites and circuits, never by junctions."""

from collections.abc import Sequence
from typing import Any

from svne_framework import Network


def link_keys(network: Network, link: int) -> dict[str, Any]:
    """For JSON: the ids of a link's sites, and its own if it has one."""
    own = network.physical.links[link]
    return {"link": [own.source, own.target]} | ({} if own.id is None else {"circuit": own.id})


def path_keys(network: Network, source: int, links: Sequence[int]) -> dict[str, Any]:
    """For JSON: the ids of the sites passed, and of the links if any has one."""
    via = [network.physical.links[link].id for link in links]
    path = [network.ids[site] for site in sites_passed(network, source, links)]
    return {"path": path} | ({"via": via} if via.count(None) < len(via) else {})


def path_name(network: Network, source: int, links: Sequence[int]) -> str:
    """`A – B –(north)– C`: a circuit is named where there is a choice."""
    sites = sites_passed(network, source, links)
    text = network.labels[source]
    for link, u, v in zip(links, sites, sites[1:], strict=False):
        hop = f"–({network.physical.links[link].id})–" if network.between(u, v)[1:] else "–"
        text += f" {hop} {network.labels[v]}"
    return text


def sites_passed(network: Network, source: int, links: Sequence[int]) -> list[int]:
    """The sites along these links. With a detour, one may be passed twice."""
    sites, spans = [source], network.spans
    for link in links:
        sites.append(spans.item(link, 0) + spans.item(link, 1) - sites[-1])
    return sites


def units_of(network: Network) -> dict[str, str | None]:
    """For JSON: each unit, or None where no file named one."""
    units = network.physical.units
    return {"bandwidth": units.bandwidth, "delay": units.delay, "time": units.time}


def unit_details(network: Network) -> list[str]:
    """For a report's heading."""
    return [f"{what} in {unit}" for what, unit in units_of(network).items() if unit]


def with_unit(text: str, unit: str | None) -> str:
    """An amount and its unit, if there is one."""
    return f"{text} {unit}" if unit else text
