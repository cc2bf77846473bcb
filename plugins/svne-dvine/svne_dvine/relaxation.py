"""D-ViNE's LP relaxation, by column generation.

Virtual node m is a meta-node joined to its eligible hosts w. With B(m) the bandwidth of m's
links, the flow on meta-edge (m, w) is at most x(m, w)·B(m). Those flows sum to B(m) and the x to 1,
so x(m, w) *is* that flow over B(m), and the LP needs only one variable for each column
(virtual link v, host, host, path): the share y of v that goes that way.

    minimise    Σ y · (b(v) · cost(path) + the hosting cost of the x that y makes)
    subject to  Σ y = 1                    for each virtual link
                Σ_m x(m, w) ≤ 1            for each host
                Σ y · b(v) · δ_s ≤ R_α(s)  for each substrate link

Both hosts may be the same, with an empty path. A virtual node without traffic is treated as a
link of no bandwidth to itself.
"""

from typing import NamedTuple

import numpy as np

from svne_framework import Request, SolverError, View
from svne_framework.toolkit import (
    Floats,
    Hosting,
    Ints,
    LinearProgram,
    Rows,
    ShortestPaths,
    Solution,
)

# Keeps the load-balancing cost of an exhausted link or node finite.
DELTA = 1e-6
# A column must improve the objective by this share of its link's price.
IMPROVEMENT = 1e-7
# Of the widest link's hop: what it costs to take all that a host has free, so as to decide ties.
STRAIN = 1e-3
# New columns a virtual link and round: more mean fewer rounds, but larger ones.
COLUMNS_PER_ROUND = 3
# GLPK starts from every link unserved, which is feasible and far from dual feasible. With this many
# columns that makes the dual simplex take about five times as long as the primal.
MANY_COLUMNS = 100
# Pairs of hosts priced at once: few enough to stay in the processor's cache.
BLOCK = 16_000


class Relaxation(NamedTuple):
    """The optimum. `x` has shape (virtual nodes, substrate nodes)."""

    x: Floats
    objective: float


def relax(request: Request, view: View, balanced: bool = False) -> Relaxation | None:
    """The LP's optimum, or None if it is infeasible."""
    master = Master(request, view, balanced)
    solution = master.optimise(real=1.0, unmet=master.ceiling)
    if master.unmet(solution):
        # No finite price of unmet demand proves infeasibility, so ask that question alone.
        if master.unmet(master.optimise(real=0.0, unmet=1.0)):
            return None
        solution = master.optimise(real=1.0, unmet=None)
    return None if solution is None else master.read(solution)


class Master:
    """The LP over the columns found so far. Hosts go by their position in `self.hosts`."""

    def __init__(self, request: Request, view: View, balanced: bool) -> None:
        self.network, self.room = view.network, view.primary_room
        eligible = view.eligible(request)
        self.hosts = np.flatnonzero(eligible.any(axis=0))
        pairs = [
            (*ends, link.bandwidth)
            for ends, link in zip(request.ends(), request.links, strict=True)
            if link.bandwidth
        ]
        linked = {node for pair in pairs for node in pair[:2]}
        pairs += [(node, node, 0.0) for node in range(len(request.nodes)) if node not in linked]
        table = np.array(pairs, dtype=float)
        self.ends, self.demand = table[:, :2].astype(np.intp), table[:, 2]
        weight = np.where(self.demand > 0, self.demand, 1.0).repeat(2)
        totals = np.bincount(self.ends.ravel(), weight)
        self.share = weight.reshape(-1, 2) / totals[self.ends]  # of x(m, ·), for each end of v
        hosting = Hosting(request, view)
        needs, free = hosting.needs[:, :, None], hosting.free[:, None, self.hosts]
        self.link_cost = 1 / (self.room + DELTA) if balanced else np.ones(len(self.room))
        costs = needs / (free + DELTA) if balanced else needs.repeat(len(self.hosts), 2)
        self.host_cost = costs.sum(axis=0)
        if hosting.kinds and not balanced:
            self.host_cost += STRAIN * (self.demand.max() or 1.0) * hosting.strain()[:, self.hosts]
        self.barred = np.where(eligible[:, self.hosts], 0.0, np.inf)
        self._open = eligible[self.ends[:, :1], self.hosts].nonzero()
        least = self.demand[self.demand > 0].min(initial=np.inf)
        self.usable = self.room > min(1e-9 * self.demand.max(), 1e-3 * least)
        self.usable[self.network.circuits :] = False  # a stub goes by its circuit's price
        # Costs go to the solver in this unit, as its tolerances are absolute.
        typical = (
            float(np.median(self.link_cost[self.usable])) if balanced and self.usable.any() else 1.0
        )
        self.unit = float(self.demand.max()) * typical or 1.0
        self.floor = np.where(eligible[:, self.hosts], self.host_cost, np.inf).min(axis=1)
        self.host_cost = (self.host_cost - self.floor[:, None]) / self.unit
        self.link_cost = self.link_cost / self.unit
        self.ceiling = 100.0
        self.columns: dict[tuple[int, int, int, tuple[int, ...]], None] = {}
        self.arrays = _Columns.of(self)
        self._paths: tuple[bytes, ShortestPaths] | None = None
        self._add_columns(
            1.0, np.full(len(pairs), np.inf), np.zeros(len(self.hosts)), 0.0, first=True
        )

    def optimise(self, real: float, unmet: float | None) -> Solution | None:
        """Solve and price in turn until no column improves. `unmet` prices a link left unserved."""
        while True:
            solution, rows = self._solve(real, unmet)
            if solution is None:
                return None
            link_price = np.zeros(len(self.room))
            link_price[rows] = -solution.at_most_prices[len(self.hosts) :] / self.room[rows]
            host_price = -solution.at_most_prices[: len(self.hosts)]
            # No cost is negative, so nothing can improve on zero.
            if solution.objective < 1e-10 or not self._add_columns(
                real, solution.equal_prices, host_price, link_price
            ):
                return solution

    def unmet(self, solution: Solution | None) -> bool:
        """Whether the solution leaves part of a virtual link unserved."""
        return solution is None or solution.x[len(self.columns) :].sum() > 1e-7

    def read(self, solution: Solution) -> Relaxation:
        """x, and the objective in its own unit."""
        owner, hosts = self.arrays.owner, self.arrays.hosts
        x = np.zeros((len(self.floor), len(self.network.ids)))
        np.add.at(
            x,
            (self.ends[owner], self.hosts[hosts]),
            self.share[owner] * solution.x[: len(owner), None],
        )
        return Relaxation(x, solution.objective * self.unit + float(self.floor.sum()))

    def _solve(self, real: float, unmet: float | None) -> tuple[Solution | None, Ints]:
        """The restricted LP, with a row only for the links that its columns could fill."""
        owner, hosts, link, column = self.arrays
        each, shares = np.arange(len(owner)), self.share[owner]
        load = self.demand[owner[column]]
        cost = (shares * self.host_cost[self.ends[owner], hosts]).sum(axis=1)
        cost += np.bincount(column, load * self.link_cost[link], len(owner))
        can_fill = np.bincount(link, load, len(self.room)) > self.room
        (rows,), kept = can_fill.nonzero(), can_fill[link]
        link, spare = link[kept], np.arange(0 if unmet is None else len(self.demand))
        program = LinearProgram(
            cost=np.concatenate([real * cost, np.full(len(spare), unmet or 0.0)]),
            at_most=Rows(
                np.concatenate([hosts.ravel(), len(self.hosts) + rows.searchsorted(link)]),
                np.concatenate([each.repeat(2), column[kept]]),
                np.concatenate([shares.ravel(), load[kept] / self.room[link]]),
                np.ones(len(self.hosts) + len(rows)),
            ),
            equal=Rows(
                np.concatenate([owner, spare]),
                np.arange(len(owner) + len(spare)),
                1,
                np.ones(len(self.demand)),
            ),
        )
        try:
            return program.solve(primal=len(owner) >= MANY_COLUMNS), rows
        except SolverError:
            return _solve_scaled(program), rows

    def _add_columns(
        self,
        real: float,
        worth: Floats,
        host_price: Floats,
        link_price: Floats | float,
        first: bool = False,
    ) -> bool:
        """Add the columns that cost less, at these dual prices, than their link is worth."""
        price = real * self.link_cost + link_price
        # Paths need positive prices; this much decides ties only, even for the widest link.
        tie = min(
            1e-11 * (price.max(initial=0.0) or 1 / self.unit), 1e-8 / (self.demand.max() or 1)
        )
        price = np.where(self.usable, price + tie * (not real), np.inf)
        if self._paths is None or self._paths[0] != price.tobytes():
            self._paths = price.tobytes(), ShortestPaths(self.network, price, self.hosts)
        paths, size = self._paths[1], len(self.hosts)
        at_host = real * self.host_cost + host_price + self.barred
        best, partner = self._cheapest(paths.distance, self.share[:, :, None] * at_host[self.ends])
        if first:  # all ties, spread over the hosts, so that the first LP has room to choose
            best += 1e-9 * ((np.arange(size) - 7 * np.arange(len(best))[:, None]) % size)
        order = best.argsort(axis=1, kind="stable")[:, :COLUMNS_PER_ROUND]
        limit = worth if first else worth - IMPROVEMENT * (1 + abs(worth))
        rows, ranks = (best[np.arange(len(best))[:, None], order] < limit[:, None]).nonzero()
        sources = order[rows, ranks]
        found = [
            *zip(rows.tolist(), sources.tolist(), partner[rows, sources].tolist(), strict=True)
        ]
        pairs = list(dict.fromkeys((a, b) for _, a, b in found if a != b))
        routes = dict(zip(pairs, map(self.network.links_of, paths.paths(pairs)), strict=True))
        known = len(self.columns)
        self.columns.update(dict.fromkeys((v, a, b, routes.get((a, b), ())) for v, a, b in found))
        if len(self.columns) > known:
            self.arrays = _Columns.of(self)
        return len(self.columns) > known

    def _cheapest(self, distance: Floats, at_ends: Floats) -> tuple[Floats, Ints]:
        """By virtual link and host of its first end: the least cost, and the other end's host."""
        best = np.full(at_ends[:, 0].shape, np.inf)
        partner = np.zeros(best.shape, dtype=np.intp)
        demand = np.where(self.demand > 0, self.demand, 1e30)  # no traffic: stay put
        # In blocks, as (links × hosts × hosts) may not fit in memory on a large substrate.
        step = max(1, BLOCK // len(distance))
        for start in range(0, len(self._open[0]), step):
            link, host = (column[start : start + step] for column in self._open)
            total = distance.take(host, axis=0)
            total *= demand[link, None]
            total += at_ends[:, 1].take(link, axis=0)
            other = partner[link, host] = total.argmin(axis=1)
            best[link, host] = total[np.arange(len(link)), other]
        return best + at_ends[:, 0], partner


def _solve_scaled(program: LinearProgram) -> Solution | None:
    """The same LP with no coefficient above 1, for a demand that dwarfs a link's room."""
    cost, blocks = np.asarray(program.cost), (program.at_most, program.equal)
    size = np.ones(len(cost))
    np.maximum.at(size, np.asarray(program.at_most.columns), program.at_most.values)
    at_most, equal = (b._replace(values=b.values / size[np.asarray(b.columns)]) for b in blocks)
    solution = LinearProgram(cost / size, at_most, equal).solve()
    return solution and solution._replace(x=solution.x / size)


class _Columns(NamedTuple):
    """Each column's virtual link and two hosts, and its (substrate link, column) entries."""

    owner: Ints
    hosts: Ints
    link: Ints
    column: Ints

    @classmethod
    def of(cls, master: Master) -> "_Columns":
        heads = np.array([column[:3] for column in master.columns], dtype=np.intp).reshape(-1, 3)
        routes = [column[3] for column in master.columns]
        link = np.array([link for route in routes for link in route], dtype=np.intp)
        hops = np.array([len(route) for route in routes], dtype=np.intp)
        return cls(heads[:, 0], heads[:, 1:], link, np.arange(len(routes)).repeat(hops))
