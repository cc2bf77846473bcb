"""`exact` on requests with shared hosts and service chains, against brute force."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from msgspec.structs import replace
from scipy.optimize import linprog
from support import graph_of, network, random_request, random_substrate, seeds, with_chains
from support.replay import traced_run

import svne_framework as svne
from svne_framework.testing import situation


def placements(request, view):
    eligible = view.eligible(request)
    for hosts in itertools.product(*(row.nonzero()[0].tolist() for row in eligible)):
        cpu = np.bincount(hosts, [node.cpu for node in request.nodes], len(view.cpu))
        if (request.colocate or len(set(hosts)) == len(hosts)) and (cpu <= view.cpu).all():
            yield hosts


def cheapest_routing(request, hosts, view):
    """Tries each way to give every link a longest delay, and routes within those."""
    net = view.network
    paths = {}
    for index, (link, ends) in enumerate(zip(request.links, request.ends(hosts), strict=True)):
        if link.bandwidth and ends[0] != ends[1]:
            bound = math.inf if link.max_delay is None else link.max_delay
            found = nx.all_simple_paths(graph_of(net), *ends)
            paths[index] = [path for path in found if net.delay_of(path) <= bound]
    if not paths:
        return 0

    def load(index, path):
        return request.links[index].bandwidth * np.bincount(net.links_of(path), None, len(net.ends))

    def in_time(delays):
        slowest = {
            frozenset((request.links[index].source, request.links[index].target)): delay
            for index, delay in zip(paths, delays, strict=True)
        }
        return all(
            sum(slowest.get(frozenset(hop), 0) for hop in itertools.pairwise(chain.nodes))
            <= chain.max_delay
            for chain in request.chains
        )

    best = math.inf
    if not request.splittable:
        for choice in itertools.product(*paths.values()):
            total = sum(map(load, paths, choice))
            if in_time(map(net.delay_of, choice)) and (total <= view.primary_room).all():
                best = min(best, total.sum())
        return best
    levels = [sorted({net.delay_of(path) for path in own}) for own in paths.values()]
    allowed = [delays for delays in itertools.product(*levels) if in_time(delays)]
    for delays in allowed:
        if any(other != delays and np.all(np.array(other) >= delays) for other in allowed):
            continue
        loads = [
            [load(index, path) for path in paths[index] if net.delay_of(path) <= longest]
            for index, longest in zip(paths, delays, strict=True)
        ]
        columns = np.array([column for own in loads for column in own]).T
        owners = np.eye(len(loads)).repeat([len(own) for own in loads], axis=1)
        found = linprog(columns.sum(0), columns, view.primary_room, owners, np.ones(len(loads)))
        if found.success:
            best = min(best, found.fun)
    return best


def cost_of_exact(workload):
    _, events = traced_run(workload, "exact+exact")
    allocation = events[0]["changes"].get("r")
    if allocation is None:
        return math.inf
    return sum(flow["bandwidth"] * (len(flow["path"]) - 1) for flow in allocation["flows"])


@pytest.mark.parametrize("splittable", [True, False])
@given(seeds)
def test_it_finds_the_optimum_of_brute_force(splittable, seed):
    rng = random.Random(seed)
    substrate = random_substrate(rng, 4, 0.8)
    request = random_request(rng, substrate, most=3, unit=2)
    nodes = tuple(replace(node, cpu=rng.choice([0, 15, 25])) for node in request.nodes)
    request = replace(request, nodes=nodes, splittable=splittable)
    workload = with_chains(svne.Workload(substrate, (request,)), seed)
    (request,) = workload.requests
    view, _ = situation(svne.Workload(substrate, ()))
    costs = [cheapest_routing(request, hosts, view) for hosts in placements(request, view)]
    assert cost_of_exact(workload) == pytest.approx(min(costs, default=math.inf))


def test_a_split_link_counts_with_its_slowest_path_and_not_its_mean():
    # Half over A–B (1) and half over A–C–B (8) has a mean of 4.5. A–D–E–B takes 3.
    delays = {"AC": {"delay": 4}, "CB": {"delay": 4}, "AB": {"delay": 1, "bandwidth": 10}}
    delays |= {pair: {"delay": 1} for pair in ("AD", "DE", "EB")}
    nodes = tuple(svne.VirtualNode(site.lower(), 0, candidates=(site,)) for site in "AB")
    chains = (svne.Chain(("a", "b"), 5),)
    request = svne.Request("r", 0, 1, nodes, (svne.VirtualLink("a", "b", 20),), chains=chains)
    workload = svne.Workload(network("AB AC CB AD DE EB", **delays), (request,))
    assert cost_of_exact(workload) == pytest.approx(10 + 3 * 10)
