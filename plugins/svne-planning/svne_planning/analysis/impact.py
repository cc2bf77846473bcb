"""Which requests are down during an outage."""

from typing import NamedTuple

import numpy as np

from svne_framework import Rejection
from svne_framework.toolkit import Ints

from ..inputs.case import Case
from ..model.network import Outage
from ..routing.base import Routing
from .connectivity import part_of_each_site

# The work for one state outside the routing, and what each request adds to it.
WORK_FOR_A_STATE = 60
WORK_FOR_A_REQUEST = 0.01

NO_REQUESTS: Ints = np.zeros(0, dtype=np.intp)


class Impact(NamedTuple):
    """The requests, by position, that do not run in full during an outage.

    Attributes:
        down: Those that have lost a host, or of which the routing drops some traffic.
        undecided: Those that the flows found leave short, although better flows might carry them.
    """

    down: Ints
    undecided: Ints


class ImpactFinder:
    """Routes outages and tells their impact. Outages that take down the same are routed once."""

    def __init__(self, case: Case, routing: Routing) -> None:
        self._routing = routing
        requests = case.workload.requests
        position_of = {request.id: position for position, request in enumerate(requests)}
        owners = [position_of[demand.request.id] for demand in case.demands]
        self.request_count = len(requests)
        self._request_of_demand = np.array(owners, dtype=np.intp)
        self._requests_at_site: dict[int, list[int]] = {}
        for request_id, hosts in case.hosts.items():
            if isinstance(hosts, Rejection):
                continue
            for site in hosts:
                self._requests_at_site.setdefault(site, []).append(position_of[request_id])
        self._known: dict[tuple[tuple[int, ...], tuple[int, ...]], Impact] = {}
        self._work_for_a_state = WORK_FOR_A_STATE + WORK_FOR_A_REQUEST * len(requests)
        self.work = 0.0
        """The work done so far, in the routing's unit: about a microsecond of CPU."""

    def impact_of(self, outage: Outage) -> Impact:
        """Tell which of the requests that have hosts do not run in full during `outage`."""
        self.work += self._work_for_a_state
        key = (tuple(sorted(outage.links)), tuple(sorted(outage.sites)))
        if key not in self._known:
            self._known[key] = self._route(outage)
        return self._known[key]

    def _route(self, outage: Outage) -> Impact:
        # The routing sets the intact network up once, for whoever asks first. Counting that would
        # make the result depend on what was asked before.
        intact = self._routing.route_intact()
        work_before = self._routing.work
        is_intact = not outage.links and not outage.sites
        outcome = intact if is_intact else self._routing.route_under(outage)
        self.work += self._routing.work - work_before

        if not outcome.missing and not outage.sites:
            return Impact(NO_REQUESTS, NO_REQUESTS)
        short_demands = np.array(list(outcome.missing), dtype=np.intp)
        short = self._request_of_demand[short_demands]
        without_host = self._hosted_at(outage.sites)
        if outcome.gap_cause is None:
            return Impact(np.union1d(short, without_host), NO_REQUESTS)
        cut_off = self._request_of_demand[self._cut_off(short_demands, outage)]
        down = np.union1d(cut_off, without_host)
        return Impact(down, np.setdiff1d(short, down))

    def _hosted_at(self, sites: frozenset[int]) -> Ints:
        requests = []
        for site in sites:
            requests += self._requests_at_site.get(site, [])
        return np.array(requests, dtype=np.intp)

    def _cut_off(self, demands: Ints, outage: Outage) -> Ints:
        """Return those of `demands` that have no path left, so that no routing can carry them."""
        problem = self._routing.problem
        part = part_of_each_site(problem.network, outage)
        is_cut_off = part[problem.demands.source[demands]] != part[problem.demands.target[demands]]
        cut_off: Ints = demands[is_cut_off]
        return cut_off
