"""Places the sites of the network, and those of any layer below it, on the page's map."""

import itertools
from typing import Any

import numpy as np
from msgspec import UNSET

from svne_framework.reports import LowerPart, map_positions

from ...model.results import LowerLayer, PlanResult
from ..lower import lower_risks


def site_data(result: PlanResult) -> list[dict[str, Any]]:
    """Return each site's name and place: the network's, then those that only exist below it."""
    position = {site.id: position for position, site in enumerate(result.sites)}
    sites: list[dict[str, Any]] = [{"name": site.name} for site in result.sites]
    locations = [site.location for site in result.sites]
    coordinates = result.coordinates
    link_ends = [(position[link.source], position[link.target]) for link in result.links]
    lower = result.lower
    if lower is not UNSET:
        below = _lower_positions(result, lower)
        if not any(locations):
            coordinates = lower.coordinates
        # The fibres follow the land, so they give a truer map than the circuits over them.
        link_ends = [link_ends[link] for link in lower.unrouted_links]
        link_ends += [(below[fibre.source], below[fibre.target]) for fibre in lower.fibres]
        for site in lower.sites:
            if not site.nodes:
                sites.append({"name": site.name, "onlyBelow": True})
                locations.append(None)
            link_ends += [(below[site.id], position[node]) for node in site.nodes[1:]]
            if coordinates == lower.coordinates and locations[below[site.id]] is None:
                locations[below[site.id]] = site.location
    places = map_positions(
        np.array([location or (np.nan, np.nan) for location in locations], float),
        coordinates == "geographic",
        np.array(link_ends),
    )
    return [
        site | {"x": x, "y": y}
        for site, (x, y) in zip(sites, places.round(5).tolist(), strict=True)
    ]


def _lower_positions(result: PlanResult, lower: LowerLayer) -> dict[str, int]:
    """Return the position in `site_data` at which each lower site is drawn, by its id."""
    position = {site.id: position for position, site in enumerate(result.sites)}
    further = itertools.count(len(result.sites))
    return {
        site.id: position[site.nodes[0]] if site.nodes else next(further) for site in lower.sites
    }


def lower_data(result: PlanResult) -> dict[str, Any] | None:
    """Return the lower layer as lower.js reads it; None if there is none."""
    lower = result.lower
    if lower is UNSET:
        return None
    position = _lower_positions(result, lower)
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
