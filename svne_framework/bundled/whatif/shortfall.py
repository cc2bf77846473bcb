"""Finds the least bandwidth to add, so that demands fit on their candidate paths."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from svne_framework import SolverError
from svne_framework.toolkit import Floats

Routes = Sequence[Sequence[tuple[int, ...]]]
"""For each demand, the links of each of its candidate paths."""

# What a hop costs in the LP beside a unit of added bandwidth, so that shorter paths break ties.
HOP_COST = 1e-5


def shortfall(demands: Sequence[float], routes: Routes, room: Floats, splittable: bool) -> Floats:
    """Work out how much bandwidth each link lacks.

    Args:
        demands: Each demand's bandwidth.
        routes: Each demand's candidate paths.
        room: The bandwidth that each link has left.
        splittable: Whether a demand may use several paths.

    Returns:
        The amount for each link. For unsplittable demands it is enough, but perhaps not the least.

    Raises:
        SolverError: If the LP fails.
    """
    if not demands:
        return np.zeros(len(room))
    if splittable:
        load = _load_when_split(demands, routes, room)
    else:
        load = _load_on_single_paths(demands, routes, room)
    excess = load - room
    short: Floats = np.where(excess > 1e-6 * max(demands), excess, 0.0)
    return short


def _load_when_split(demands: Sequence[float], routes: Routes, room: Floats) -> Floats:
    """Return the load at the optimum of: minimise Σ extra(s), where load(s) ≤ room(s) + extra(s).

    The variables are the flow on each path, and then the extra bandwidth of each link in use.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    paths = [path for candidates in routes for path in candidates]
    hops = np.array([len(path) for path in paths])
    columns = np.arange(len(paths))
    links, rows = np.unique(np.concatenate(paths), return_inverse=True)
    link_on_path: Any = sparse.csr_array((np.ones(len(rows)), (rows, columns.repeat(hops))))
    capacity_rows: Any = sparse.hstack([link_on_path, -sparse.eye(len(links))])

    demand_of_path = np.arange(len(routes)).repeat([len(candidates) for candidates in routes])
    demand_rows: Any = sparse.csr_array(
        (np.ones(len(paths)), (demand_of_path, columns)),
        shape=(len(routes), len(paths) + len(links)),
    )

    # In units of the widest demand, the solver's tolerances suit amounts of any size.
    unit = max(demands)
    solution = linprog(
        np.concatenate([HOP_COST * hops, np.ones(len(links))]),
        A_ub=capacity_rows,
        b_ub=room[links] / unit,
        A_eq=demand_rows,
        b_eq=np.array(demands) / unit,
    )
    if solution.x is None or not solution.success:
        raise SolverError(f"the LP of what links lack failed: {solution.message}")
    load = np.zeros(len(room))
    load[links] = unit * (link_on_path @ solution.x[: len(paths)])
    return load


def _load_on_single_paths(demands: Sequence[float], routes: Routes, room: Floats) -> Floats:
    """Return the load if each demand, widest first, takes the path that it overloads least."""
    load = np.zeros(len(room))
    widest_first = sorted(zip(demands, routes, strict=True), key=lambda pair: -pair[0])
    for demand, candidates in widest_first:
        excess_on_link = np.clip(load + demand - room, 0.0, demand).tolist()
        excess_on_path = [sum([excess_on_link[link] for link in path]) for path in candidates]
        best_path = candidates[excess_on_path.index(min(excess_on_path))]
        load[list(best_path)] += demand
    return load
