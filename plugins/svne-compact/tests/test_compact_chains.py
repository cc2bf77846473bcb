"""`compact` on service chains, against the optimum that `exact` finds."""

import itertools
import random

import pytest
from msgspec.structs import replace
from support import network, random_substrate
from support.replay import traced_run

from svne_framework import Chain, Request, VirtualLink, VirtualNode, Workload


def chain_between(ingress, egress, cpus, bandwidth, max_delay, colocate=True):
    functions = [VirtualNode(f"f{index}", cpu) for index, cpu in enumerate(cpus)]
    nodes = (
        VirtualNode("in", 0, candidates=(ingress,)),
        *functions,
        VirtualNode("out", 0, candidates=(egress,)),
    )
    ids = tuple(node.id for node in nodes)
    links = tuple(VirtualLink(*hop, bandwidth) for hop in itertools.pairwise(ids))
    return Request("r", 0, 1, nodes, links, False, None, colocate, (Chain(ids, max_delay),))


def small_case(seed):
    rng = random.Random(seed)
    substrate = random_substrate(rng, 8, 0.35)
    ingress, egress = rng.sample([node.id for node in substrate.nodes], 2)
    cpus = [rng.uniform(10, 40) for _ in range(rng.randint(2, 4))]
    request = chain_between(
        ingress, egress, cpus, rng.uniform(5, 30), rng.uniform(3, 12), rng.random() < 0.75
    )
    return Workload(substrate, (request,))


def allocation_of(workload, policy):
    return traced_run(workload, policy)[1][0]["changes"].get("r")


def cost_of(workload, policy):
    allocation = allocation_of(workload, policy)
    if allocation is None:
        return None
    return sum(flow["bandwidth"] * (len(flow["path"]) - 1) for flow in allocation["flows"])


@pytest.mark.slow
def test_it_comes_close_to_the_optimum():
    pairs = []
    for seed in range(40):
        workload = small_case(seed)
        optimum = cost_of(workload, "exact+exact")
        ours = cost_of(workload, "compact+shortest-path")
        if ours is not None:
            assert ours >= optimum * (1 - 1e-9)
        if optimum is not None:
            pairs.append((ours, optimum))
    found = [(ours, optimum) for ours, optimum in pairs if ours is not None]
    assert len(pairs) >= 15
    assert len(found) >= 0.95 * len(pairs)
    assert sum(ours for ours, _ in found) <= 1.05 * sum(optimum for _, optimum in found)


@pytest.mark.parametrize(("max_delay", "host"), [(20, "B"), (5, "C")])
def test_the_bound_steers_functions_onto_a_longer_but_faster_way(max_delay, host):
    delays = {"AB": {"delay": 8}, "BZ": {"delay": 8}}
    delays |= {pair: {"delay": 1} for pair in ("AC", "CD", "DZ")}
    substrate = network("AB BZ AC CD DZ", **delays)
    sites = [replace(site, cpu=10 if site.id in "BC" else 0) for site in substrate.nodes]
    request = chain_between("A", "Z", [4, 5], 10, max_delay)
    workload = Workload(replace(substrate, nodes=tuple(sites)), (request,))
    hosts = allocation_of(workload, "compact+shortest-path")["nodes"]
    assert (hosts["f0"], hosts["f1"]) == (host, host)
