"""An upper bound on revenue: the LP of a policy that knows the future and needs one hop a link."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..contract import Network
from ..model import Request, Workload
from ..model.errors import SolverError

Floats = NDArray[np.float64]

# Demands are shrunk by this factor, so that rounding rules out no host that is just large enough.
ROUNDING_ALLOWANCE = 1 - 1e-9


def revenue_bound(workload: Workload) -> float:
    """Compute a revenue that no policy which serves what it accepts can exceed, whatever its α.

    With y(r) in [0, 1] the accepted share of request r:

        maximise    Σ_r revenue(r) · y(r)
        subject to  Σ_{r running at t} cpu(r) · y(r) ≤ all CPU              at each arrival t
                    Σ_{r running at t} bandwidth(r) · y(r) ≤ all bandwidth  at each arrival t

    Each further resource has rows like CPU's. Each sum is a variable, the usage, which equals the
    one before plus what came and minus what left. So the matrix grows with the requests and not
    with their square.

    Args:
        workload: The network and the requests. Its failures play no part.

    Returns:
        The bound, which is 0 if no request can earn anything.

    Raises:
        SolverError: If the LP is not solved.
    """
    network = Network(workload.substrate)
    revenue_rate = workload.economics.revenue_rate
    requests = [
        request
        for request in workload.requests
        if request.lifetime * revenue_rate(request) != 0 and _has_hosts(request, network)
    ]
    if not requests:
        return 0.0

    # There is a row of `demands` for each resource, and a column for each request.
    demands = np.array([_demands(request, network) for request in requests]).T
    # Each resource counts in units of its largest demand, as the solver drops tiny coefficients.
    units = np.array([demand.max() or 1.0 for demand in demands])
    capacities = _total_capacities(network) / units
    arrival_times = np.unique([request.arrival for request in requests])
    matrix = _usage_equations(requests, arrival_times, demands / units[:, None])

    # The variables are the requests' accepted shares, then each resource's usage at each time.
    usage_limits = capacities.repeat(len(arrival_times))
    upper_limits = np.concatenate([np.ones(len(requests)), usage_limits])
    revenues = [request.lifetime * revenue_rate(request) for request in requests]
    objective = np.concatenate([revenues, np.zeros(len(usage_limits))])
    return _dual_bound(objective, matrix, upper_limits)


def _has_hosts(request: Request, network: Network) -> bool:
    """Tell whether each of a request's nodes would have a host on the empty network."""
    if len(request.nodes) > network.sites:
        return False
    cpu = np.array([[node.cpu] for node in request.nodes])
    eligible = network.allowed(request) & (network.cpu >= cpu * ROUNDING_ALLOWANCE)
    for kind in request.resources:
        demands = np.array([[node.resources.get(kind, 0.0)] for node in request.nodes])
        eligible &= network.resources.get(kind, 0.0) >= demands * ROUNDING_ALLOWANCE
    return bool(eligible.any(axis=1).all())


def _demands(request: Request, network: Network) -> list[float]:
    """List a request's total CPU, bandwidth and further resources."""
    further = [request.resources.get(kind, 0.0) for kind in network.resources]
    return [request.cpu, request.bandwidth, *further]


def _total_capacities(network: Network) -> Floats:
    """Sum the network's CPU, bandwidth and further resources."""
    capacities = [network.cpu, network.bandwidth[: network.circuits], *network.resources.values()]
    return np.array([capacity.sum() for capacity in capacities])


def _usage_equations(requests: list[Request], times: Floats, demands: Floats) -> Any:
    """Build the rows "what came − what left + usage before − usage now = 0" as a sparse matrix."""
    from scipy import sparse

    arrival_rows = times.searchsorted([request.arrival for request in requests])
    departure_rows = times.searchsorted([r.arrival + r.lifetime for r in requests])
    rows = np.concatenate([arrival_rows, departure_rows])
    columns = np.tile(np.arange(len(requests)), 2)
    signs = np.repeat([1.0, -1.0], len(requests))
    # The extra row takes the departures after the last arrival, and is dropped.
    shape = (len(times) + 1, len(requests))
    comings_and_goings = sparse.csr_array((signs, (rows, columns)), shape=shape)[:-1]
    before_minus_now = sparse.eye(len(times), k=-1) - sparse.eye(len(times))

    share_columns = sparse.vstack([comings_and_goings * demand for demand in demands])
    usage_columns = sparse.block_diag([before_minus_now] * len(demands))
    return sparse.hstack([share_columns, usage_columns])


def _dual_bound(objective: Floats, matrix: Any, upper_limits: Floats) -> float:
    """Bound the maximum of objective · x, where matrix · x = 0 and 0 ≤ x ≤ upper_limits."""
    from scipy.optimize import linprog

    scale = objective.mean()
    solution: Any = linprog(
        -objective / scale,
        A_eq=matrix,
        b_eq=np.zeros(matrix.shape[0]),
        bounds=[(0.0, limit) for limit in upper_limits.tolist()],
    )
    if not solution.success:
        raise SolverError(f"the LP of the revenue bound failed: {solution.message}")
    # The dual objective is a bound at any prices, so the solver's tolerance cannot make it too low.
    reduced_gains = objective + scale * (matrix.T @ solution.eqlin.marginals)
    return float(np.maximum(reduced_gains, 0.0) @ upper_limits)
