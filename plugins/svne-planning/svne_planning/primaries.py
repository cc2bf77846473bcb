"""Chooses the working routes for restoration, by one LP over them and every failure.

With x(p) the share of its demand on route p, and y(f, s, a) the restored flow from s on arc a:

    minimise    Σ_l cost(l) · add(l)
    subject to  Σ_p x(p) = 1                                     for each demand
                load(l) = Σ_{p on l} amount · x(p) ≤ capacity(l)
                y(f, s, ·) carries what f hits of the demands from s
                load(l) − Σ_{p on l, hit by f} amount · x(p) + Σ y(f, ·, l) ≤ capacity(l)

It lets restorations split and be late, and sells any amount. So over every route its optimum is a
bound on the cost.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from .market import Market
from .problem import DUST, Outage
from .routes import NONE, Routes
from .search import Searcher
from .situations import survivors
from .solver import add_columns, add_rows, new_model, solve

# With more arc variables than this the LP takes minutes, and is not tried.
ARCS = 30_000


def is_small(searcher: Searcher, outages: Sequence[Outage]) -> bool:
    """Whether `working_routes` is quick."""
    problem = searcher.problem
    return len(outages) * len(np.unique(problem.pairs[:, 0])) * 2 * len(problem.ends) <= ARCS


def working_routes(
    searcher: Searcher, market: Market, outages: Sequence[Outage], listed: Routes, seconds: float
) -> tuple[Routes, float]:
    """The best amounts on the listed routes, and the LP's optimum. It may raise TimeoutError."""
    problem, unit = searcher.problem, float(searcher.problem.amount.mean())
    links, sites, each = len(problem.ends), problem.sites, np.arange(len(problem.ends))
    amount, count = problem.amount[listed.demand] / unit, len(listed.demand)
    demands, owner = np.unique(listed.demand, return_inverse=True)
    sources, source = np.unique(problem.pairs[listed.demand, 0], return_inverse=True)
    route, hop = (listed.links != NONE).nonzero()
    link, room = listed.links[route, hop], (market.installed + market.included) / unit
    add, load, width = count + each, count + links + each, count + 2 * links
    blocks: list[tuple[Any, Any, Any]] = []
    lower: list[Any] = []
    upper: list[Any] = []

    def rows(low: Any, high: Any, *entries: tuple[Any, Any, Any]) -> None:
        blocks.extend((sum(map(len, upper)) + row, *rest) for row, *rest in entries)
        lower.append(np.broadcast_to(low, len(high)))
        upper.append(high)

    rows(1.0, np.ones(len(demands)), (owner, np.arange(count), 1.0))
    rows(0.0, np.zeros(links), (link, route, amount[route]), (each, load, -1.0))
    rows(-np.inf, room, (each, load, 1.0), (each, add, -1.0))
    for outage in outages:
        usable, wanted = survivors(searcher, outage)
        hit = listed.crossing(~usable)
        (moved,), (up,) = (hit & np.isin(listed.demand, wanted)).nonzero(), usable.nonzero()
        arcs = np.tile(
            np.concatenate([problem.ends[up], problem.ends[up, ::-1]]), (len(sources), 1)
        )
        y, offset = (
            width + np.arange(len(arcs)),
            sites * np.arange(len(sources)).repeat(2 * len(up)),
        )
        ends, width = problem.pairs[listed.demand[moved]], width + len(arcs)
        rows(
            0.0,
            np.zeros(sites * len(sources)),
            (offset + arcs[:, 0], y, 1.0),
            (offset + arcs[:, 1], y, -1.0),
            (sites * source[moved] + ends[:, 0], moved, -amount[moved]),
            (sites * source[moved] + ends[:, 1], moved, amount[moved]),
        )
        freed = link[hit[route]], route[hit[route]], -amount[route[hit[route]]]
        restored = np.tile(up, 2 * len(sources)), y, 1.0
        rows(-np.inf, room, (each, load, 1.0), (each, add, -1.0), freed, restored)
    row, column, value = map(
        np.concatenate, zip(*(np.broadcast_arrays(*b) for b in blocks), strict=True)
    )
    cost, money = np.zeros(width), float(market.unit_cost.max()) or 1.0
    cost[add] = market.unit_cost / money
    model = new_model(time_limit=seconds)
    add_rows(model, np.concatenate(lower), np.concatenate(upper))
    add_columns(model, cost, coo_array((value, (row, column)), shape=(model.getNumRow(), width)))
    x, _ = solve(model)
    shares = np.where(x[:count] > 100 * DUST, x[:count], 0.0)
    shares /= np.bincount(owner, shares)[owner]
    return listed.carrying(shares * amount * unit), float(cost @ x) * money * unit
