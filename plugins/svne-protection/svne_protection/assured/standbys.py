"""Adds standby paths where they buy the most availability, until the target is reached."""

from collections import Counter
from itertools import chain
from typing import NamedTuple

import numpy as np

from svne_framework import Path
from svne_framework.toolkit import Floats

from .bound import Bound
from .draft import Draft

# A standby must remove at least this share of its virtual link's downtime.
LEAST_GAIN = 0.01
# Once the target is out of reach, the search stops within this factor of the least downtime.
NEAR_THE_CEILING = 1.25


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
        # The risks of each virtual link without a standby, and how many such links each risk cuts.
        self._vital_risks = {
            index: sorted(routes[0] - bound.of_hosts) for index, routes in draft.routes.items()
        }
        self._unprotected_links = Counter(chain.from_iterable(self._vital_risks.values()))

    def reach(self, target: float) -> float:
        """Add standbys until the target is reached or none helps, and return the availability."""
        draft = self._draft
        availability = self._availability()
        if availability >= target:
            return availability

        offers = {index: offer for index in draft.routes if (offer := self._offer(index))}
        enough = self._enough(target, offers)
        while offers and availability < enough:
            index = max(offers, key=lambda index: self._value(index, offers[index]))
            path = offers.pop(index).path
            if draft.has_room(index, path):
                self._add(index, path)
                availability = self._availability()
            if offer := self._offer(index):
                offers[index] = offer
            else:
                enough = self._enough(target, offers)
        if availability < target:
            return availability
        return self._drop_needless(target, availability)

    def _availability(self) -> float:
        return self._bound.availability(self._draft.routes.values())

    def _enough(self, target: float, offers: dict[int, Offer]) -> float:
        """Return the target, or less if the virtual links that get no more standbys miss it."""
        finished = [routes for index, routes in self._draft.routes.items() if index not in offers]
        ceiling = self._bound.availability(finished)
        if ceiling >= target:
            return target
        return 1 - (1 - ceiling) * NEAR_THE_CEILING

    def _add(self, index: int, path: Path) -> None:
        for risk in self._vital_risks.pop(index, ()):
            self._unprotected_links[risk] -= 1
        self._draft.add_standby(index, path)

    def _value(self, index: int, offer: Offer) -> float:
        """Return what a standby gains for each unit of bandwidth that it books."""
        value = offer.gain / offer.cost
        if risks := self._vital_risks.get(index):
            # A risk stops being vital only once every virtual link that it cuts has a standby.
            hazards = self._draft.risks.hazards
            own_part = sum([hazards[risk] / self._unprotected_links[risk] for risk in risks])
            value *= own_part / sum([hazards[risk] for risk in risks])
        return value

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
            without = self._availability()
            if without >= target:
                availability = without
            else:
                draft.add_standby(index, path)
        return availability
