"""How a provider prices a request for the broker."""

import numpy as np

from svne_framework import Request, View
from svne_framework.toolkit import Floats, Ints, ShortestPaths

from .published import Quote
from .territory import Territory

# What does not fit on a link goes round it, which costs about this many links more.
OVERFLOW_PRICE = 1.0
# One unit of CPU on a full host costs as much as this much bandwidth on one link.
CPU_PRICE = 1.0
# This stands in for 0 as a divisor, and as a delay, since a search needs positive lengths.
TINY = 1e-300


def make_quote(request: Request, territory: Territory, view: View) -> Quote:
    """Price hosts and transit in one domain. Both grow dearer as they fill up.

    Args:
        request: The request that the broker asks about.
        territory: The provider's domain.
        view: The network now, of which only this domain and its peering links bear on the quote.

    Returns:
        The quote, in which all sites that are no border sites are one place.
    """
    network = view.network
    border_count = len(territory.peerings)
    inner_sites = [site for site in territory.sites if site not in territory.peerings]
    sites = np.array([*territory.peerings, *inner_sites], dtype=np.intp)

    eligible = view.eligible(request)[:, sites]
    load = 1 - view.cpu[sites] / np.maximum(network.cpu[sites], TINY)
    needs = np.array([node.cpu for node in request.nodes])
    by_site = np.where(eligible, CPU_PRICE * np.outer(needs, load), np.inf)
    cheapest_inside = by_site[:, border_count:].min(axis=1, initial=np.inf)
    hosting = np.column_stack([by_site[:, :border_count], cheapest_inside])
    usable_inside = border_count + np.flatnonzero(eligible[:, border_count:].any(axis=0))

    price = _link_prices(request, view.primary_room)
    distance = ShortestPaths(network, price, sites, inside=True).distance
    transit = _by_place(distance, border_count, usable_inside, typical=True)
    delay = np.zeros_like(transit)
    if any(link.max_delay is not None for link in request.links):
        link_delay = np.where(np.isfinite(price), network.delay + TINY, np.inf)
        least_delay = ShortestPaths(network, link_delay, sites, inside=True).distance
        delay = _by_place(least_delay, border_count, usable_inside, typical=False)

    prices = price.tolist()
    peerings = [
        (border, leg.end, prices[leg.ticket], leg.delay)
        for border, legs in territory.peerings.items()
        for leg in legs
        if prices[leg.ticket] < np.inf
    ]
    return Quote(hosting, len(usable_inside), transit, delay, peerings)


def _link_prices(request: Request, room: Floats) -> Floats:
    """Price each link at 1, plus the share of a typical virtual link that would not fit on it."""
    demands = np.array([link.bandwidth for link in request.links])
    typical_demand = demands @ demands / (demands.sum() or 1.0) or 1.0
    overflow = np.maximum(1 - room / typical_demand, 0.0)
    if not request.splittable:
        overflow = np.ceil(overflow)
    return np.where(room > 0, 1 + OVERFLOW_PRICE * overflow, np.inf)


def _by_place(lengths: Floats, border_count: int, inner: Ints, typical: bool) -> Floats:
    """Merge the `inner` sites into one place, at their median length or else at their least."""
    merged = np.full((border_count + 1, border_count + 1), np.inf)
    merged[:-1, :-1] = lengths[:border_count, :border_count]
    if len(inner):
        position = (len(inner) - 1) // 2 if typical else 0
        to_borders = np.sort(lengths[inner, :border_count], axis=0)[position]
        merged[-1, :-1] = to_borders
        merged[:-1, -1] = to_borders
    if len(inner) > 1:
        # Virtual nodes in one domain can be neighbours, so the least length stands for them.
        merged[-1, -1] = lengths[inner][:, inner][~np.eye(len(inner), dtype=bool)].min()
    return merged
