"""The path-flow LP: meet demands over candidate paths, within each link's room, at least cost.

This module states the problem and chooses the method. `path_filling` finds the optimum where it
is evident, `path_solving` asks the solver, and `path_unsplit` gives each demand a single path.
"""

from collections.abc import Iterable, Sequence

from ..contract import Floats, Network, Paths, Rejection, View
from ..model import Flow, Path, Placement, Request
from .path_filling import Shares, cost_without_competition, fill_by_hops
from .path_solving import solve_path_lp
from .path_unsplit import choose_single_paths


def primary_flows(
    request: Request, hosts: Placement, view: View, paths: Paths, price: Floats | None = None
) -> list[Flow]:
    """Route all virtual links of a request at once, at least cost, by `path_flows`.

    A link embedder's `route` can return the result as it is.

    Args:
        request: The request to route. If it is not `splittable`, each link gets one path.
        hosts: The host of each virtual node.
        view: The network as it is now. The flows keep within its `primary_room`, R_α.
        paths: The source of each virtual link's candidate paths, P(v).
        price: The cost of one unit of flow on each substrate link. By default it is 1.

    Returns:
        The primary flows. A virtual link without bandwidth gets none.

    Raises:
        Rejection: A virtual link has no candidate path (the cause is "no path" or "delay"), the
            flows do not fit ("bandwidth"), or the solver cannot tell ("precision").
        SolverError: The solver is needed and is not installed.
    """
    ends = request.ends(hosts)
    routed_links = []
    demands = []
    candidates = []
    for index, link in enumerate(request.links):
        if not link.bandwidth:
            continue
        source, target = ends[index]
        link_paths = paths.lazily(source, target, link.max_delay)
        if not link_paths:
            cause = "no path" if link.max_delay is None else "delay"
            detail = f"virtual link {link.source}–{link.target} has no candidate path"
            raise Rejection(cause, detail)
        routed_links.append(index)
        demands.append(link.bandwidth)
        candidates.append(link_paths)

    shares = path_flows(
        view.network,
        demands,
        candidates,
        view.primary_room,
        price=price,
        splittable=request.splittable,
    )
    if shares is None:
        raise Rejection("bandwidth", "the candidate paths cannot carry all virtual links")
    flows = []
    for index, link_shares in zip(routed_links, shares, strict=True):
        for path, amount in link_shares:
            flows.append(Flow(index, path, amount))
    return flows


def path_flows(
    network: Network,
    demands: Sequence[float],
    candidates: Sequence[Iterable[Path]],
    room: Floats,
    *,
    price: Floats | None = None,
    splittable: bool = True,
) -> Shares | None:
    """Meet demands over their candidate paths at least cost.

    With b(p, v) the flow of demand v on path p, and δ_s(p) = 1 if p crosses link s:

        minimise    Σ_v Σ_p cost(p) · b(p, v)     cost(p): hops, or Σ price[link]
        subject to  Σ_v Σ_p δ_s(p) · b(p, v) ≤ room[s]     for each link s      (9)
                    Σ_p b(p, v) = demands[v]               for each demand v    (10)

    Args:
        network: The run's `view.network`.
        demands: The bandwidth of each demand, which must be positive.
        candidates: Each demand's paths, fewest hops first. They are iterated more than once, so
            a generator will not do.
        room: What each link has left. It is not changed.
        price: The cost of one unit of flow on each link. By default it is 1.
        splittable: Whether a demand may take several paths. If not, a search of about 2,000 steps
            replaces the LP. Where that is too few, it gives the best that it has found, or None.

    Returns:
        For each demand, a list of (path, amount); or None if the demands do not fit.

    Raises:
        Rejection: The amounts are too far apart for the solver to give an answer that the ledger
            would take. The cause is "precision".
        SolverError: The solver is needed and is not installed.
    """
    room_left = room.tolist()
    lower_bound = cost_without_competition(network, demands, candidates, room_left)
    if lower_bound is None:
        return None
    if not splittable:
        return choose_single_paths(network, demands, candidates, room_left, price)
    if price is None:
        shares = fill_by_hops(network, demands, candidates, room_left, lower_bound)
        if shares is not None:
            return shares
    return solve_path_lp(network, demands, [list(paths) for paths in candidates], room, price)


def fill_shortest(
    network: Network, demands: Sequence[float], candidates: Sequence[Iterable[Path]], room: Floats
) -> Shares | None:
    """Find the optimum of `path_flows` without a solver, by filling the shortest paths first.

    Args:
        network: The run's `view.network`.
        demands: The bandwidth of each demand, which must be positive.
        candidates: Each demand's paths, fewest hops first. They are iterated more than once.
        room: What each link has left. It is not changed.

    Returns:
        For each demand, a list of (path, amount), if that is provably the least hops × flow.
        Otherwise None, in which case `path_flows` may still find that the demands fit.
    """
    room_left = room.tolist()
    lower_bound = cost_without_competition(network, demands, candidates, room_left)
    if lower_bound is None:
        return None
    return fill_by_hops(network, demands, candidates, room_left, lower_bound)
