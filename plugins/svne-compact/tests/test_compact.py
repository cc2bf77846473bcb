import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from support import network, random_request, random_substrate, seeds
from support.replay import traced_run

import svne_framework as svne
from svne_compact import Compact
from svne_compact.assignment import Problem, construct, improve
from svne_framework import Request, VirtualLink, VirtualNode, Workload
from svne_framework.testing import situation


def first_placement(substrate, nodes, links):
    view, _ = situation(Workload(substrate, ()))
    hosts = next(Compact().place(Request("r", 0, 1, nodes, links), view))
    return "".join(view.network.ids[host] for host in hosts)


@given(seeds)
def test_no_move_or_swap_improves_what_the_search_returns(seed):
    rng = np.random.default_rng(seed)
    weight, distance = rng.random((4, 4, 2)), rng.random((7, 2, 7))
    weight, distance = weight + weight.transpose(1, 0, 2), distance + distance.transpose(2, 1, 0)
    weight[range(4), range(4)] = distance[range(7), :, range(7)] = 0
    problem = Problem(rng.random((4, 7)), weight, distance, [2, 0, 1, 3], np.arange(7))

    def cost(hosts):
        pairs = itertools.combinations(range(4), 2)
        together = sum(weight[i, j] @ distance[hosts[i], :, hosts[j]] for i, j in pairs)
        return problem.host_cost[range(4), hosts].sum() + together

    found = improve(problem, construct(problem, 3)).tolist()
    assert [*map(cost, found)] == sorted(map(cost, found))
    for hosts in found:
        assert len(set(hosts)) == 4
        for node, host in itertools.product(range(4), range(7)):
            changed = [hosts[node] if other == host else other for other in hosts]
            changed[node] = host
            assert cost(changed) >= cost(hosts) * (1 - 1e-5)


def test_a_triangle_finds_the_only_triangle():
    links = tuple(VirtualLink(*pair, 10) for pair in ("xy", "yz", "zx"))
    nodes = tuple(VirtualNode(name, 1) for name in "xyz")
    assert set(first_placement(network("AB AC AD AH DE EF FG GE"), nodes, links)) == set("EFG")


def test_it_avoids_a_link_that_is_too_narrow_or_too_slow():
    nodes = (VirtualNode("x", 1, candidates=("A",)), VirtualNode("y", 1))
    special = {"AB": {"bandwidth": 5}, "AC": {"delay": 9}, "AD": {"delay": 1}}
    links = (VirtualLink("x", "y", 10, max_delay=2),)
    assert first_placement(network("AB AC AD CE", **special), nodes, links) == "AD"


@given(seeds)
def test_it_offers_a_placement_whenever_one_exists(seed):
    rng = random.Random(seed)
    substrate = random_substrate(rng, 6)
    request, (view, _) = random_request(rng, substrate, most=6), situation(Workload(substrate, ()))
    eligible, rows = view.eligible(request), range(len(request.nodes))
    valid = {h for h in itertools.permutations(range(6), len(rows)) if eligible[rows, h].all()}
    try:
        offered = list(Compact().place(request, view))
    except svne.Rejection:
        offered = []
    assert bool(offered) == bool(valid)
    assert len(set(offered) & valid) == len(offered)


@pytest.mark.parametrize("reach", [float("inf"), 3])
def test_a_large_substrate_is_searched_in_a_region(reach):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(18, 18), label_attribute="pos")
    settings = {"requests.count": 25, "requests.max_distance": reach, "requests.bandwidth": 5}
    workload = svne.load(grid, settings=settings)
    ours, _ = traced_run(workload, "compact+shortest-path")
    assert ours.accepted == 25
    assert (
        ours.revenue_cost_ratio > svne.run(workload, "first-fit+shortest-path").revenue_cost_ratio
    )
