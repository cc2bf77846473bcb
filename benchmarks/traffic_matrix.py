"""Writes a traffic matrix as a workload for the benchmarks, and prints by what it scaled it.

NETWORK is a Repetita `.graph` with its `.demands` beside it, or has demands of its own; they are
scaled to 70 % of the headroom. A number draws a sparse network of that many sites instead, with 43
demands a site, as Rocketfuel's 1755 has.
"""

import random

import click
import networkx as nx
from msgspec.structs import replace
from run import traffic_of

import svne_framework as svne
import svne_planning

LOAD = 0.7
DEMANDS_A_SITE = 43
# A drawn link has this many times the mean load, had all demands their shortest paths.
OVERSIZE = 3


def scale_of(network: str) -> float:
    """Return the factor that brings a network's traffic, folded as `stress` runs it, to `LOAD`."""
    plan = svne_planning.plan(network, traffic=traffic_of(network), fold=True)
    return LOAD * float(plan.to_dict()["headroom"])


def read(network: str, scale: float) -> svne.Workload:
    workload = svne.load(network, settings={"requests.traffic": traffic_of(network)})
    requests = [
        replace(r, links=(replace(r.links[0], bandwidth=scale * r.bandwidth),))
        for r in workload.requests
    ]
    return replace(workload, requests=tuple(requests))


def drawn(sites: int) -> svne.Workload:
    rng, graph = random.Random(0), nx.connected_watts_strogatz_graph(sites, 4, 0.4, seed=1)
    names, requests = [str(site) for site in graph], []
    for number in range(DEMANDS_A_SITE * sites):
        ends = rng.sample(names, 2)
        nodes = tuple(svne.VirtualNode(name, 0.0, candidates=(name,)) for name in ends)
        link = svne.VirtualLink(ends[0], ends[1], rng.expovariate(1))
        requests.append(svne.Request(f"d{number}", 0, 1, nodes, (link,)))
    mean = len(requests) * nx.average_shortest_path_length(graph) / graph.number_of_edges()
    substrate = svne.Substrate(
        tuple(svne.SubstrateNode(name, 1.0) for name in names),
        tuple(svne.SubstrateLink(str(u), str(v), OVERSIZE * mean) for u, v in graph.edges),
    )
    return svne.Workload(substrate, tuple(requests))


@click.command(help=__doc__)
@click.argument("network")
@click.argument("output")
def main(network: str, output: str) -> None:
    scale = 1.0 if network.isdigit() else scale_of(network)
    svne.save(drawn(int(network)) if network.isdigit() else read(network, scale), output)
    click.echo(scale)


if __name__ == "__main__":
    main()
