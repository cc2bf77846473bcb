"""Names links, paths and units as users know them: by sites and circuits, never by junctions."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from svne_framework import Network


def link_keys(network: Network, link: int) -> dict[str, Any]:
    """Return the JSON keys of a `link`: the ids of its sites, and its own id if it has one."""
    circuit = network.physical.links[link]
    keys: dict[str, Any] = {"link": [circuit.source, circuit.target]}
    if circuit.id is not None:
        keys["circuit"] = circuit.id
    return keys


def path_keys(network: Network, source: int, links: Sequence[int]) -> dict[str, Any]:
    """Return the JSON keys of the path from `source` over `links`.

    They give the ids of the sites passed, and those of the links if any of them has one.
    """
    sites = _sites_passed(network, source, links)
    keys: dict[str, Any] = {"path": [network.ids[site] for site in sites]}
    link_ids = [network.physical.links[link].id for link in links]
    if any(link_id is not None for link_id in link_ids):
        keys["via"] = link_ids
    return keys


def path_name(network: Network, source: int, links: Sequence[int]) -> str:
    """Write the path from `source` over `links` as `A – B –(north)– C`.

    A circuit is named only where it has parallel ones.
    """
    sites = _sites_passed(network, source, links)
    text = network.labels[source]
    for link, (start, end) in zip(links, pairwise(sites), strict=True):
        has_parallel_circuits = len(network.between(start, end)) > 1
        hop = f"–({network.physical.links[link].id})–" if has_parallel_circuits else "–"
        text += f" {hop} {network.labels[end]}"
    return text


def inside_name(network: Network, host: int) -> str:
    """Write what stands for the path of a virtual link that has both ends on one `host`."""
    return f"inside {network.labels[host]}"


def _sites_passed(network: Network, source: int, links: Sequence[int]) -> list[int]:
    """List the sites along these links. With a detour, one may be passed twice."""
    sites = [source]
    for link in links:
        one_end, other_end = network.spans[link].tolist()
        sites.append(other_end if sites[-1] == one_end else one_end)
    return sites


def units_of(network: Network) -> dict[str, str | None]:
    """Return the units of bandwidth, delay and time; None where no file named one."""
    units = network.physical.units
    return {"bandwidth": units.bandwidth, "delay": units.delay, "time": units.time}


def unit_details(network: Network) -> list[str]:
    """Return the phrases that name the known units in a report's heading."""
    return [f"{dimension} in {unit}" for dimension, unit in units_of(network).items() if unit]


def with_unit(text: str, unit: str | None) -> str:
    """Append the `unit` to the `text` of an amount, if there is a unit."""
    return f"{text} {unit}" if unit else text
