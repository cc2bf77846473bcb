"""What does it cost that four providers keep their networks to themselves?

The broker runs on the same workloads as two policies that see the whole network. Run
`python examples/domains/autonomy.py`, with a network's name in place of the paper's if you like.
"""

import argparse
import logging

import svne_framework as svne
from svne_framework.batch import interval

BROKER = "broker+broker"
PAPER = "greedy+hybrid"
FULL_VIEW = "compact+adaptive"
POLICIES = (PAPER, FULL_VIEW, BROKER)
DOMAINS = 4


def with_margin(values: list[float], decimals: int) -> str:
    """Write a mean with its 95 % interval."""
    estimate = interval(values)
    assert estimate is not None
    return f"{estimate.mean:,.{decimals}f} ± {estimate.margin:,.{decimals}f}"


def print_policies(results: dict[str, list[svne.Result]]) -> None:
    """Print a row of figures for each policy."""
    print("| Policy | Profit (millions) | Accepted, % | CPU, s |")
    print("|---|--:|--:|--:|")
    for policy, runs in results.items():
        profit = with_margin([run.profit / 1e6 for run in runs], 1)
        accepted = with_margin([100 * run.accepted / run.requests for run in runs], 1)
        cpu = with_margin([run.timing.cpu_time for run in runs], 1)
        print(f"| {policy} | {profit} | {accepted} | {cpu} |")


def print_pairs(results: dict[str, list[svne.Result]]) -> None:
    """Print how the broker compares with the others, seed by seed."""
    gains = []
    prices = []
    shares = []
    slowdowns = []
    runs_by_seed = zip(results[BROKER], results[PAPER], results[FULL_VIEW], strict=True)
    for broker, paper, full_view in runs_by_seed:
        price = full_view.profit - broker.profit
        gains.append(broker.profit / paper.profit)
        prices.append(price / 1e6)
        shares.append(100 * price / full_view.profit)
        slowdowns.append(broker.timing.cpu_time / full_view.timing.cpu_time)
    print(f"Profit over {PAPER}'s: {with_margin(gains, 2)}, at least {min(gains):.2f}")
    print(f"Price of autonomy, millions: {with_margin(prices, 1)}")
    print(f"Price of autonomy, % of {FULL_VIEW}'s profit: {with_margin(shares, 1)}")
    print(f"CPU over {FULL_VIEW}'s: {with_margin(slowdowns, 1)}, at most {max(slowdowns):.1f}")


def print_without_thrift(brokers: list[svne.Result], full_views: list[svne.Result]) -> None:
    """Print the price of autonomy against a provider that, like the broker, admits all it can."""
    shares = []
    for broker, full_view in zip(brokers, full_views, strict=True):
        shares.append(100 * (full_view.profit - broker.profit) / full_view.profit)
    print(f"Price of autonomy with adaptive.thrift=0, %: {with_margin(shares, 1)}")


def print_borders(substrates: list[svne.Substrate]) -> None:
    """Print the share of sites that have a peering link, and so are known to the broker."""
    shares = []
    for substrate in substrates:
        domain_of = {site.id: site.domain for site in substrate.nodes}
        borders: set[str] = set()
        for link in substrate.links:
            if domain_of[link.source] != domain_of[link.target]:
                borders.update((link.source, link.target))
        shares.append(100 * len(borders) / len(substrate.nodes))
    print(f"Border sites, %: {with_margin(shares, 0)}")


def main(arguments: list[str] | None = None) -> None:
    """Compare the policies on the network that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?", help="a file or a name such as sndlib/germany50")
    parser.add_argument("--quick", action="store_true", help="run two short seeds")
    options = parser.parse_args(arguments)
    seeds = [1, 2] if options.quick else [1, 2, 3, 4, 5]
    settings = {"substrate.domains": DOMAINS, "requests.count": 10 if options.quick else 1000}

    # One process runs them all, so that their CPU times can be compared.
    comparison = svne.compare(options.network, POLICIES, seeds=seeds, jobs=1, settings=settings)
    print(f"Means over {len(seeds)} seeds, with 95 % intervals.\n")
    print_policies(comparison.results)
    print("\nThe broker, seed by seed:")
    print_pairs(comparison.results)

    no_thrift = settings | {"adaptive.thrift": 0}
    admit_all = svne.compare(options.network, [FULL_VIEW], seeds=seeds, jobs=1, settings=no_thrift)
    print_without_thrift(comparison.results[BROKER], admit_all.results[FULL_VIEW])
    workloads = [svne.load(options.network, seed=seed, settings=settings) for seed in seeds]
    print_borders([workload.substrate for workload in workloads])


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # each of the runs would repeat the same notes
    main()
