"""How much more bandwidth compact+adaptive books than the optimum, on small cases.

Each case is one request on a random network whose links have 10 to 100 of room.
Usage: cost_gap.py [CASES]
"""

import statistics
import sys

import svne_framework as svne
from svne_framework.reports import new_table, show

SMALL = {
    "substrate.nodes": 12,
    "substrate.link_probability": 0.3,
    "substrate.bandwidth": [10, 100],
    "requests.count": 1,
    "requests.nodes": [3, 6],
    "requests.max_distance": 15,
    "failures.gamma": 0,
}
KINDS: dict[str, dict[str, object]] = {
    "splittable": {"requests.splittable": True},
    "unsplittable": {"requests.splittable": False},
    # The functions are too large to all share one host.
    "chains": {"requests.splittable": False, "requests.chains": True, "requests.cpu": [20, 60]},
}


def booked(workload: svne.Workload, policy: str, **options: float) -> float | None:
    """Σ bandwidth × hops; None if the request is refused."""
    found = svne.embed(workload, policy, alpha=1, settings=options).to_dict()
    return sum(link["primary"] for link in found["links"]) if found["accepted"] else None


def main(cases: int) -> None:
    table = new_table("", "", ">Placed", ">Optimal", ">Mean gap", ">Worst gap")
    for kind, of_kind in KINDS.items():
        settings = SMALL | of_kind
        workloads = [svne.load(seed=seed, settings=settings) for seed in range(cases)]
        optima = [(w, booked(w, "exact+exact", **{"exact.time_limit": 600})) for w in workloads]
        for policy in ("compact+adaptive", "dvine+hybrid", "greedy+hybrid"):
            pairs = [(booked(workload, policy), least) for workload, least in optima if least]
            gaps = [max(0.0, cost / least - 1) for cost, least in pairs if cost]
            table.add_row(
                kind,
                policy,
                f"{len(gaps)} of {len(pairs)}",
                str(sum(gap < 1e-6 for gap in gaps)),
                *(f"{100 * summary(gaps or [0]):.1f} %" for summary in (statistics.fmean, max)),
            )
    show(table)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
