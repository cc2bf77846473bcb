"""What no capacity mends: a failure that parts the network needs a new link."""

from typing import NamedTuple

import numpy as np

from svne_framework import Network
from svne_framework.toolkit import components

from .findings import Finding
from .problem import Problem


class NewLink(NamedTuple):
    """Between two sites. Its `length` is in the network's measure of distance, if it has one."""

    source: int
    target: int
    length: float | None


def shortest_mends(network: Network, problem: Problem, finding: Finding) -> list[NewLink]:
    """The shortest new links that join what a failure parts; none if delay is the only trouble."""
    ends, down = problem.ends.tolist(), finding.outage
    up = [(u, v) for link, (u, v) in enumerate(ends) if link not in down.links]
    side = np.zeros(problem.sites, dtype=np.intp)
    for position, part in enumerate(components(problem.sites, up)):
        side[part] = position
    pairs, places, found = (
        problem.pairs[list(finding.missing)],
        network.locations[: problem.sites],
        [],
    )
    while len(apart := pairs[side[pairs[:, 0]] != side[pairs[:, 1]]]):
        # From the smallest part that lacks something, to any other that does.
        needy = np.unique(side[apart])
        own = min(needy.tolist(), key=lambda part: (side == part).sum())
        inside, outside = (
            np.flatnonzero(side == own),
            np.flatnonzero(np.isin(side, needy) & (side != own)),
        )
        gaps = network.distances_from(places[inside][:, None])[:, outside]
        if np.isnan(gaps).all():  # no coordinates: beside a failed link, or else between the ends
            beside = [ends[s] for s in sorted(down.links) if (side[ends[s]] == own).sum() == 1]
            beside = [pair for pair in beside if np.isin(side[pair], needy).all()]
            u, v = (beside or apart.tolist())[0]
            found.append(NewLink(u, v, None))
        else:
            row, column = np.unravel_index(np.nanargmin(gaps), gaps.shape)
            found.append(NewLink(inside.item(row), outside.item(column), gaps.item(row, column)))
        side[side == side[found[-1].source]] = side[found[-1].target]
    return found
