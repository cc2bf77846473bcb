"""An upper bound on revenue: the LP of a policy that knows the future and needs one hop a link."""

from typing import Any

import numpy as np

from ..contract import Network
from ..model import Request, Workload
from ..model.errors import SolverError


def revenue_bound(workload: Workload) -> float:
    """No policy that serves what it accepts earns more, whatever its α.

    With y(r) in [0, 1] the accepted share of request r:

        maximise    Σ_r revenue(r) · y(r)
        subject to  Σ_{r running at t} cpu(r) · y(r) ≤ all CPU              at each arrival t
                    Σ_{r running at t} bandwidth(r) · y(r) ≤ all bandwidth  at each arrival t

    Each further resource has rows like CPU's.
    Each sum is a variable, equal to the one before plus what came and minus what left, so that
    the matrix grows with the requests and not with their square.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    network, rate = Network(workload.substrate), workload.economics.revenue_rate
    requests = [r for r in workload.requests if r.lifetime * rate(r) and _has_hosts(r, network)]
    if not requests:
        return 0.0
    arrival, lifetime, revenue_rate = np.array(
        [(r.arrival, r.lifetime, rate(r)) for r in requests]
    ).T
    kinds = network.resources
    demands = np.array(
        [(r.cpu, r.bandwidth, *(r.resources.get(kind, 0.0) for kind in kinds)) for r in requests]
    ).T
    capacities = network.cpu, network.bandwidth[: network.circuits], *kinds.values()
    times, each = np.unique(arrival), np.arange(len(requests))
    rows = np.concatenate([times.searchsorted(arrival), times.searchsorted(arrival + lifetime)])
    signs = np.repeat([1.0, -1.0], len(requests))
    shape = len(times) + 1, len(requests)
    change = sparse.csr_array((signs, (rows, np.tile(each, 2))), shape=shape)[:-1]
    step = sparse.eye(len(times), k=-1) - sparse.eye(len(times))
    # In units of the largest demand, as the solver drops coefficients that are tiny.
    units = np.array([demand.max() or 1.0 for demand in demands])
    changes = sparse.vstack([change * demand for demand in demands / units[:, None]])
    matrix: Any = sparse.hstack([changes, sparse.block_diag([step] * len(units))])
    tops = np.array([capacity.sum() for capacity in capacities]) / units
    upper = np.concatenate([np.ones(len(requests)), tops.repeat(len(times))])
    revenue = np.pad(lifetime * revenue_rate, (0, len(units) * len(times)))
    found: Any = linprog(
        -revenue / revenue.mean(),
        A_eq=matrix,
        b_eq=np.zeros(len(units) * len(times)),
        bounds=[(0.0, top) for top in upper.tolist()],
    )
    if not found.success:
        raise SolverError(f"the LP of the revenue bound failed: {found.message}")
    # The dual objective is a bound at any prices, so the solver's tolerance cannot make it too low.
    gains = revenue + revenue.mean() * (matrix.T @ found.eqlin.marginals)
    return float(np.maximum(gains, 0.0) @ upper)


def _has_hosts(request: Request, network: Network) -> bool:
    """Whether each of its nodes would have a host on the empty network."""
    demands = np.array([[node.cpu * (1 - 1e-9)] for node in request.nodes])
    eligible = network.allowed(request) & (network.cpu >= demands)
    for kind in request.resources:
        demands = np.array([[node.resources.get(kind, 0.0) * (1 - 1e-9)] for node in request.nodes])
        eligible &= network.resources.get(kind, 0.0) >= demands
    return len(request.nodes) <= network.sites and bool(eligible.any(axis=1).all())
