"""The least bandwidth that each failure costs when any flow may move, and the headroom."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from .filling import fill, spread, widest
from .findings import Finding, Verdict
from .problem import DUST, INTACT, TOLERANCE, Outage, Problem
from .rerouting import Optimum, Rerouting
from .routes import NONE, Routes, joined, padded
from .search import Searcher
from .unsplit import DEARNESS, ROUTES, choose, every_route, on_one_route

UNSPLIT = "the best single routes for the unsplittable demands were not proven"
UNFINISHED = "the LP was stopped at its limit of rounds, or of precision"


def judge(
    trier: "Trier", outages: Sequence[Outage], progress: Callable[[int, int], None] | None = None
) -> Verdict:
    """Try the intact network, then each outage."""
    findings = []
    for outage in outages:
        findings.append(trier.under(outage))
        if progress:
            progress(len(findings), len(outages))
    return Verdict(trier.intact, *trier.headroom(), worst_first(findings))


def worst_first(findings: list[Finding]) -> list[Finding]:
    """Equal ones stay in their order."""
    return sorted(findings, key=lambda f: (-f.lost, -f.bound, -f.stranded))


def changed_demands(problem: Problem, routes: Routes, before: Routes) -> Ints:
    """The demands whose routes or amounts differ."""
    gaps = joined(routes, before._replace(amount=-before.amount)).merged()
    return np.unique(gaps.demand[abs(gaps.amount) > DUST * problem.amount[gaps.demand]])


class Trier:
    """Tries outages on one problem. Each starts from the intact network's routes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._searcher = problem, Searcher(problem)
        self._links, self._demands = len(problem.ends), len(problem.amount)
        self._spread = spread(self._searcher)

    @cached_property
    def intact(self) -> Finding:
        """With nothing down."""
        routes, capacity = self._spread, self.problem.capacity
        routes = routes.where(~routes.crossing(routes.loads(self._links) > capacity))
        missing = self.problem.amount - routes.carried(self._demands)
        routes = joined(routes, fill(self._searcher, capacity - routes.loads(self._links), missing))
        return self._settle(INTACT, capacity > 0, np.zeros(self._demands, dtype=bool), routes)

    def under(self, outage: Outage) -> Finding:
        """Move only what it hits, and ask an LP only if that leaves something missing."""
        problem, intact = self.problem, self.intact
        usable, stranded = problem.capacity > 0, np.zeros(self._demands, dtype=bool)
        usable[list(outage.links)] = False
        if outage.nodes:
            stranded[:] = np.isin(problem.pairs, list(outage.nodes)).any(axis=1)
        base, hit = intact.moved, np.zeros(self._demands, dtype=bool)
        hit[base.demand[base.crossing(~usable)]] = True
        hit[list(intact.missing)] = True
        old = base.where(touched := hit[base.demand])
        kept = old.where(~old.crossing(~usable) & problem.splittable[old.demand])
        missing = np.where(hit & ~stranded, problem.amount - kept.carried(self._demands), 0.0)
        load = intact.loads - old.loads(self._links) + kept.loads(self._links)
        new = fill(self._searcher, np.where(usable, problem.capacity - load, 0.0), missing)
        moved = joined(kept, new).merged()
        (short,) = (missing > TOLERANCE * problem.amount).nonzero()
        if len(short) and self._searcher.possible(usable, short).any():
            return self._settle(outage, usable, stranded, joined(base.where(~touched), moved))
        lost, load = float(missing[short].sum()), np.where(usable, load + new.loads(len(load)), 0.0)
        return Finding(
            outage,
            lost,
            lost,  # nothing can carry these demands
            float(problem.amount[stranded].sum()),
            dict(zip(short.tolist(), missing[short].tolist(), strict=True)),
            sorted(outage.links) if lost else [],
            np.maximum(load, 0.0),
            moved,
            hit.nonzero()[0],
        )

    def headroom(self) -> tuple[float, float]:
        """The largest factor on all demands for which routes were found, and a bound on it."""
        problem, searcher, usable = self.problem, self._searcher, self.problem.capacity > 0
        if len(self._spread.demand) < self._demands:
            return 0.0, 0.0
        everyone = np.arange(self._demands)
        rerouting = Rerouting(searcher, self._spread, usable, everyone)
        routes, bound, _ = rerouting.least_congestion()
        found = [self._spread, on_one_route(problem, routes), self.intact.moved]
        mu = min(map(self._congestion, found))
        if mu > bound * (1 + TOLERANCE) and not problem.splittable.all():
            every = every_route(searcher, usable, everyone)
            listed = every or joined(*found, rerouting.columns).merged()
            if len(listed.demand) <= ROUTES:
                choice = choose(problem, listed, None, mu)
                mu = min(mu, self._congestion(choice.routes)) if choice.routes else mu
                bound = max(bound, choice.bound) if every else bound
        return 1 / mu, 1 / mu if mu <= bound * (1 + TOLERANCE) else 1 / bound if bound else np.inf

    def _congestion(self, routes: Routes) -> float:
        """The fullest link's share, were each demand's routes to carry all of it."""
        carried, capacity = routes.carried(self._demands), self.problem.capacity
        if not carried.all():
            return np.inf
        full = routes._replace(
            amount=routes.amount * (self.problem.amount / carried)[routes.demand]
        )
        return float((full.loads(self._links) / np.where(capacity > 0, capacity, 1.0)).max())

    def _settle(self, outage: Outage, usable: Bools, stranded: Bools, routes: Routes) -> Finding:
        """From routes that fit, to the least loss and its bound."""
        problem, (alive,) = self.problem, (~stranded).nonzero()
        wanted = alive[self._searcher.possible(usable, alive)]
        cut_off = float(problem.amount[np.setdiff1d(alive, wanted, assume_unique=True)].sum())
        best = Optimum(routes, 0.0, np.zeros(self._links))
        if self._missing(routes, wanted).any():
            best = self._least_loss(routes, usable, wanted)
        routes = best.routes.merged()
        missing, loads = self._missing(routes, alive), routes.loads(self._links)
        lost, bound = float(missing.sum()), cut_off + best.bound
        bound = lost if lost <= bound * (1 + TOLERANCE) else bound
        full = usable & (loads >= problem.capacity * (1 - TOLERANCE))
        priced = best.prices > TOLERANCE * best.prices.max(initial=0.0)
        limiting = (priced if priced.any() else full) & (lost > cut_off * (1 + TOLERANCE))
        changed = (
            np.arange(self._demands)
            if outage is INTACT
            else changed_demands(problem, routes, self.intact.moved)
        )
        return Finding(
            outage,
            lost,
            bound,
            float(problem.amount[stranded].sum()),
            dict(zip(alive[missing > 0].tolist(), missing[missing > 0].tolist(), strict=True)),
            sorted({*limiting.nonzero()[0].tolist(), *(outage.links if cut_off else ())}),
            loads,
            routes.where(np.isin(routes.demand, changed)),
            changed,
            "" if bound == lost else UNFINISHED if problem.splittable[wanted].all() else UNSPLIT,
        )

    def _least_loss(self, start: Routes, usable: Bools, wanted: Ints) -> Optimum:
        problem, rerouting = self.problem, Rerouting(self._searcher, start, usable, wanted)
        optimum = rerouting.least_loss()
        found = [optimum.routes, start]
        if self._missing(optimum.routes, wanted).any():
            found.insert(0, rerouting.spare_the_dear())
        best, lost = self._best(found, usable, wanted)
        bound, whole = optimum.bound, wanted[~problem.splittable[wanted]].tolist()
        if whole and lost > bound * (1 + TOLERANCE):
            room, amount = np.where(usable, problem.capacity, 0.0), problem.amount
            short = [k for k in whole if best.amount[best.demand == k].sum() < amount[k]]
            bound = max(
                bound, sum(amount.item(k) - widest(self._searcher, room, k)[1] for k in short)
            )
        if whole and lost > bound * (1 + TOLERANCE):
            every = every_route(self._searcher, usable, wanted)
            listed = every or joined(best, *found, rerouting.columns).merged()
            listed = listed.where(listed.links[:, 0] != NONE)
            if len(listed.demand) <= ROUTES:
                choice = choose(problem, listed, np.ones(self._demands))
                # Within the MILP's own tolerance of 0, its bound proves no loss.
                if every and choice.bound > TOLERANCE * problem.amount[wanted].min():
                    bound = max(bound, choice.bound)
                dear = 1 + DEARNESS * problem.worth / (problem.worth.max() or 1.0)
                choices = [choose(problem, listed, dear), choice] if bound else [choice]
                best, _ = self._best(
                    [*(c.routes for c in choices if c.routes), best], usable, wanted
                )
        return Optimum(best, bound, optimum.prices)

    def _best(self, found: list[Routes], usable: Bools, wanted: Ints) -> tuple[Routes, float]:
        """The first of those that lose least, once each is made valid; and its loss."""
        valid = [self._valid(found[0], usable, wanted)]
        least = min(float(self._missing(routes, wanted).sum()) for routes in found)
        if self._missing(valid[0], wanted).sum() > least * (1 + TOLERANCE / 10):
            valid += [self._valid(routes, usable, wanted) for routes in found[1:]]
        losses = [float(self._missing(routes, wanted).sum()) for routes in valid]
        chosen = next(
            i for i, lost in enumerate(losses) if lost <= min(losses) * (1 + TOLERANCE / 10)
        )
        return valid[chosen], losses[chosen]

    def _valid(self, routes: Routes, usable: Bools, wanted: Ints) -> Routes:
        """A solver's routes, unsplit where they must be, cut to the capacities and topped up."""
        problem, searcher = self.problem, self._searcher
        capacity = np.where(usable, problem.capacity, 0.0)
        routes = routes if problem.splittable.all() else on_one_route(problem, routes)
        loads = routes.loads(self._links)
        if (over := loads > capacity * (1 + DUST)).any():
            share = np.where(over, capacity / np.where(over, loads, 1.0), 1.0)
            routes = routes.carrying(routes.amount * padded(share, 1.0)[routes.links].min(axis=1))
        for demand in wanted[
            (self._missing(routes, wanted) > 0) & ~problem.splittable[wanted]
        ].tolist():
            others = routes.where(routes.demand != demand)
            links, width = widest(searcher, capacity - others.loads(self._links), demand)
            if width > routes.amount[routes.demand == demand].sum():
                routes = joined(others, Routes.of([(demand, links, width)]))
        missing = np.zeros(self._demands)
        missing[wanted] = self._missing(routes, wanted) * problem.splittable[wanted]
        return joined(routes, fill(searcher, capacity - routes.loads(self._links), missing))

    def _missing(self, routes: Routes, demands: Ints) -> Floats:
        amount = self.problem.amount[demands]
        gap = amount - routes.carried(self._demands)[demands]
        return np.where(gap > TOLERANCE * amount, gap, 0.0)
