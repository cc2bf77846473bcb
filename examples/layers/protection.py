"""Is it cheaper to protect a virtual network below, above, or in both layers?

For each seed, an overlay of six routers and nine circuits is laid over a grid of fibres. Every
design gets the same fibres, cuts, overlay and customers, and routes by the same congestion prices.
Run `python examples/layers/protection.py`, with `--quick` for a short trial.
"""

import argparse
import logging
import random
from itertools import combinations
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

import svne_framework as svne
from svne_framework.batch import Engine, interval, plan
from svne_framework.toolkit import list_failures
from svne_layers import layer

GRID_SIDE = 4
ROUTERS = "abcdef"
CIRCUITS = ("ab", "bc", "cd", "de", "ef", "fa", "ad", "be", "cf")
CIRCUIT_BANDWIDTH = 100.0
FIBRE_BANDWIDTH = 1000.0
CUSTOMER_BANDWIDTH = 10.0
CUSTOMER_LIFETIME = 100.0
TIME_BETWEEN_CUTS = 25.0
REPAIR_TIME = 5.0
LOADS = {"light": 20, "full": 150}
"""The mean number of customers who want service at one time. The overlay holds at most 90."""


class Protection(NamedTuple):
    """A policy of one layer, with its options. A thrift of 0 admits all that fits."""

    policy: str
    settings: dict[str, object]


def shared_against(kinds: str) -> Protection:
    """Return shared protection that still admits what no routing could protect."""
    settings = {"shared.thrift": 0, "shared.against": kinds, "shared.bridges": "expose"}
    return Protection("first-fit+shared", settings)


UNPROTECTED = Protection("first-fit+adaptive+none", {"adaptive.thrift": 0})
DESIGNS = {
    "neither": (UNPROTECTED, UNPROTECTED),
    "below": (shared_against("link"), UNPROTECTED),
    "above": (UNPROTECTED, shared_against("group")),
    "both": (shared_against("link"), shared_against("group")),
    # The upper layer also guards against the loss of any circuit, though the lower one does so.
    "twice": (shared_against("link"), shared_against("link,group")),
}
"""The protection of the lower layer and of the upper one."""


class Figures(NamedTuple):
    """What one design costs and gives on one seed."""

    fibre: float
    accepted: float
    unavailable: float
    cost: float


HEADINGS = ("Fibre bandwidth", "Accepted, %", "Unavailable, %", "Fibre per unit carried")


def fibre_grid() -> svne.Substrate:
    """Build a square grid, which no one cut splits."""
    places = [(x, y) for x in range(GRID_SIDE) for y in range(GRID_SIDE)]
    sites = [svne.SubstrateNode(f"{x},{y}", 1.0, (x, y)) for x, y in places]
    fibres = [
        svne.SubstrateLink(f"{x},{y}", f"{other_x},{other_y}", FIBRE_BANDWIDTH, delay=1.0)
        for (x, y), (other_x, other_y) in combinations(places, 2)
        if abs(x - other_x) + abs(y - other_y) == 1
    ]
    return svne.Substrate(tuple(sites), tuple(fibres))


def poisson_times(mean_gap: float, horizon: float, rng: random.Random) -> list[float]:
    """Draw the times of a Poisson process up to the horizon."""
    times = []
    time = rng.expovariate(1 / mean_gap)
    while time < horizon:
        times.append(time)
        time += rng.expovariate(1 / mean_gap)
    return times


def lower_workload(horizon: float, rng: random.Random) -> svne.Workload:
    """Pin the overlay's routers to random sites, and draw fibre cuts, which may overlap."""
    grid = fibre_grid()
    sites = rng.sample(grid.nodes, len(ROUTERS))
    routers = tuple(
        svne.VirtualNode(name, 0.0, candidates=(site.id,))
        for name, site in zip(ROUTERS, sites, strict=True)
    )
    circuits = tuple(svne.VirtualLink(ends[0], ends[1], CIRCUIT_BANDWIDTH) for ends in CIRCUITS)
    overlay = svne.Request("overlay", 0.0, 2 * horizon, routers, circuits, splittable=False)
    cuts = []
    for time in poisson_times(TIME_BETWEEN_CUTS, horizon, rng):
        fibre = rng.choice(grid.links)
        duration = rng.expovariate(1 / REPAIR_TIME)
        cuts.append(svne.Failure(time, duration, ((fibre.source, fibre.target),)))
    return svne.Workload(grid, (overlay,), tuple(cuts))


def customers(load: float, horizon: float, rng: random.Random) -> tuple[svne.Request, ...]:
    """Draw connections between random pairs of routers. All end by the horizon."""
    requests = []
    for number, time in enumerate(poisson_times(CUSTOMER_LIFETIME / load, horizon, rng)):
        ends = rng.sample(ROUTERS, 2)
        nodes = tuple(svne.VirtualNode(end, 0.0, candidates=(end,)) for end in ends)
        link = svne.VirtualLink(ends[0], ends[1], CUSTOMER_BANDWIDTH)
        lifetime = min(rng.expovariate(1 / CUSTOMER_LIFETIME), horizon - time)
        requests.append(svne.Request(f"c{number}", time, lifetime, nodes, (link,)))
    return tuple(requests)


def fibre_bandwidth(lower: svne.Workload, protection: Protection) -> float:
    """Add up each fibre's highest load, with nothing cut and after each single cut."""
    (job,) = plan(lower, [protection.policy], [0], settings=protection.settings)
    engine = Engine(lower, job.policy, job.seed)
    engine.admit(lower.requests[0])
    peak = engine.view.primary + engine.view.backup
    for cut in list_failures(engine.view.network, "link"):
        trial = engine.fork()
        trial.fail(cut.failure)
        peak = np.maximum(peak, trial.view.primary + trial.view.backup)
    return float(peak.sum())


def measure(seed: int, horizon: float) -> dict[tuple[str, str], Figures]:
    """Run every design at every load, on the inputs of one seed."""
    rng = random.Random(seed)
    lower = lower_workload(horizon, rng)
    demand = {name: customers(load, horizon, rng) for name, load in LOADS.items()}
    figures = {}
    for design, (below, above) in DESIGNS.items():
        upper = layer(lower, below.policy, each=["link"], settings=below.settings).workload
        fibre = fibre_bandwidth(lower, below)
        for load, requests in demand.items():
            workload = replace(upper, requests=requests)
            result = svne.run(workload, above.policy, settings=above.settings)
            assert result.availability is not None and result.acceptance_ratio is not None
            # Customers need no CPU and pay 1 a unit, so the revenue is bandwidth times time.
            carried = result.revenue * result.availability / horizon
            figures[load, design] = Figures(
                fibre=fibre,
                accepted=100 * result.acceptance_ratio,
                unavailable=100 * (1 - result.availability),
                cost=fibre / carried,
            )
    return figures


def with_margin(values: list[float], decimals: int) -> str:
    """Write a mean with its 95 % interval."""
    estimate = interval(values)
    assert estimate is not None
    return f"{estimate.mean:,.{decimals}f} ± {estimate.margin:,.{decimals}f}"


def main(arguments: list[str] | None = None) -> None:
    """Print the figures of each design, and how protection above differs from that below."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="run two short seeds")
    is_quick = parser.parse_args(arguments).quick
    seeds = 2 if is_quick else 10
    horizon = 100.0 if is_quick else 500.0
    runs = [measure(seed, horizon) for seed in range(seeds)]

    print(f"Means over {seeds} seeds, with 95 % intervals.\n")
    print(f"| Load | Protection | {' | '.join(HEADINGS)} |")
    print("|---|---|--:|--:|--:|--:|")
    for load in LOADS:
        for design in DESIGNS:
            columns = zip(*(run[load, design] for run in runs), strict=True)
            cells = map(with_margin, map(list, columns), (0, 1, 2, 2))
            print(f"| {load} | {design} | {' | '.join(cells)} |")
    print("\nFibre per unit carried, above minus below, seed by seed:")
    for load in LOADS:
        differences = [run[load, "above"].cost - run[load, "below"].cost for run in runs]
        print(f"  {load} load: {with_margin(differences, 2)}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # each of the many runs would repeat the same notes
    main()
