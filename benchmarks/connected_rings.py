"""The share of pinned rings that `connected` admits, among those that an exact MILP can route.

    python benchmarks/connected_rings.py [--rings 100] [--seed 100] [NETWORK ...]

A ring has 4 to 8 sites, drawn at random, and capacity is ample. Each ring gets risk groups of its
own, or none: a group for every four links, each of two links that meet at a site of degree three
or more. A ring survives if and only if no link or group carries two of its virtual links.
"""

import argparse
import logging
import random
from collections import Counter

import highspy
from msgspec.structs import replace

import svne_framework as svne

NETWORKS = ("sndlib/nobel-us", "sndlib/nobel-eu", "sndlib/janos-us")
Pair = tuple[str, str]


def draw_groups(links: list[Pair], rng: random.Random) -> dict[str, tuple[Pair, ...]]:
    """Draw ducts: pairs of links that leave a site together."""
    links_at: dict[str, list[Pair]] = {}
    for link in links:
        for site in link:
            links_at.setdefault(site, []).append(link)
    choices = [leaving for leaving in links_at.values() if len(leaving) >= 3]
    return {f"duct {n}": tuple(rng.sample(rng.choice(choices), 2)) for n in range(len(links) // 4)}


def routing_exists(links: list[Pair], groups: list[tuple[Pair, ...]], ring: list[str]) -> bool:
    """Tell by a MILP whether the ring has paths of which no two share a link or a group."""
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.silent()
    risks = [(link,) for link in links] + groups
    users: list[list[highspy.highs_var]] = [[] for _ in risks]
    for source, target in zip(ring, ring[1:] + ring[:1], strict=True):
        forward = {link: model.addBinary() for link in links}
        backward = {link: model.addBinary() for link in links}
        for site in sorted({site for link in links for site in link}):
            outflow = [forward[link] - backward[link] for link in links if link[0] == site]
            outflow += [backward[link] - forward[link] for link in links if link[1] == site]
            supply = {source: 1, target: -1}.get(site, 0)
            model.addConstr(model.qsum(outflow) == supply)
        for risk, risk_users in zip(risks, users, strict=True):
            uses_risk = model.addBinary()
            risk_users.append(uses_risk)
            for link in risk:
                model.addConstr(forward[link] + backward[link] <= uses_risk)
    for risk_users in users:
        model.addConstr(model.qsum(risk_users) <= 1)
    model.run()
    status = model.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
        raise RuntimeError(f"the MILP ended with {status}")
    return status == highspy.HighsModelStatus.kOptimal


def is_admitted(substrate: svne.Substrate, ring: list[str]) -> bool:
    """Tell whether `connected` admits the ring, with each virtual node pinned to its site."""
    nodes = tuple(svne.VirtualNode(site, 0.0, candidates=(site,)) for site in ring)
    links = tuple(svne.VirtualLink(ring[n - 1], ring[n], 1.0) for n in range(len(ring)))
    request = svne.Request("ring", 0.0, 1.0, nodes, links, splittable=False)
    workload = svne.Workload(substrate=substrate, requests=(request,))
    return svne.run(workload, "first-fit+connected").accepted == 1


def measure(network: str, with_groups: bool, rings: int, seed: int) -> Counter[str]:
    """Count the rings that have a routing, and those that `connected` admits."""
    substrate = svne.load(network).substrate
    ample_links = tuple(replace(link, bandwidth=100.0) for link in substrate.links)
    links = [(link.source, link.target) for link in substrate.links]
    rng = random.Random(f"{network} {with_groups} {seed}")
    counts: Counter[str] = Counter()
    for number in range(rings):
        ring = rng.sample([node.id for node in substrate.nodes], 4 + number % 5)
        groups = draw_groups(links, rng) if with_groups else {}
        exists = routing_exists(links, list(groups.values()), ring)
        admitted = is_admitted(replace(substrate, links=ample_links, groups=dict(groups)), ring)
        if admitted and not exists:
            raise RuntimeError(f"{ring} was admitted, but the MILP finds no routing")
        counts["routable"] += exists
        counts["admitted"] += admitted
    return counts


def main() -> None:
    """Print a row for each network, without groups and with them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=NETWORKS)
    parser.add_argument("--rings", type=int, default=100)
    parser.add_argument("--seed", type=int, default=100)
    arguments = parser.parse_args()
    for network in arguments.networks:
        for with_groups in (False, True):
            counts = measure(network, with_groups, arguments.rings, arguments.seed)
            groups = "with groups" if with_groups else "no groups"
            print(
                f"{network}, {groups}: {counts['admitted']} admitted"
                f" of {counts['routable']} routable, among {arguments.rings} rings",
                flush=True,
            )


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # the notes are on drawn values, which the rings do not use
    main()
