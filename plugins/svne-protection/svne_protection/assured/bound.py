"""A proven lower bound on the availability of a request, given its routes.

A virtual link is whole while one of its routes is up. The *vital* risks are those that take down a
host, or every route of some virtual link. The request is whole only while all of them are up, and

    availability = P(the vital risks are up) × P(every virtual link is whole | they are up).

For one virtual link, the second factor is exact by inclusion and exclusion over its routes, however
many risks they share. A repair never harms a virtual link, so the events "it is whole" are
positively correlated (Harris's inequality), and their product is a lower bound for all together.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from .risks import Risks, RiskSet

Routes = tuple[RiskSet, ...]
"""For each route of a virtual link, the risks that cut it. The primary route is first."""

REMEMBERED_LINKS = 4096


class Bound:
    """The availability of one request, for any routes that it might get.

    Args:
        risks: The network's risks.
        hosts: The request's hosts.

    Attributes:
        of_hosts: The risks that take down a host.
    """

    def __init__(self, risks: Risks, hosts: Iterable[int]) -> None:
        self._risks = risks
        self.of_hosts: RiskSet = frozenset().union(*[risks.of_site[host] for host in hosts])
        # The search asks again and again for the virtual links that it has not changed.
        self.all_down = lru_cache(REMEMBERED_LINKS)(self._all_down)
        self._parts = lru_cache(REMEMBERED_LINKS)(_common_and_other_risks)

    def availability(self, routes_by_link: Iterable[Routes]) -> float:
        """Return a share of time for which the request is whole at least."""
        vital = set(self.of_hosts)
        protected = {}
        for routes in routes_by_link:
            common, others = self._parts(routes)
            vital |= common
            if len(routes) > 1:
                protected[routes] = others  # virtual links on the same routes count once

        availability = math.exp(-self._risks.hazard_of(vital))
        for routes, others in protected.items():
            availability *= 1 - self.all_down(routes, self._parts(routes)[0] | (others & vital))
        return availability

    def _all_down(self, routes: Routes, up: RiskSet) -> float:
        """Return the probability that all these routes are down, while some risks are `up`."""
        return self._with_all_cut([route - up for route in routes])

    def _with_all_cut(self, routes: Sequence[RiskSet]) -> float:
        # P(all are down) = P(the others are down) − P(the first is up, and the others are down).
        if not routes:
            return 1.0
        first, *others = routes
        first_is_up = math.exp(-self._risks.hazard_of(first))
        others_down = self._with_all_cut(others)
        others_down_alone = self._with_all_cut([route - first for route in others])
        return max(0.0, others_down - first_is_up * others_down_alone)


def _common_and_other_risks(routes: Routes) -> tuple[RiskSet, RiskSet]:
    """Return the risks that cut all routes, and those that cut only some."""
    common = frozenset.intersection(*routes)
    return common, frozenset.union(*routes) - common
