"""The least bandwidth to add, so that demands fit on their candidate paths."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from svne_framework import SolverError
from svne_framework.toolkit import Floats

Routes = Sequence[Sequence[tuple[int, ...]]]
"""For each demand, the links of each of its candidate paths."""


def shortfall(demands: Sequence[float], routes: Routes, room: Floats, splittable: bool) -> Floats:
    """What each link lacks. For unsplittable demands it is enough, though perhaps not the least."""
    if not demands:
        return np.zeros(len(room))
    load = _split(demands, routes, room) if splittable else _unsplit(demands, routes, room)
    short: Floats = np.where(load - room > 1e-6 * max(demands), load - room, 0.0)
    return short


def _split(demands: Sequence[float], routes: Routes, room: Floats) -> Floats:
    """The load at the optimum of: minimise Σ extra(s), where load(s) ≤ room(s) + extra(s)."""
    from scipy import sparse
    from scipy.optimize import linprog

    flat = [route for own in routes for route in own]
    hops, columns = np.array([len(route) for route in flat]), np.arange(len(flat))
    links, rows = np.unique(np.concatenate(flat), return_inverse=True)
    crosses: Any = sparse.csr_array((np.ones(len(rows)), (rows, columns.repeat(hops))))
    owner = np.arange(len(routes)).repeat([len(own) for own in routes])
    shape, unit = (len(routes), len(flat) + len(links)), max(demands)
    at_most: Any = sparse.hstack([crosses, -sparse.eye(len(links))])
    equal: Any = sparse.csr_array((np.ones(len(flat)), (owner, columns)), shape=shape)
    found = linprog(
        np.concatenate([1e-5 * hops, np.ones(len(links))]),  # shorter paths break ties
        A_ub=at_most,
        b_ub=room[links] / unit,
        A_eq=equal,
        b_eq=np.array(demands) / unit,
    )
    if found.x is None or not found.success:
        raise SolverError(f"the LP of what links lack failed: {found.message}")
    load = np.zeros(len(room))
    load[links] = unit * (crosses @ found.x[: len(flat)])
    return load


def _unsplit(demands: Sequence[float], routes: Routes, room: Floats) -> Floats:
    """The load if each demand, widest first, takes the path on which it adds the least lack."""
    load = np.zeros(len(room))
    for demand, own in sorted(zip(demands, routes, strict=True), key=lambda pair: -pair[0]):
        lacks = np.clip(load + demand - room, 0.0, demand).tolist()
        added = [sum([lacks[link] for link in route]) for route in own]
        load[list(own[added.index(min(added))])] += demand
    return load
