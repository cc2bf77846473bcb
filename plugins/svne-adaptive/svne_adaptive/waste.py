"""The terms of the waste rule: what a request would keep from later ones. The README has the rule.

Its shape and constants were found by trial, not derived; docs/policies.md says on which workloads.
"""

from svne_framework import Flow, Request, View
from svne_framework.toolkit import Hosting, advice_in

from .forecast import Load
from .tolerances import NEGLIGIBLE

# Bandwidth is priced by its used share to this power: a quarter of the full price at half load.
BANDWIDTH_POWER = 2
# CPU's price rises later, an eighth at half load, since CPU always earns and extra hops never do.
CPU_POWER = 3
# The weight of the CPU term against the bandwidth term, without protection and with it.
CPU_WEIGHT = 0.3
PROTECTED_CPU_WEIGHT = 0.2
# With protection, bandwidth's price is divided by the share left to working paths, to this power.
RESERVE_POWER = 2


def unprotected_waste(request: Request, view: View, load: Load) -> tuple[float, float]:
    """Work out the two terms of a request's waste under `adaptive`.

    Args:
        request: The request that asks to be admitted.
        view: The network's present state.
        load: The load that is forecast for the request's stay.

    Returns:
        The waste for each unit of bandwidth on extra hops, and the waste of what it takes on hosts.
    """
    scarcity, displaced = _host_terms(request, view, load)
    # Where hosts run out first, later requests could not use the bandwidth that is saved.
    per_extra_hop = load.bandwidth**BANDWIDTH_POWER * (1 - scarcity)
    return per_extra_hop, CPU_WEIGHT * displaced


def protected_waste(request: Request, flows: list[Flow], view: View, load: Load) -> float:
    """Work out a request's waste under `shared`, where bandwidth is scarce however full CPU is.

    Args:
        request: The request that asks to be admitted.
        flows: Its working paths.
        view: The network's present state.
        load: The load that is forecast for the request's stay.

    Returns:
        The waste of its extra hops and of what it takes on hosts, together.
    """
    circuits = view.network.circuits
    capacity = view.network.bandwidth[:circuits].sum()
    reserve = advice_in(view).reserve
    working_share = 1.0
    if reserve is not None and capacity:
        working_share = max(1 - reserve[:circuits].sum() / capacity, NEGLIGIBLE)
    extra = extra_hop_bandwidth(flows, view)
    on_links = extra * load.bandwidth**BANDWIDTH_POWER / working_share**RESERVE_POWER
    _, displaced = _host_terms(request, view, load)
    return on_links + PROTECTED_CPU_WEIGHT * displaced


def extra_hop_bandwidth(flows: list[Flow], view: View) -> float:
    """Add up the bandwidth that flows take on hops beyond their first, which earns nothing."""
    links_of = view.network.cached_links_of
    return sum([flow.bandwidth * (len(links_of(flow.path)) - 1) for flow in flows])


def _host_terms(request: Request, view: View, load: Load) -> tuple[float, float]:
    """Return how scarce the scarcest node resource is, and the most revenue that one displaces.

    A unit of a resource could earn its share of all that is in use, on hosts and as traffic.
    """
    used_shares = [load.cpu]
    if view.network.resources:
        hosting = Hosting(request, view)
        used_shares += [load.resources[kind] for kind in hosting.kinds]
        needs = hosting.needs.sum(axis=1).tolist()
        in_use = (hosting.capacity - hosting.free).sum(axis=1).tolist()
    else:
        needs = [request.cpu]
        in_use = [float(view.network.cpu.sum() - view.cpu.sum())]
    traffic = float(view.primary.sum())
    all_in_use = sum(in_use) + traffic
    displaced = 0.0
    for used_share, need, used in zip(used_shares, needs, in_use, strict=True):
        if traffic and used > 0:
            displaced = max(displaced, need * all_in_use / used * used_share**CPU_POWER)
    return max(used_shares) ** CPU_POWER, displaced
