"""Places the sites of the network, and those of any layer below it, on the page's map."""

from typing import Any

import numpy as np
from msgspec import UNSET

from svne_framework.reports import LowerPart, map_positions

from ...model.results import PlanResult
from ..lower import lower_risks


def site_positions(result: PlanResult) -> dict[str, int]:
    """Number the sites by id: the network's, and then those that only the lower layer has."""
    ids = [site.id for site in result.sites]
    if result.lower is not UNSET:
        ids += [site.id for site in result.lower.sites]
    return {site_id: position for position, site_id in enumerate(dict.fromkeys(ids))}


def site_data(result: PlanResult) -> list[dict[str, Any]]:
    """Return each site's name and place on the map, in the order of `site_positions`."""
    position = site_positions(result)
    sites: list[dict[str, Any]] = [{"name": site.name} for site in result.sites]
    locations = {site.id: site.location for site in result.sites if site.location}
    coordinates = result.coordinates
    link_ends = [(link.source, link.target) for link in result.links]
    lower = result.lower
    if lower is not UNSET:
        only_below = [site for site in lower.sites if position[site.id] >= len(result.sites)]
        sites += [{"name": site.name, "onlyBelow": True} for site in only_below]
        if not locations:
            coordinates = lower.coordinates
        if coordinates == lower.coordinates:
            below = {site.id: site.location for site in lower.sites if site.location}
            locations = below | locations
        # The fibres follow the land, so they give a truer map than the circuits over them.
        link_ends = [link_ends[link] for link in lower.unrouted_links]
        link_ends += [(fibre.source, fibre.target) for fibre in lower.fibres]
    places = map_positions(
        np.array([locations.get(site_id, (np.nan, np.nan)) for site_id in position], float),
        coordinates == "geographic",
        np.array([(position[source], position[target]) for source, target in link_ends]),
    )
    return [
        site | {"x": x, "y": y}
        for site, (x, y) in zip(sites, places.round(5).tolist(), strict=True)
    ]


def lower_data(result: PlanResult) -> dict[str, Any] | None:
    """Return the lower layer as lower.js reads it; None if there is none."""
    lower = result.lower
    if lower is UNSET:
        return None
    position = site_positions(result)
    risks = lower_risks(result)
    return {
        "fibres": [
            _part(part) | {"source": position[fibre.source], "target": position[fibre.target]}
            for part, fibre in zip(risks.fibres, lower.fibres, strict=True)
        ],
        "sites": [
            _part(part) | {"site": position[site.id]}
            for part, site in zip(risks.sites, lower.sites, strict=True)
        ],
        "unrouted": lower.unrouted_links,
    }


def _part(part: LowerPart) -> dict[str, Any]:
    return {"noun": part.noun, "title": part.title, "group": part.group, "links": part.links}
