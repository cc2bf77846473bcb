"""HYBRID_LP_BDO, the backup detour optimisation: equations (11) to (13), section 4.2.

The paper's sums run over the pairs (p, v) with δ_l(p)·⌈b(p, v)⌉ = 1: a path p that carries part of
virtual link v, and crosses the failed link l. Here such a pair is a hit flow f.

    The paper            Here                   In the code
    b(p, v)              wanted(f)              HitFlow.wanted
    S_j(v) / b(v)        worth(f)               HitFlow.worth
    l, D_l               l, D_l                 Cut.link, Cut.detours
    b(d, p, v)           b(d, f), a variable    _DetourVariable
    Σ_d b(d, p, v)       r(f), a variable       column f of the LP
    δ_s(d) = 1           s is a link of d       _DetourVariable.links
    R_β(s)               R_β(s)                 room[s]

The LP, with the function that writes each line:

    maximise    Σ_f worth(f) · r(f)                            (11)  _objective
    subject to  Σ_f Σ_d δ_s(d) · b(d, f) ≤ R_β(s)              (12)  _backup_capacity_constraints
                r(f) ≤ wanted(f)                               (13)  _recovery_constraints
                r(f) ≤ bypassed(f, l) + Σ_{d ∈ D_l} b(d, f)          _bypass_constraints

Each function's docstring gives the equation as printed, and says where this one differs.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from svne_framework import Detour, Network, Path
from svne_framework.toolkit import Floats, fill_shortest, solver_unit

from .solver import Constraint, DetourProgram

# Less than this on a detour, in the solver's units, is only rounding.
ROUNDING = 1e-9


class Cut(NamedTuple):
    """A failed link on a flow's path.

    Attributes:
        link: The failed link, l.
        bypassed: The bandwidth that the flow's working detours already take around it.
        detours: The candidate detours D_l, fewest hops first.
    """

    link: int
    bypassed: float
    detours: Sequence[Path]


class HitFlow(NamedTuple):
    """A flow that crosses one or more failed links.

    Attributes:
        worth: The penalty for each unit of bandwidth that stays lost, S_j(v) / b(v).
        wanted: The bandwidth that it should carry: b(p, v), less what a standby flow supplies.
        cuts: The failed links on its path.
    """

    worth: float
    wanted: float
    cuts: Sequence[Cut]


class _DetourVariable(NamedTuple):
    """The variable b(d, f): the bandwidth of one flow on one detour around a failed link."""

    column: int
    flow: int
    around: int
    path: Path
    links: tuple[int, ...]


def hybrid_lp_bdo(network: Network, flows: Sequence[HitFlow], room: Floats) -> list[list[Detour]]:
    """Solve HYBRID_LP_BDO for all the flows that a failure hits, across requests.

    Among the optima, it takes the one with the least hops × bandwidth.

    Args:
        network: The substrate network.
        flows: The hit flows.
        room: The backup bandwidth R_β(s) that is left on each link.

    Returns:
        The new detours of each flow, in the order of `flows`.

    Raises:
        SolverError: The solver finds no answer.
    """
    detours = _restore_without_solver(network, flows, room)
    if detours is not None:
        return detours

    detours = [[] for _ in flows]
    variables = _detour_variables(network, flows, room)
    if not variables:
        return detours
    amounts = DetourProgram(
        worth=_objective(flows),
        link_rows=_backup_capacity_constraints(variables, room),
        flow_rows=_recovery_constraints(flows) + _bypass_constraints(flows, variables),
        hops=[0] * len(flows) + [len(variable.links) for variable in variables],
        largest=_largest_values(flows, variables, room),
    ).solve()
    for variable in variables:
        bandwidth = amounts.item(variable.column)
        if bandwidth > ROUNDING * solver_unit(flows[variable.flow].wanted):
            detours[variable.flow].append(Detour(variable.around, variable.path, bandwidth))
    return detours


def _objective(flows: Sequence[HitFlow]) -> list[float]:
    """Return the coefficients of (11): maximise Σ_f worth(f) · r(f).

    As printed, (11) minimises Σ_f S_j(v) · [1 − r(f) / b(p, v)]. The 1 adds a constant, so that is
    to maximise Σ_f S_j(v) / b(p, v) · r(f). This divides by b(v) instead, as does the penalty (6)
    that (11) stands for. The two agree unless a virtual link is split over several paths.
    """
    return [flow.worth for flow in flows]


def _backup_capacity_constraints(
    variables: Sequence[_DetourVariable], room: Floats
) -> list[Constraint]:
    """Return (12), as printed: Σ_f Σ_d δ_s(d) · b(d, f) ≤ R_β(s), for each link s on a detour."""
    terms_by_link: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for variable in variables:
        for link in variable.links:
            terms_by_link[link].append((variable.column, 1.0))
    return [
        Constraint(terms, bound=room.item(link), size=room.item(link))
        for link, terms in terms_by_link.items()
    ]


def _recovery_constraints(flows: Sequence[HitFlow]) -> list[Constraint]:
    """Return (13): r(f) ≤ wanted(f), for each flow f.

    As printed, (13) is a single row that sums both sides over all flows. That would let the flow
    with the highest penalty be restored beyond its size, so here each flow has a row of its own.
    """
    return [
        Constraint([(f, 1.0)], bound=flow.wanted, size=flow.wanted) for f, flow in enumerate(flows)
    ]


def _bypass_constraints(
    flows: Sequence[HitFlow], variables: Sequence[_DetourVariable]
) -> list[Constraint]:
    """Return r(f) − Σ_{d ∈ D_l} b(d, f) ≤ bypassed(f, l), for each flow f and failed link l of f.

    The paper has one failure at a time, and then this only defines r(f) as Σ_d b(d, p, v). When
    failures overlap, it says that a flow carries no more than gets around each of its failed links.
    """
    constraints = {}
    for f, flow in enumerate(flows):
        for cut in flow.cuts:
            constraints[f, cut.link] = Constraint([(f, 1.0)], bound=cut.bypassed, size=flow.wanted)
    for variable in variables:
        constraints[variable.flow, variable.around].terms.append((variable.column, -1.0))
    return list(constraints.values())


def _detour_variables(
    network: Network, flows: Sequence[HitFlow], room: Floats
) -> list[_DetourVariable]:
    """List b(d, f) for each detour that has room. Their columns follow those of r(f)."""
    variables: list[_DetourVariable] = []
    for f, flow in enumerate(flows):
        for cut in flow.cuts:
            for path in cut.detours:
                links = network.links_of(path)
                if all(map(room.item, links)):
                    column = len(flows) + len(variables)
                    variables.append(_DetourVariable(column, f, cut.link, path, links))
    return variables


def _largest_values(
    flows: Sequence[HitFlow], variables: Sequence[_DetourVariable], room: Floats
) -> list[float]:
    """Return the most that each variable could be, from which the solver's units are chosen."""
    largest = [flow.wanted for flow in flows]
    for variable in variables:
        bottleneck = min(map(room.item, variable.links))
        largest.append(min(flows[variable.flow].wanted, bottleneck))
    return largest


def _restore_without_solver(
    network: Network, flows: Sequence[HitFlow], room: Floats
) -> list[list[Detour]] | None:
    """Restore everything on the shortest detours that have room, or return None.

    Where this succeeds, no LP can do better.
    """
    cuts = [(f, cut) for f, flow in enumerate(flows) for cut in flow.cuts]
    shortfalls = [flows[f].wanted - cut.bypassed for f, cut in cuts]
    candidates = [cut.detours for _, cut in cuts]
    routes_by_cut = fill_shortest(network, shortfalls, candidates, room)
    if routes_by_cut is None:
        return None
    detours: list[list[Detour]] = [[] for _ in flows]
    for (f, cut), routes in zip(cuts, routes_by_cut, strict=True):
        detours[f] += [Detour(cut.link, path, bandwidth) for path, bandwidth in routes]
    return detours
