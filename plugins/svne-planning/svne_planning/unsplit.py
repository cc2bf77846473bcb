"""Keeps each unsplittable demand on one route, by a MILP over routes.

With x(p) the share of its demand on route p, and z(p) = 1 on an unsplittable demand's one route:

    Σ_p x(p) + missing(k) = 1    x(p) ≤ z(p)    Σ_p z(p) ≤ 1    load(l) ≤ μ · capacity(l)

It minimises the loss at μ = 1, or μ with nothing missing. Its bound holds only over every route.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array

from svne_framework import SolverError
from svne_framework.toolkit import Bools, Floats, Ints

from .problem import DUST, Problem
from .routes import NONE, Routes
from .search import Searcher
from .solver import add_columns, add_rows, new_model

# Counts and not times, so that a verdict repeats: steps in listing every route, the routes of a
# MILP, and the nodes of its search.
STEPS, ROUTES, NODES = 30_000, 6_000, 1_000
# What the dearest demand's loss weighs beyond the cheapest's, to choose among equal losses.
DEARNESS = 1e-4


class Choice(NamedTuple):
    """The best routes found, if any, and a bound on what the listed routes can reach."""

    routes: Routes | None
    bound: float


def every_route(searcher: Searcher, usable: Bools, wanted: Ints) -> Routes | None:
    """All routes of these demands, or None if they are too many."""
    found, steps, flags = [], 0, usable.tolist()
    for demand in wanted.tolist():
        for links in searcher.every(flags, demand):
            found += [(demand, links, searcher.problem.amount.item(demand))] * bool(links)
            if (steps := steps + 1) > STEPS or len(found) > ROUTES:
                return None
    return Routes.of(found)


def choose(problem: Problem, routes: Routes, loss_cost: Floats | None, mu: float = 1.0) -> Choice:
    """The least loss at this cost a unit; or without one the least μ, which is near `mu`."""
    routes = routes._replace(amount=problem.amount[routes.demand])
    demands, owner = np.unique(routes.demand, return_inverse=True)
    links, size, count = len(problem.ends), len(demands), len(owner)
    capacity = mu * np.where(problem.capacity > 0, problem.capacity, 1.0)
    (whole,) = (~problem.splittable[routes.demand]).nonzero()
    each, picks = np.arange(count), np.arange(len(whole))
    route, hop = (routes.links != NONE).nonzero()
    link, tie, one = routes.links[route, hop], links + size, links + size + len(whole)
    # Columns: x, z, missing, μ. Rows: links, demands, x ≤ z, Σ z ≤ 1.
    blocks = [
        (link, route, routes.amount[route] / capacity[link]),
        (links + owner, each, 1.0),
        (tie + picks, whole, 1.0),
        (tie + picks, count + picks, -1.0),
        (one + owner[whole], count + picks, 1.0),
        (
            links + np.arange(size),
            count + len(whole) + np.arange(size),
            float(loss_cost is not None),
        ),
        (np.arange(links), np.full(links, count + len(whole) + size), -1.0),
    ]
    rows, columns, values = (
        np.concatenate(a) for a in zip(*(np.broadcast_arrays(*b) for b in blocks), strict=True)
    )
    cost, unit = np.zeros(count + len(whole) + size + 1), float(problem.amount[demands].min())
    if loss_cost is None:
        cost[-1], unit = 1.0, mu
    else:
        cost[-size - 1 : -1] = (loss_cost * problem.amount)[demands] / unit
    model = new_model(mip_max_nodes=NODES, mip_rel_gap=1e-9, mip_feasibility_tolerance=DUST)
    upper = np.repeat([0.0, 1.0, 0.0, 1.0], [links, size, len(whole), size])
    lower = np.repeat([-np.inf, 1.0, -np.inf], [links, size, len(whole) + size])
    add_rows(model, lower, upper)
    add_columns(
        model, cost, coo_array((values, (rows, columns)), shape=(len(upper), len(cost))), 1.0
    )
    model.changeColBounds(len(cost) - 1, 0.0, np.inf if loss_cost is None else 1.0)
    integer = np.full(len(whole), highspy.HighsVarType.kInteger.value, dtype=np.uint8)
    model.changeColsIntegrality(len(whole), (count + picks).astype(np.int32), integer)
    model.run()
    status, states = model.getModelStatus(), highspy.HighsModelStatus
    if status not in (states.kOptimal, states.kSolutionLimit, states.kIterationLimit):
        raise SolverError(f"HiGHS ended with the status {model.modelStatusToString(status)!r}")
    solution, bound = model.getSolution(), max(0.0, model.getInfo().mip_dual_bound * unit)
    if not solution.value_valid:
        return Choice(None, bound)
    x = np.array(solution.col_value)
    x[whole] *= x[count : count + len(whole)].round()
    return Choice(
        routes.carrying(np.where(x[:count] > DUST, x[:count], 0.0) * routes.amount), bound
    )


def on_one_route(problem: Problem, routes: Routes) -> Routes:
    """Each unsplittable demand keeps only its widest route."""
    routes = routes.merged()
    routes = routes.where(np.lexsort((-routes.amount, routes.demand)))
    return routes.where(
        problem.splittable[routes.demand] | (np.diff(routes.demand, prepend=-1) > 0)
    )
