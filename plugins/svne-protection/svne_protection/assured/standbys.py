"""Adds standby paths where they buy the most availability, until the target is reached."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from svne_framework import Path
from svne_framework.toolkit import Floats

from .bound import Bound
from .draft import Draft

# A standby must remove at least this share of its virtual link's downtime.
LEAST_GAIN = 0.01


class Offer(NamedTuple):
    """The next standby that a virtual link could get.

    Attributes:
        path: Its path.
        gain: The share of time by which it would shorten the virtual link's outages.
        cost: The bandwidth that it would book on all its hops.
    """

    path: Path
    gain: float
    cost: float


class Standbys:
    """The choice of standbys for a request whose primary flows are drafted.

    Args:
        draft: The request's flows, which this changes.
        bound: The request's availability.
        most: The most standbys of one virtual link.
        caution: How many more hops a standby may take, to avoid a link that would fail with all
            of the virtual link's other routes.
    """

    def __init__(self, draft: Draft, bound: Bound, most: int, caution: float) -> None:
        self._draft = draft
        self._bound = bound
        self._most = most
        self._caution = caution

    def reach(self, target: float) -> float:
        """Add standbys until the target is reached or none helps, and return the availability."""
        draft = self._draft
        availability = self._bound.availability(draft.routes.values())
        if availability >= target:
            return availability

        offers = {index: self._offer(index) for index in draft.routes}
        while availability < target:
            index = self._best_buy(offers)
            if index is None:
                return availability
            offer = offers[index]
            assert offer is not None
            if draft.has_room(index, offer.path):
                draft.add_standby(index, offer.path)
                availability = self._bound.availability(draft.routes.values())
            offers[index] = self._offer(index)
        return self._drop_needless(target, availability)

    def _best_buy(self, offers: dict[int, Offer | None]) -> int | None:
        """Return the virtual link whose next standby gains most for its cost."""
        routes = self._draft.routes
        hazards = self._draft.risks.hazards
        unprotected = {
            index: sorted(of_link[0] - self._bound.of_hosts)
            for index, of_link in routes.items()
            if len(of_link) == 1
        }
        links_cut_by = Counter(risk for risks in unprotected.values() for risk in risks)

        values = {}
        for index, offer in offers.items():
            if offer is None:
                continue
            values[index] = offer.gain / offer.cost
            if index in unprotected:
                # A risk stops being vital only once every virtual link that it cuts has a standby.
                risks = unprotected[index]
                own_part = sum([hazards[risk] / links_cut_by[risk] for risk in risks])
                values[index] *= own_part / sum([hazards[risk] for risk in risks])
        return max(values, key=values.__getitem__, default=None)

    def _offer(self, index: int) -> Offer | None:
        draft = self._draft
        bound = self._bound
        routes = draft.routes[index]
        downtime = bound.all_down(routes, bound.of_hosts)
        if len(routes) > self._most or not downtime:
            return None
        path = draft.find_standby(index, self._caution * self._shares_of_outages(index, downtime))
        if path is None:
            return None
        gain = downtime - bound.all_down((*routes, draft.risks.of_path(path)), bound.of_hosts)
        if gain < LEAST_GAIN * downtime:
            return None
        return Offer(path, gain, draft.cost_of(index, path))

    def _shares_of_outages(self, index: int, downtime: float) -> Floats:
        """Estimate for each link the share of a virtual link's outages in which it is down too."""
        risks = self._draft.risks
        of_hosts = self._bound.of_hosts
        routes = self._draft.routes[index]
        shares = risks.link_hazards.copy()
        for risk in sorted(frozenset.union(*routes) | of_hosts):
            # While a host is down, no route helps.
            in_outages = 0.0
            if risk not in of_hosts:
                other_routes = tuple(route for route in routes if risk not in route)
                in_outages = self._bound.all_down(other_routes, of_hosts) / downtime
            charge = risks.shares[risk] * risks.hazards[risk]
            shares[risks.links_of[risk]] += charge * (in_outages - 1)
        return np.maximum(shares, 0)

    def _drop_needless(self, target: float, availability: float) -> float:
        """Take back, dearest first, each standby that later ones have made needless."""
        draft = self._draft
        standbys = [(index, path) for index, paths in draft.standbys.items() for path in paths]
        for index, path in sorted(standbys, key=lambda standby: -draft.cost_of(*standby)):
            draft.remove_standby(index, path)
            without = self._bound.availability(draft.routes.values())
            if without >= target:
                availability = without
            else:
                draft.add_standby(index, path)
        return availability
