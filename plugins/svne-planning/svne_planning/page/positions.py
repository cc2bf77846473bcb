"""Where each site lies on the map: at its coordinates, or where its links put it."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from svne_framework.toolkit import Bools, Floats, Ints

# Steps of stress majorisation, fewer on large networks, as each costs sites².
WORK, MOST_STEPS = 30_000_000, 300
# The golden angle spreads any number of sites evenly around a point.
TURN = 2.399963


def positions(locations: Floats, geographic: bool, ends: Ints) -> Floats:
    """Shape (sites, 2), with y downwards, and from 0 to 1 along the longer side."""
    places, known = locations * [1, -1], ~np.isnan(locations[:, 0])
    if known.sum() < max(2, len(places) / 2) or not np.ptp(places[known], axis=0).any():
        places = _by_hops(len(places), ends)
    else:
        if geographic:
            places[:, 0] = _unwrapped(places[:, 0]) * np.cos(np.radians(places[known, 1].mean()))
        places = _between_neighbours(places, known, ends)
    places = (places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1.0)
    # Sites in one spot are drawn around it, or no zoom would part them.
    seen: dict[tuple[float, ...], int] = {}
    for site, spot in enumerate(map(tuple, places.round(3).tolist())):
        seen[spot] = twins = seen.get(spot, -1) + 1
        places[site] += 0.006 * twins**0.5 * np.array([np.cos(TURN * twins), np.sin(TURN * twins)])
    return np.asarray(places)


def _unwrapped(longitudes: Floats) -> Floats:
    """The map's edge goes through the widest gap, so that a Pacific network stays whole."""
    known = np.sort(longitudes[~np.isnan(longitudes)])
    west = known[(np.diff(known, append=known[0] + 360).argmax() + 1) % len(known)]
    return np.asarray((longitudes - west) % 360)


def _between_neighbours(places: Floats, known: Bools, ends: Ints) -> Floats:
    tails, heads = np.concatenate([ends, ends[:, ::-1]]).T
    places[~known] = places[known].mean(axis=0)
    degree = np.bincount(tails, minlength=len(places))
    loose = ~known & (degree > 0)
    for _ in range(100 * bool(loose.any())):
        for axis in places.T:
            axis[loose] = np.bincount(tails, axis[heads], len(places))[loose] / degree[loose]
    return places


def _by_hops(size: int, ends: Ints) -> Floats:
    """Distances like hop counts (Gansner, Koren and North, 2004); networkx's takes seconds."""
    graph = csr_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), shape=(size, size))
    hops = shortest_path(graph, directed=False, unweighted=True)
    hops = np.minimum(hops, hops[np.isfinite(hops)].max() + 1)
    far = int(hops[0].argmax())
    aside = int((hops[far] + hops[hops[far].argmax()]).argmax())
    places: Floats = np.column_stack([hops[far], hops[aside]]) + np.random.default_rng(0).random(
        (size, 2)
    )
    weight = 1 / np.maximum(hops, 1) ** 2 - np.eye(size)
    for _ in range(min(MOST_STEPS, WORK // size**2)):
        gaps = np.hypot(*(axis[:, None] - axis for axis in places.T))
        push = weight * hops / np.maximum(gaps, 1e-9)
        wanted = (weight - push) @ places + push.sum(axis=1)[:, None] * places
        places = 0.2 * places + 0.8 * wanted / weight.sum(axis=1)[:, None]
    places -= places.mean(axis=0)
    return np.asarray(places @ np.linalg.svd(places, full_matrices=False)[2].T)  # wide, not tall
