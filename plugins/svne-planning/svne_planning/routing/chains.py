"""Optimal routing where service chains share a delay bound among several demands."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from svne_framework.toolkit import Floats

from ..model.least_delays import FastestPaths
from ..model.network import INTACT, Outage
from ..model.outcomes import GapCause, Headroom, Outcome
from ..model.problem import TOLERANCE, Problem
from .base import Routing


class ChainRouting:
    """The `Routing` that splits each chain's bound anew in a state that the usual split fails.

    It then routes with the widest bound that each hop could ever have. No routing loses less. If
    those flows keep the chains' bounds they are the answer, and otherwise a new split is tried.

    Args:
        problem: The network and its demands, with chains.
        make_routing: Sets up the optimal routing of a problem without chains.
    """

    def __init__(self, problem: Problem, make_routing: Callable[[Problem], Routing]) -> None:
        assert problem.chains is not None
        self.problem = problem
        self._chains = problem.chains
        self._make_routing = make_routing
        self._usual = make_routing(problem.with_fixed_bounds(problem.demands.max_delay))
        self._further_work = 0.0

    @property
    def work(self) -> float:
        """See `Routing`."""
        return self._usual.work + self._further_work

    def route_intact(self) -> Outcome:
        """See `Routing`."""
        return self._intact

    def route_under(self, outage: Outage) -> Outcome:
        """See `Routing`."""
        return self._best(outage).compared_with(self._intact.flows, self.problem.demands)

    def headroom(self) -> Headroom:
        """See `Routing`."""
        found = self._usual.headroom().found
        if not self._intact.lost:
            found = max(found, 1.0)
        widest = self._chains.widest(self._least_delays(INTACT), self.problem.demands.max_delay)
        bound = self._make_routing(self.problem.with_fixed_bounds(widest)).headroom().bound
        return Headroom(found, max(found, bound))

    @cached_property
    def _intact(self) -> Outcome:
        return self._best(INTACT)

    def _best(self, outage: Outage) -> Outcome:
        """Return the outcome that loses least, with all its flows."""
        usual = self._with_all_flows(self._usual, outage)
        chain_is_short = np.isin(list(usual.missing), self._chains.demands).any()
        if not chain_is_short and not usual.full_arcs:
            return usual

        usual_split = self.problem.demands.max_delay
        least_delays = self._least_delays(outage)
        widest = self._chains.widest(least_delays, usual_split)
        relaxed = self._within(widest, outage)
        if self._keeps_chains(relaxed):
            return relaxed

        new_split = np.minimum(self._chains.split([least_delays]), widest)
        best = min(usual, self._within(new_split, outage), key=lambda outcome: outcome.lost)
        if best.lost <= relaxed.bound * (1 + TOLERANCE):
            return replace(best, bound=best.lost, gap_cause=None)
        return replace(best, bound=relaxed.bound, gap_cause=GapCause.CHAIN_SPLIT)

    def _least_delays(self, outage: Outage) -> Floats:
        network = self.problem.network
        demands = self.problem.demands
        paths = FastestPaths(network, network.arcs_up(outage) & (network.capacity > 0))
        return paths.delays(demands.source, demands.target, self._chains.demands)

    def _within(self, bounds: Floats, outage: Outage) -> Outcome:
        routing = self._make_routing(self.problem.with_fixed_bounds(bounds))
        outcome = self._with_all_flows(routing, outage)
        self._further_work += routing.work
        return outcome

    def _with_all_flows(self, routing: Routing, outage: Outage) -> Outcome:
        intact = routing.route_intact()
        if outage is INTACT:
            return intact
        outcome = routing.route_under(outage)
        return replace(outcome, flows=outcome.rerouting.applied_to(intact.flows))

    def _keeps_chains(self, outcome: Outcome) -> bool:
        slowest = np.zeros(len(self.problem.demands))
        flows = outcome.flows
        np.maximum.at(slowest, flows.demand, flows.sum_along(self.problem.network.delay))
        # The flows of a series are those of its worst matrix, and prove nothing about the others.
        is_series = self.problem.matrices is not None
        return not is_series and all(chain.holds(slowest) for chain in self._chains.all)
