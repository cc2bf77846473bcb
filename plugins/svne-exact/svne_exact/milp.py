"""The cheapest embedding of one request, as a mixed-integer linear program (MILP).

x(m, w) is 1 if virtual node m sits on w, and f(v, a) is the share of link v = (s, t) on arc a:

    minimise    Σ_v Σ_a b(v) · f(v, a)
    subject to  Σ_w x(m, w) = 1,  Σ_m x(m, w) ≤ 1                  a host each, and distinct
                f(v, out of w) − f(v, into w) = x(s, w) − x(t, w)  conservation
                f(v, out of w) ≥ x(s, w)                           implied, but tightens the LP
                Σ_a delay(a) · f(v, a) ≤ max_delay(v)              delay
                Σ_v b(v) · f(v, both arcs of l) ≤ room(l)          capacity

f is binary for a link that takes one path. For any other, the delay row bounds only the mean delay.
A link with listed paths has a share for each of them, as if it were an arc from end to end.

With `colocate`, Σ_m need(m) · x(m, w) ≤ free(w) for each resource takes the place of distinct
hosts, and the row that tightens the LP goes. A service chain has a delay d(h) for each hop:

                Σ_a delay(a) · f(v, a) ≤ d(h)                      for each link v of the hop
                Σ_h d(h) ≤ max_delay(chain)

With listed paths, a binary y(v, δ) says that v uses a path of delay δ, and δ · y(v, δ) ≤ d(h).
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from svne_framework import Chain, Flow, Network, Path, Placement, Request, VirtualLink
from svne_framework.toolkit import (
    NEARLY,
    Bools,
    Floats,
    Hosting,
    LinearProgram,
    Rows,
    Solution,
    solver_unit,
)

# A share this small is only rounding.
ROUNDING = 1e-9
# With one unit for all demands, the solver cannot tell one below this share of the largest from 0.
SMALLEST_SHARE = 1e-6
# In relative units a share runs up to this, as the presolver overlooks a step of under 0.001.
SPAN = 1024.0
# There, a load or a room below this share of the other is left out, as it unsettles the solver.
NEGLIGIBLE = 1e-8
# Strain on hosts decides ties: in all it weighs at most this share of the narrowest link's hop.
TIE_BREAK = 1e-4

Term = tuple[int, float]
"""A variable's column and its coefficient."""
Constraint = tuple[list[Term], float]
"""The left-hand side of a row, and its bound."""


class Optimum(NamedTuple):
    """An embedding. It is not `proven` to be the cheapest if the time ran out."""

    hosts: Placement
    flows: list[Flow]
    proven: bool


class Formulation(NamedTuple):
    """How a request is put to the solver.

    Attributes:
        room: The bandwidth that each substrate link may take.
        relative: Whether each substrate link's load is in a unit of its own, or all share one.
        listed_paths: By virtual link, the paths that it chooses among in place of arcs.
        single_path: The virtual links that take one path.
        strain: From 0 to 1 for each virtual node and host. Of equally cheap embeddings, the one
            with the least strain wins.
        hosting: What the nodes need and the hosts have, unless the hosts are known to have room.
    """

    room: Floats
    relative: bool
    listed_paths: dict[int, list[Path]]
    single_path: frozenset[int]
    strain: Floats | None = None
    hosting: Hosting | None = None


class _ShareVariable(NamedTuple):
    """The variable f(v, a). A value of 1 in its column stands for the share `scale` of v."""

    column: int
    scale: float


def solve(
    network: Network, request: Request, eligible: Bools, formulation: Formulation, seconds: float
) -> Optimum | None:
    """Build the MILP, solve it once, and read the embedding from its solution.

    Args:
        network: The substrate network.
        request: The request to embed.
        eligible: By virtual node and substrate node, whether the one may sit on the other.
        formulation: How to put the request to the solver.
        seconds: The solver's time limit.

    Returns:
        The best embedding found, or None if the request does not fit.

    Raises:
        TimeoutError: The time ran out before any embedding was found.
        SolverError: The solver failed.
    """
    model = _Model(network, request, eligible, formulation)
    program = LinearProgram(model.cost, _rows(model.at_most), _rows(model.equal))
    solution = program.solve_binary(model.binary, seconds)
    return None if solution is None else model.read(solution)


class _Model:
    """The MILP's variables and constraints, named as in the module's docstring."""

    def __init__(
        self, network: Network, request: Request, eligible: Bools, formulation: Formulation
    ) -> None:
        self.network = network
        self.request = request
        self.formulation = formulation

        self.largest_demand = max([link.bandwidth for link in request.links], default=0.0) or 1.0
        self.unit = solver_unit(self.largest_demand)
        if formulation.relative:
            self.span = SPAN
            self.link_units = [solver_unit(room) for room in formulation.room.tolist()]
        else:
            self.span = 1.0
            self.link_units = [self.unit] * len(formulation.room)

        self.x = {(m, w): column for column, (m, w) in enumerate(np.argwhere(eligible).tolist())}
        self.f: dict[int, dict[Path, _ShareVariable]] = {}
        self.cost = self._host_costs(eligible)
        self.binary = list(self.x.values())
        self.at_most: list[Constraint] = []
        self.equal: list[Constraint] = []
        self.loads: list[list[Term]] = [[] for _ in range(network.circuits)]

        self._add_placement_constraints(eligible)
        for v, (link, (s, t)) in enumerate(zip(request.links, request.ends(), strict=True)):
            if link.bandwidth:
                self._add_share_variables(v, link)
                self._add_conservation_constraints(v, s, t)
                if link.max_delay is not None and v not in formulation.listed_paths:
                    self._add_delay_constraint(v, link.max_delay)
        for chain in request.chains:
            self._add_chain_constraints(chain)
        self._add_capacity_constraints()

    def _host_costs(self, eligible: Bools) -> list[float]:
        """Return the cost of each x(m, w): nothing, or just enough to decide ties."""
        strain = self.formulation.strain
        if strain is None:
            return [0.0] * len(self.x)
        demands = [link.bandwidth for link in self.request.links if link.bandwidth]
        narrowest = min(demands, default=self.largest_demand)
        weight = TIE_BREAK * self.span * narrowest / self.unit / len(eligible)
        costs: list[float] = (weight * strain[eligible]).tolist()
        return costs

    def _add_placement_constraints(self, eligible: Bools) -> None:
        """Add Σ_w x(m, w) = 1 for each virtual node, and Σ_m x(m, w) ≤ 1 for each host."""
        for m, hosts in enumerate(eligible):
            terms = [(self.x[m, w], 1.0) for w in hosts.nonzero()[0].tolist()]
            self.equal.append((terms, 1.0))
        for w, virtual_nodes in enumerate(eligible.T):
            guests = virtual_nodes.nonzero()[0].tolist()
            if self.request.colocate:
                self._add_room_constraints(w, guests)
            else:
                self.at_most.append(([(self.x[m, w], 1.0) for m in guests], 1.0))

    def _add_room_constraints(self, w: int, guests: list[int]) -> None:
        """Add Σ_m need(m) · x(m, w) ≤ free(w) for each resource that the guests could exhaust."""
        hosting = self.formulation.hosting
        if hosting is None:
            return
        for needs, free in zip(hosting.needs, hosting.free[:, w].tolist(), strict=True):
            if needs[guests].sum() * NEARLY > free:
                terms = [(self.x[m, w], SPAN * needs.item(m) / free) for m in guests]
                self.at_most.append((terms, SPAN))

    def _add_share_variables(self, v: int, link: VirtualLink) -> None:
        """Add f(v, a) for each arc or listed path a, with its cost and the loads that it makes."""
        room = self.formulation.room
        relative = self.formulation.relative
        single_path = v in self.formulation.single_path
        weight = max(link.bandwidth, SMALLEST_SHARE * self.largest_demand)
        self.f[v] = {}
        for route in self._routes(v, link):
            links = self._links_of(route)
            scale = 1.0
            if relative and not single_path:
                # The stub of a parallel circuit is a route without a real link.
                bottleneck = min((room.item(used) for used in links), default=link.bandwidth)
                scale = min(1.0, bottleneck / link.bandwidth) / SPAN
            column = len(self.cost)
            self.f[v][route] = _ShareVariable(column, scale)
            self.cost.append(len(links) * self.span * scale * weight / self.unit)
            if single_path:
                self.binary.append(column)
            for used in links:
                if not relative or link.bandwidth > NEGLIGIBLE * room.item(used):
                    load = scale * link.bandwidth / self.link_units[used]
                    self.loads[used].append((column, load))

    def _routes(self, v: int, link: VirtualLink) -> list[Path]:
        """List the arcs, or else the listed paths, that have room for some of a virtual link."""
        network = self.network
        formulation = self.formulation
        if v in formulation.single_path:
            least_share = 1 - ROUNDING
        elif formulation.relative:
            least_share = NEGLIGIBLE
        else:
            least_share = ROUNDING
        usable = formulation.room >= link.bandwidth * least_share
        if formulation.relative and link.max_delay is not None:
            usable &= network.delay * (1 - ROUNDING) <= link.max_delay
        # The stub of a parallel circuit is usable if that circuit is.
        usable[network.circuits :] = usable[list(network.junctions)]

        if v in formulation.listed_paths:
            paths = formulation.listed_paths[v]
            return [path for path in paths if usable[list(self._links_of(path))].all()]
        arcs: list[Path] = []
        for u, w in network.ends[usable].tolist():
            arcs += [(u, w), (w, u)]
        return arcs

    def _links_of(self, route: Path) -> tuple[int, ...]:
        """Return a route's real links. A route of one node stands for a link inside that host."""
        return self.network.links_of(route) if len(route) > 1 else ()

    def _delay_of(self, route: Path) -> float:
        return self.network.delay_of(route) if len(route) > 1 else 0.0

    def _add_conservation_constraints(self, v: int, s: int, t: int) -> None:
        """Add f(v, out of w) − f(v, into w) = x(s, w) − x(t, w) for each substrate node w."""
        leaving: list[list[Term]] = [[] for _ in self.network.ids]
        entering: list[list[Term]] = [[] for _ in self.network.ids]
        for route, (column, scale) in self.f[v].items():
            leaving[route[0]].append((column, -scale * self.span))
            entering[route[-1]].append((column, scale * self.span))
        for w in range(len(self.network.ids)):
            source = [(self.x[s, w], self.span)] if (s, w) in self.x else []
            target = [(self.x[t, w], -self.span)] if (t, w) in self.x else []
            if v in self.formulation.listed_paths:
                # Paths must not be chained, so each starts at s's host and ends at t's.
                self.equal.append((leaving[w] + source, 0.0))
                self.equal.append((entering[w] + target, 0.0))
            else:
                self.equal.append((leaving[w] + entering[w] + source + target, 0.0))
                if source and not self.request.colocate:
                    # f(v, out of w) ≥ x(s, w)
                    self.at_most.append((leaving[w] + source, 0.0))

    def _add_delay_constraint(self, v: int, max_delay: float) -> None:
        """Add Σ_a delay(a) · f(v, a) ≤ max_delay(v)."""
        delay_unit = solver_unit(max_delay or 1.0)
        terms = [
            (column, scale * self.network.delay_of(arc) / delay_unit)
            for arc, (column, scale) in self.f[v].items()
        ]
        self.at_most.append((terms, max_delay / delay_unit))

    def _add_chain_constraints(self, chain: Chain) -> None:
        """Add d(h) for each hop of a chain, and Σ_h d(h) ≤ max_delay(chain)."""
        delay_unit = solver_unit(chain.max_delay or 1.0) / SPAN
        hop_delays = []
        for hop in self.request.hops_of(chain):
            hop_delay = self._add_free_column()
            hop_delays.append((hop_delay, 1.0))
            for v in hop:
                if v in self.f:
                    self._add_hop_constraints(v, hop_delay, delay_unit)
        self.at_most.append((hop_delays, chain.max_delay / delay_unit))

    def _add_hop_constraints(self, v: int, hop_delay: int, delay_unit: float) -> None:
        """Keep d(h) at least at v's mean delay, and at that of each listed path that v uses."""
        shares_by_delay: dict[float, list[Term]] = {}
        for route, (column, scale) in self.f[v].items():
            if delay := self._delay_of(route) / delay_unit:
                shares_by_delay.setdefault(delay, []).append((column, scale))
        mean_delay = [
            (column, scale * delay)
            for delay, shares in shares_by_delay.items()
            for column, scale in shares
        ]
        self.at_most.append(([*mean_delay, (hop_delay, -1.0)], 0.0))
        if v not in self.formulation.listed_paths:
            return
        for delay, shares in shares_by_delay.items():
            is_used = self._add_free_column()
            self.binary.append(is_used)
            used_shares = [(column, scale * self.span) for column, scale in shares]
            self.at_most.append(([*used_shares, (is_used, -self.span)], 0.0))
            self.at_most.append(([(is_used, delay), (hop_delay, -1.0)], 0.0))

    def _add_free_column(self) -> int:
        """Add a variable that costs nothing, and return its column."""
        self.cost.append(0.0)
        return len(self.cost) - 1

    def _add_capacity_constraints(self) -> None:
        """Add Σ_v b(v) · f(v, both arcs of l) ≤ room(l) for each substrate link l."""
        for link, terms in enumerate(self.loads):
            self.at_most.append((terms, self.formulation.room.item(link) / self.link_units[link]))

    def read(self, solution: Solution) -> Optimum:
        """Turn the values of x and f into hosts and flows."""
        hosts = tuple(w for (_, w), column in self.x.items() if solution.x[column])
        ends = self.request.ends(hosts)
        flows = []
        for v, variables in self.f.items():
            if ends[v][0] == ends[v][1]:
                continue
            shares = {
                route: scale * solution.x.item(column)
                for route, (column, scale) in variables.items()
            }
            if v in self.formulation.listed_paths:
                path_shares = [
                    (path, share)
                    for path, share in shares.items()
                    if share > ROUNDING and (path[0], path[-1]) == ends[v]
                ]
            else:
                path_shares = list(_decompose(shares, *ends[v]))
            # The shares add up to 1 only within the solver's tolerance.
            total = sum(share for _, share in path_shares) or 1.0
            bandwidth = self.request.links[v].bandwidth / total
            flows += [Flow(v, path, bandwidth * share) for path, share in path_shares]
        return Optimum(hosts, flows, solution.proven)


def _rows(constraints: list[Constraint]) -> Rows:
    """Turn constraints into the solver's sparse form."""
    entries = [(row, *term) for row, (terms, _) in enumerate(constraints) for term in terms]
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    return Rows(rows, columns, values, [bound for _, bound in constraints])


def _decompose(shares: dict[Path, float], source: int, target: int) -> Iterator[tuple[Path, float]]:
    """Take a flow over arcs apart into simple paths. Any cycle in it is left behind."""
    while True:
        shares = {arc: share for arc, share in shares.items() if share > ROUNDING}
        path = _path_over(list(shares), source, target)
        if path is None:
            return
        share = min(shares[arc] for arc in pairwise(path))
        for arc in pairwise(path):
            shares[arc] -= share
        yield path, share


def _path_over(arcs: list[Path], source: int, target: int) -> Path | None:
    """Find a path of fewest hops over these arcs by breadth-first search, or return None."""
    path_to: dict[int, tuple[int, ...]] = {source: (source,)}
    while target not in path_to:
        reached = {w: (*path_to[u], w) for u, w in arcs if u in path_to and w not in path_to}
        if not reached:
            return None
        path_to |= reached
    return path_to[target]
