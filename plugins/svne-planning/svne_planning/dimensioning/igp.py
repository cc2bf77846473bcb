"""The upgrade of a network that routes by its metrics.

With the metrics fixed, capacity moves no traffic, so each link simply needs its highest load. A
candidate does move traffic, so the sets of candidates are searched: all of them if they are few.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..analysis.utilisation import highest_loads
from ..model.costs import PriceList, Purchase
from ..model.network import Outage
from ..model.outcomes import CostRange, Upgrade
from ..model.paths import PathFlows
from ..model.problem import ROUNDING, Problem
from ..routing.ecmp import IgpRouting
from .control import SearchControl

# Work is counted, in about microseconds, and not timed, so that a plan repeats. If all sets of
# candidates take less than this, all are tried. Otherwise a local search stops after it.
MOST_WORK = 20_000_000
MOST_SETS = 4096

Built = frozenset[int]


class Trial(NamedTuple):
    """A set of candidates that is `built`, what no capacity then mends, and what to buy."""

    built: Built
    beyond_repair: float
    purchase: Purchase

    def is_better_than(self, other: "Trial") -> bool:
        """Tell whether it leaves less traffic cut off or late, or as much at a lower cost."""
        if not np.isclose(self.beyond_repair, other.beyond_repair, rtol=ROUNDING, atol=0):
            return self.beyond_repair < other.beyond_repair
        return self.purchase.total_cost < other.purchase.total_cost * (1 - ROUNDING)


def upgrade_for_igp(
    problem: Problem, prices: PriceList, outages: Sequence[Outage], control: SearchControl
) -> Upgrade:
    """Find the cheapest upgrade. See `cheapest_upgrade`.

    Its bound is its cost if every set of candidates was tried, and otherwise 0.
    """
    search = _CandidateSearch(problem, prices, outages, control)
    tried_all = not search.candidates
    with control.stoppable():
        set_count = 2 ** len(search.candidates)
        if set_count <= MOST_SETS and search.work * set_count <= MOST_WORK:
            search.try_all()
            tried_all = True
        else:
            search.improve_locally()
    best = search.best
    bound = best.purchase.total_cost if tried_all else 0.0
    unbuilt = search.candidates - best.built
    return Upgrade(
        "reroute",
        best.purchase,
        bound,
        control.stopped,
        PathFlows.empty(),
        None,
        [],
        "igp",
        unbuilt,
    )


def with_ideal(upgrade: Upgrade, ideal: Upgrade, problem: Problem) -> Upgrade:
    """Note beside an IGP `upgrade` of `problem` what the upgrade with `ideal` routing costs.

    That is a bound too, unless ideal routing must carry demands that the IGP leaves late or, where
    the search did not end, cut off.
    """
    bound = upgrade.bound
    if not upgrade.stopped and np.isinf(problem.demands.max_delay).all():
        bound = min(max(bound, ideal.bound), upgrade.purchase.total_cost)
    return replace(upgrade, bound=bound, ideal=CostRange(ideal.purchase.total_cost, ideal.bound))


class _CandidateSearch:
    """Tries sets of candidates, and keeps the best. It starts with none built."""

    def __init__(
        self, problem: Problem, prices: PriceList, outages: Sequence[Outage], control: SearchControl
    ) -> None:
        self._problem = problem
        self._prices = prices
        self._outages = outages
        self._control = control
        self.candidates = frozenset(np.flatnonzero(prices.is_candidate).tolist())
        self.work = 0.0
        self._tried: set[Built] = set()
        self.best = control.finish(lambda: self._trial(frozenset()))

    def try_all(self) -> None:
        for size in range(1, len(self.candidates) + 1):
            for built in combinations(sorted(self.candidates), size):
                self._try(frozenset(built))

    def improve_locally(self) -> None:
        """Move to the best set nearby, until none is better."""
        # Some cuts are mended only by several candidates together.
        self._try(self.candidates)
        while True:
            start = self.best
            for neighbours in (self._one_changed, self._two_changed):
                for built in neighbours(start.built):
                    if self.work > MOST_WORK:
                        return
                    self._try(built)
                if self.best is not start:
                    break
            if self.best is start:
                return

    def _one_changed(self, built: Built) -> Iterator[Built]:
        for candidate in sorted(self.candidates):
            yield built ^ {candidate}

    def _two_changed(self, built: Built) -> Iterator[Built]:
        for pair in combinations(sorted(self.candidates), 2):
            yield built ^ frozenset(pair)

    def _try(self, built: Built) -> None:
        if built in self._tried:
            return
        self._control.check()
        trial = self._trial(built)
        if trial.is_better_than(self.best):
            self.best = trial
        self._control.report_figures(self.best.purchase.total_cost, 0.0)

    def _trial(self, built: Built) -> Trial:
        network = self._problem.network.without_links(self.candidates - built)
        # Without a limit on the loads, all that is lost is cut off or late.
        unlimited = replace(network, capacity=np.full(network.arc_count, np.inf))
        routing = IgpRouting(replace(self._problem, network=unlimited), most_sufferers=1)
        intact = routing.route_intact()
        needed = highest_loads(intact)
        beyond_repair = intact.lost
        for outage in self._outages:
            self._control.report_step(f"set {len(self._tried) + 1} of candidates, {outage.name}")
            outcome = routing.route_under(outage)
            needed = np.maximum(needed, highest_loads(outcome))
            beyond_repair += outcome.lost
        self._tried.add(built)
        self.work += routing.work
        purchase = self._prices.cheapest_purchase(network.capacity, needed)
        # A candidate that carries nothing is not bought, and changes no route by its absence.
        return Trial(
            frozenset(link for link in built if purchase.added[link]), beyond_repair, purchase
        )
