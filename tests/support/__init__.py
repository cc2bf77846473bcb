"""Small networks written by hand, random ones, and an independent reading of a trace."""

import itertools
import os
import random
import subprocess
import sys
from pathlib import Path

import networkx as nx
from hypothesis import strategies
from msgspec.structs import replace

from svne_framework import (
    Chain,
    Economics,
    Failure,
    Request,
    Substrate,
    SubstrateLink,
    SubstrateNode,
    VirtualLink,
    VirtualNode,
    Workload,
)

ROOT = Path(__file__).parents[2]
seeds = strategies.integers(0, 10**6)


def network(links, cpu=100, bandwidth=100, **special):
    """`network("AB AC", AB=dict(delay=3))`: nodes are letters."""
    nodes = [SubstrateNode(name, cpu) for name in sorted(set(links) - {" "})]
    spans = [
        SubstrateLink(*pair, **{"bandwidth": bandwidth} | special.get(pair, {}))
        for pair in links.split()
    ]
    return Substrate(tuple(nodes), tuple(spans))


def pinned(name, ends, bandwidth, arrival=0, lifetime=100, penalty=1, max_delay=None, **more):
    """A request of one link, whose two ends must sit on the given hosts."""
    nodes = tuple(VirtualNode(host.lower(), 5, candidates=(host,)) for host in ends)
    link = VirtualLink(*ends.lower(), bandwidth, max_delay, penalty)
    return Request(name, arrival, lifetime, nodes, (link,), **more)


def outage(time, duration, links="", nodes=""):
    return Failure(time, duration, tuple(map(tuple, links.split())), tuple(nodes))


DIAMOND = network("AB AC CB AD DB")


def two_on_one_link(*failures, **economics):
    """40 and 30 units share A–B. At α = 0.8, the two detours offer 20 each."""
    requests = (pinned("r1", "AB", 40, penalty=10), pinned("r2", "AB", 30, 1, penalty=15))
    return Workload(DIAMOND, requests, failures or (outage(10, 5, "AB"),), Economics(**economics))


def random_substrate(rng, size, density=0.5, unit=1):
    nodes = [
        SubstrateNode(f"n{i}", rng.uniform(20, 60), (rng.uniform(0, 10), rng.uniform(0, 10)))
        for i in range(size)
    ]
    links = [
        SubstrateLink(
            u.id,
            v.id,
            unit * rng.uniform(20, 80),
            rng.randint(0, 4),
            rng.choice([None, None, 0.6, 1]),
        )
        for u, v in itertools.combinations(nodes, 2)
        if rng.random() < density
    ]
    return Substrate(tuple(nodes), tuple(links))


def random_request(rng, substrate, name="r", most=4, unit=1, plain=False):
    """Unless `plain`, it may be unsplittable and have delay bounds."""
    hosts = [node.id for node in substrate.nodes]
    nodes = [
        VirtualNode(
            f"v{i}",
            rng.choice([0, 5, rng.uniform(0, 20)]),
            (rng.uniform(0, 10), rng.uniform(0, 10)),
            rng.choice([None, None, 7]),
            rng.choice([None, None, tuple(rng.sample(hosts, min(3, len(hosts))))]),
        )
        for i in range(rng.randint(1, most))
    ]
    links = [
        VirtualLink(
            u.id,
            v.id,
            unit * rng.choice([0, 10, rng.uniform(1, 40), rng.uniform(1, 40)]),
            None if plain else rng.choice([None, None, 6]),
            rng.choice([0, 1, rng.uniform(1, 15)]),
        )
        for u, v in itertools.combinations(nodes, 2)
        if rng.random() < 0.7
    ]
    times = rng.randint(0, 40), rng.choice([0, rng.randint(1, 30), rng.uniform(5, 40)])
    splittable, label = plain or rng.random() < 0.6, rng.choice([None, "gold"])
    return Request(name, *times, tuple(nodes), tuple(links), splittable, label)


def random_workload(seed):
    """Every feature of the model, with many ties in time, in units from small to huge."""
    rng = random.Random(seed)
    unit = rng.choice([1, 1, 0.01, 1e9])
    substrate = random_substrate(rng, rng.randint(3, 9), rng.choice([0.3, 0.6, 0.9]), unit)
    requests = [random_request(rng, substrate, f"r{i}", unit=unit) for i in range(20)]
    pairs = [(link.source, link.target) for link in substrate.links]
    failures = [
        Failure(
            rng.randint(0, 45),
            rng.choice([0, 3, rng.uniform(1, 20)]),
            tuple(rng.sample(pairs, min(len(pairs), rng.choice([1, 1, 2])))),
            (rng.choice(substrate.nodes).id,) * (rng.random() < 0.15),
        )
        for _ in range(10)
    ]
    economics = Economics(2, 3, 1.5, rng.choice([0, 4]), {"gold": 5})
    return Workload(substrate, tuple(requests), tuple(failures), economics)


def with_circuits(workload, seed, resources=True):
    """The workload with parallel circuits of their own sizes, risk groups, and perhaps RAM."""
    rng, substrate, links = random.Random(seed), workload.substrate, []
    for link in substrate.links:
        for _ in range(rng.choice([1, 1, 2, 2, 3])):
            source, target = rng.sample([link.source, link.target], 2)
            size, delay = link.bandwidth * rng.choice([0.3, 0.5, 1]), rng.choice([link.delay, 1, 5])
            links.append(SubstrateLink(source, target, size, delay, link.alpha, f"c{len(links)}"))
    rng.shuffle(links)
    ids = [link.id for link in links]
    failures = [
        replace(f, links=tuple(rng.sample(ids, len(f.links)))) if rng.random() < 0.7 else f
        for f in workload.failures
    ]
    groups = {f"duct {i}": tuple(rng.sample(ids, min(2, len(ids)))) for i in range(3) if ids}

    def with_ram(owner, *sizes):
        nodes = [replace(n, resources={"ram": rng.choice(sizes)}) for n in owner.nodes]
        return replace(owner, nodes=tuple(nodes)) if resources else owner

    return replace(
        workload,
        substrate=with_ram(replace(substrate, links=tuple(links), groups=groups), 0, 10, 20, 30),
        requests=tuple(with_ram(request, 0, 2, 7) for request in workload.requests),
        failures=tuple(failures),
        economics=replace(workload.economics, resource_prices={"ram": 0.5} if resources else {}),
    )


def with_chains(workload, seed):
    """The workload with shared hosts, chains along random walks, and availability targets."""
    rng = random.Random(seed)

    def random_chain(request):
        graph = nx.Graph((link.source, link.target) for link in request.links)
        walk = [rng.choice(sorted(graph))]
        for _ in range(rng.randint(1, 3)):
            walk.append(rng.choice(sorted(graph[walk[-1]])))
        return Chain(tuple(walk), rng.choice([0, 3, 6, rng.uniform(4, 20)]))

    requests = []
    for request in workload.requests:
        chain_count = rng.choice([0, 1, 1, 2]) if request.links else 0
        changed = replace(
            request,
            colocate=rng.random() < 0.6,
            chains=tuple(random_chain(request) for _ in range(chain_count)),
            availability=rng.choice([None, 0.5, 0.9, 1]),
        )
        requests.append(changed)
    return replace(workload, requests=tuple(requests))


def graph_of(net):
    """A `Network` as a networkx graph of positions."""
    graph = nx.empty_graph(len(net.ids))
    graph.add_edges_from(net.ends.tolist())
    return graph


def svne_process(*arguments, cwd=None, **environment):
    """The command line in a process of its own."""
    command = [sys.executable, "-m", "svne_framework", *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, check=False
    )
