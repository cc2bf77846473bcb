"""Places each site on a map: at its coordinates, or where its links put it."""

from collections import Counter

import numpy as np

from ..contract import Bools, Floats, Ints

# A step of stress majorisation costs sites², so large networks get fewer steps.
MOST_STEPS = 300
MOST_WORK = 30_000_000
AVERAGING_ROUNDS = 100
# The golden angle spreads any number of sites evenly around a point.
GOLDEN_ANGLE = 2.399963
TWIN_DISTANCE = 0.006


def map_positions(locations: Floats, geographic: bool, link_ends: Ints) -> Floats:
    """Place the sites on a map.

    A site without coordinates goes between its neighbours. If most sites lack them, the map is
    drawn from the links alone. The same network always gives the same map.

    Args:
        locations: Each site's x and y, or NaN where it has none.
        geographic: Whether these are longitude and latitude.
        link_ends: Each link's two sites.

    Returns:
        Each site's x and y, with y downwards. They run from 0 to about 1 along the longer side.
    """
    if len(locations) < 2:
        return np.zeros((len(locations), 2))
    places = locations * [1, -1]
    known = ~np.isnan(locations[:, 0])
    too_few_known = known.sum() < max(2, len(places) / 2)
    if too_few_known or not np.ptp(places[known], axis=0).any():
        places = _by_hops(len(places), link_ends)
    else:
        if geographic:
            mean_latitude = np.radians(places[known, 1].mean())
            places[:, 0] = _unwrapped(places[:, 0]) * np.cos(mean_latitude)
        places = _between_neighbours(places, known, link_ends)
    longer_side = np.ptp(places, axis=0).max() or 1.0
    return _with_twins_apart((places - places.min(axis=0)) / longer_side)


def _with_twins_apart(places: Floats) -> Floats:
    """Spread the sites that share one spot around it, as no zoom would part them."""
    sites_at: Counter[tuple[float, float]] = Counter()
    for site, (x, y) in enumerate(places.round(3).tolist()):
        twins = sites_at[x, y]
        sites_at[x, y] += 1
        angle = GOLDEN_ANGLE * twins
        places[site] += TWIN_DISTANCE * twins**0.5 * np.array([np.cos(angle), np.sin(angle)])
    return places


def _unwrapped(longitudes: Floats) -> Floats:
    """Put the map's edge through the widest gap, so that a Pacific network stays whole."""
    known = np.sort(longitudes[~np.isnan(longitudes)])
    widest_gap = np.diff(known, append=known[0] + 360).argmax()
    west = known[(widest_gap + 1) % len(known)]
    return np.asarray((longitudes - west) % 360)


def _between_neighbours(places: Floats, known: Bools, link_ends: Ints) -> Floats:
    """Put each site without coordinates at the mean of its neighbours."""
    if known.all():
        return places
    tails, heads = np.concatenate([link_ends, link_ends[:, ::-1]]).T
    places[~known] = places[known].mean(axis=0)
    degree = np.bincount(tails, minlength=len(places))
    movable = ~known & (degree > 0)
    for _ in range(AVERAGING_ROUNDS):
        for axis in places.T:
            sum_of_neighbours = np.bincount(tails, axis[heads], len(places))
            axis[movable] = sum_of_neighbours[movable] / degree[movable]
    return places


def _by_hops(site_count: int, link_ends: Ints) -> Floats:
    """Make distances like hop counts (Gansner, Koren and North, 2004); networkx takes seconds."""
    # scipy is slow to load, and most commands draw no map.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    sources, targets = link_ends.T.astype(np.int32)
    graph = csr_array((np.ones(len(link_ends)), (sources, targets)), shape=(site_count, site_count))
    hops = shortest_path(graph, directed=False, unweighted=True)
    # Parts that no link joins lie just beyond the longest path.
    hops = np.minimum(hops, hops[np.isfinite(hops)].max() + 1)

    # It starts from the distances to two sites at the edge, which lie on different sides.
    far = int(hops[0].argmax())
    opposite = int(hops[far].argmax())
    aside = int((hops[far] + hops[opposite]).argmax())
    jitter = np.random.default_rng(0).random((site_count, 2))
    places: Floats = np.column_stack([hops[far], hops[aside]]) + jitter

    # Stress majorisation: each step moves every site towards where the others want it.
    weight = 1 / np.maximum(hops, 1) ** 2 - np.eye(site_count)
    for _ in range(min(MOST_STEPS, MOST_WORK // site_count**2)):
        gaps = np.hypot(*(axis[:, None] - axis for axis in places.T))
        push = weight * hops / np.maximum(gaps, 1e-9)
        wanted = (weight - push) @ places + push.sum(axis=1)[:, None] * places
        places = 0.2 * places + 0.8 * wanted / weight.sum(axis=1)[:, None]

    # Turned onto its principal axes, the map is wide and not tall.
    places -= places.mean(axis=0)
    _, _, principal_axes = np.linalg.svd(places, full_matrices=False)
    return np.asarray(places @ principal_axes.T)
