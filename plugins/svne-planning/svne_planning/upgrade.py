"""The cheapest capacity to add so that everything survives, for each kind of protection."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from svne_framework.toolkit import Floats

from .cutting import Best, Effort, dimension
from .market import Market
from .pairs import PairSearcher
from .primaries import is_small, working_routes
from .problem import INTACT, TOLERANCE, Outage, Problem
from .routes import NONE, Routes, joined
from .search import Searcher
from .situations import Situation, survivors
from .unsplit import every_route, on_one_route

Protection = Literal["reroute", "restore", "dedicated"]


@dataclass(frozen=True, eq=False)
class Upgrade:
    """What to buy, and the routes that show it to be enough."""

    protection: Protection
    add: Floats
    costs: Floats
    bound: float
    """No plan with this kind of protection costs less."""
    stopped: str
    """`time limit` or `interrupted`, if it stopped early."""
    working: Routes
    standby: Routes | None
    """Under `dedicated`, a route for each of `working`."""
    routes: Sequence[Routes]
    """Under each outage."""

    @property
    def cost(self) -> float:
        """Of all of it."""
        return float(self.costs.sum())


def cheapest_upgrade(
    problem: Problem,
    market: Market,
    outages: Sequence[Outage],
    protection: Protection,
    effort: Effort,
) -> Upgrade:
    """Demands that a failure cuts off, whatever is bought, are left out under that failure."""
    searcher, standby = Searcher(problem), None
    if protection == "dedicated":
        best, working, standby = _dedicated(problem, market, outages, effort)
        routes = [_switched(working, standby, outage, len(problem.ends)) for outage in outages]
    else:
        situations = [Situation.of(searcher, outage) for outage in (INTACT, *outages)]
        best = dimension(problem, market, situations, effort)
        if protection == "restore":
            best = _restore(searcher, market, outages, best, effort)
        working, *routes = best.routes
    add, costs = market.order(best.need)
    return Upgrade(protection, add, costs, best.bound, best.stopped, working, standby, routes)


def _restore(
    searcher: Searcher, market: Market, outages: Sequence[Outage], free: Best, effort: Effort
) -> Best:
    """Choose working routes, then dimension for them. What `free` rerouting costs is a bound."""
    problem, bound = searcher.problem, free.bound
    usable, wanted = survivors(searcher, INTACT)
    # Short routes on the links that rerouting needs anyway, or that have room.
    intact = Situation(searcher, usable, wanted, Routes.of())
    intact.start(market.unit_cost + market.fixed_cost * (free.need <= 0))
    choices = [intact.routes]
    if (intact.loads > market.installed + market.order(free.need)[0]).any():
        choices.append(free.routes[0])
    tell, stopped = effort.progress, free.stopped
    effort = replace(effort, progress=lambda cost, _: tell(cost, min(cost, bound)))

    def planned(working: Routes) -> Best:
        situations = [Situation.restoring(searcher, o, working) for o in (INTACT, *outages)]
        return dimension(
            problem, market, situations, replace(effort, deadline=0.0) if stopped else effort
        )

    best = planned(choices[0])
    try:
        for working in choices[1:] if not (stopped := stopped or best.stopped) else ():
            best = min(best, other := planned(working), key=lambda plan: plan.cost)
            stopped = other.stopped
        if not stopped and best.cost > bound * (1 + TOLERANCE) and is_small(searcher, outages):
            every = every_route(searcher, usable, wanted)
            listed = every or joined(*choices, *free.routes).merged()
            found, optimum = working_routes(searcher, market, outages, listed, effort.left())
            bound, found = max(bound, optimum) if every else bound, on_one_route(problem, found)
            share = problem.amount[found.demand] / found.carried(len(problem.amount))[found.demand]
            other = planned(found._replace(amount=found.amount * share))
            best, stopped = min(best, other, key=lambda plan: plan.cost), other.stopped
    except (TimeoutError, KeyboardInterrupt) as error:
        stopped = "time limit" if isinstance(error, TimeoutError) else "interrupted"
    return replace(best, bound=min(bound, best.cost), stopped=stopped)


def _dedicated(
    problem: Problem, market: Market, outages: Sequence[Outage], effort: Effort
) -> tuple[Best, Routes, Routes]:
    searcher, plain = PairSearcher(problem, outages), Searcher(problem)
    usable, wanted = survivors(plain, INTACT)
    paired = searcher.cheapest(np.ones(len(usable)), wanted).demand
    # One that has no pair still gets a route, and the check of the plan tells what it then loses.
    single = plain.cheapest(market.unit_cost + 1e-6, np.setdiff1d(wanted, paired))
    best = dimension(problem, market, [Situation(searcher, usable, paired, single)], effort)
    rows = []
    for demand, amount, row in zip(*(a.tolist() for a in best.routes[0].merged()), strict=True):
        links = tuple(link for link in row if link != NONE)
        rows.append((demand, searcher.pairs.get((demand, links), (links, links)), amount))
    working, standby = (Routes.of((k, pair[i], amount) for k, pair, amount in rows) for i in (0, 1))
    return best, working, standby


def _switched(working: Routes, standby: Routes, outage: Outage, links: int) -> Routes:
    down = np.isin(np.arange(links), list(outage.links))
    hit = working.crossing(down)
    return joined(working.where(~hit), standby.where(hit & ~standby.crossing(down)))
