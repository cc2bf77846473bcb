"""A parallel circuit is one hop: the toolkit and the policies against the multigraph itself."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from scipy.optimize import linprog
from support import outage, pinned, random_request, random_substrate, seeds, with_circuits
from support.replay import traced_run

import svne_framework as svne
from svne_framework import Network, Substrate, SubstrateLink, SubstrateNode, Workload
from svne_framework.batch.bound import revenue_bound
from svne_framework.testing import situation
from svne_framework.toolkit import ShortestPaths, SimplePaths, fewest_hops, path_flows


def circuits(*links):
    """Each link is (two letters, bandwidth, delay)."""
    nodes = [SubstrateNode(name, 100) for name in sorted({n for link in links for n in link[0]})]
    spans = [SubstrateLink(*ends, b, d, id=f"c{i}") for i, (ends, b, d) in enumerate(links)]
    return Substrate(tuple(nodes), tuple(spans))


def random_circuits(seed, size=5):
    substrate = random_substrate(random.Random(seed), size, 0.6)
    return with_circuits(Workload(substrate, ()), seed, resources=False).substrate


def routes(net, source, target, bound=None):
    """The links of every simple path of the multigraph within a delay."""
    graph = nx.empty_graph(net.sites, nx.MultiGraph)
    for key, link in enumerate(net.physical.links):
        graph.add_edge(net.index[link.source], net.index[link.target], key)
    found = [tuple(e[2] for e in p) for p in nx.all_simple_edge_paths(graph, source, target)]
    return [links for links in found if bound is None or net.delay[list(links)].sum() <= bound]


def least_cost(net, found, demand):
    """The least hops × flow of a demand over these routes; None if it does not fit."""
    if not found:
        return None
    uses = np.array([np.bincount(links, minlength=net.circuits) for links in found]).T
    room = net.bandwidth[: net.circuits]
    return linprog(uses.sum(axis=0), uses, room, np.ones((1, len(found))), [demand]).fun


@pytest.mark.parametrize("bound", [None, 5])
@given(seeds)
def test_simple_paths_and_fewest_hops(bound, seed):
    net = Network(random_circuits(seed))
    expected = routes(net, 0, 1, bound)
    found = [net.links_of(path) for path in SimplePaths(net).between(0, 1, bound)]
    assert sorted(found) == sorted(expected)
    assert list(map(len, found)) == sorted(map(len, expected))
    fitting = [links for links in expected if net.bandwidth[list(links)].min() >= 25]
    path = fewest_hops(net, 0, 1, net.bandwidth.tolist(), 25, bound)
    assert bool(path) == bool(fitting)
    if path:
        assert net.links_of(path) in fitting
        assert len(net.links_of(path)) == min(map(len, fitting))


@pytest.mark.parametrize("bound", [None, 9])
@given(seeds)
def test_k_shortest_counts_paths_between_sites_and_uses_all_their_circuits(bound, seed):
    view, paths = situation(Workload(random_circuits(seed, 6), ()))
    net, expected, found = view.network, {}, {}
    for links in routes(net, 0, 1, bound):
        expected.setdefault(net.sites_of(net.path_over(0, links)), set()).update(links)
    for path in paths.between(0, 1, bound):
        found.setdefault(net.sites_of(path), set()).update(net.links_of(path))
    assert list(map(len, found)) == sorted(map(len, expected))[:8]
    assert all(used == expected[sites] for sites, used in found.items())
    for link, ends in enumerate(net.spans.tolist()):
        direct = {links for path in paths.around(link) if len(links := net.links_of(path)) == 1}
        assert direct == {(other,) for other in net.between(*ends) if other != link}


def test_a_long_chain_of_circuits_has_few_candidates_and_all_its_capacity():
    hops = ["".join(pair) for pair in itertools.pairwise("ABCDEFGHIJKLMNOPQRSTU")]
    links = [(hop, (10, 90)[(i + n) % 2], 1) for n, hop in enumerate(hops) for i in range(2)]
    workload = Workload(circuits(*links), (pinned("r", "AU", 100),))
    assert len(situation(workload)[1].between(0, 20)) <= 16
    assert traced_run(workload, "greedy+hybrid", alpha=1)[0].accepted


@pytest.mark.parametrize("inside", [False, True])
@given(seeds)
def test_shortest_paths_do_not_read_the_price_of_a_stub(inside, seed):
    net, rng, nodes = Network(random_circuits(seed)), np.random.default_rng(seed), np.arange(4)
    price = rng.choice([1e-18, 1, 2, 5, np.inf], len(net.ends))
    search = ShortestPaths(net, price, nodes, inside)
    assert search.to_all.shape == (4, 4 if inside else len(net.ids))
    for pair in itertools.permutations(range(4), 2):
        own = [r for r in routes(net, *pair) if not inside or net.spans[list(r)].max() < 4]
        least = min((price[list(links)].sum() for links in own), default=np.inf)
        assert search.distance[pair] == pytest.approx(least)
        if least < np.inf:
            links = net.links_of(search.paths([pair])[0])
            assert links in own
            assert price[list(links)].sum() == pytest.approx(least)


@pytest.mark.parametrize("bound", [None, 4, 7])
@given(seeds)
def test_the_path_lp_and_exact_book_the_least(bound, seed):
    substrate = random_circuits(seed)
    substrate = replace(substrate, links=tuple(replace(s, alpha=1) for s in substrate.links))
    net, demand = Network(substrate), 20 + seed % 100
    least = least_cost(net, routes(net, 0, 1, bound), demand)
    candidates = list(SimplePaths(net).between(0, 1, bound))
    shares = path_flows(net, [demand], [candidates], net.bandwidth)
    nodes = tuple(svne.VirtualNode(n, 0, candidates=(n,)) for n in ("n0", "n1"))
    request = svne.Request("r", 0, 1, nodes, (svne.VirtualLink("n0", "n1", demand, bound),))
    result, _ = traced_run(Workload(substrate, (request,)), "exact+exact")
    if least is None:
        assert (shares, result.accepted) == (None, 0)
    else:
        assert sum(b * len(net.links_of(path)) for path, b in shares[0]) == pytest.approx(least)
        assert demand / result.revenue_cost_ratio == pytest.approx(least)


@pytest.mark.parametrize(("demand", "accepted"), [(10, 1), (13, 0)])
def test_exact_splits_a_bounded_link_over_paths_that_each_keep_the_bound(demand, accepted):
    # The mean delay would also allow some of the slow circuit, which is the cheaper way.
    substrate = circuits(("AB", 6, 1), ("AB", 50, 4), ("AC", 6, 1), ("CB", 6, 2))
    workload = Workload(substrate, (pinned("r", "AB", demand, max_delay=3),))
    assert traced_run(workload, "exact+exact")[0].accepted == accepted


def test_hybrid_detours_over_further_circuits_where_that_is_fewer_hops():
    thin = [("AB", 100, 1), ("AC", 0, 1), ("CB", 0, 1)]
    wide = [(ends, 100, 1) for ends in ("AD", "DE", "EB", "AC", "CB")]
    workload = Workload(circuits(*thin, *wide), (pinned("r", "AB", 15),), (outage(1, 1, "AB"),))
    _, events = traced_run(workload, "greedy+hybrid")
    (detour,) = events[1]["changes"]["r"]["flows"][0]["detours"]
    assert detour["path"] == ["A", "C", "B"]


@pytest.mark.parametrize("embedder", ["greedy", "nrm", "grc", "noderank", "compact"])
@settings(max_examples=15)
@given(seeds)
def test_cutting_links_into_circuits_moves_no_host_and_no_bound(embedder, seed):
    rng = random.Random(seed)
    whole = random_substrate(rng, 7, 0.7)
    request = replace(random_request(rng, whole, plain=True, unit=0.1), lifetime=1)
    halves = [
        replace(link, bandwidth=link.bandwidth / parts, id=f"{position}.{part}")
        for position, link in enumerate(whole.links)
        for parts in [rng.choice([1, 2, 4])]
        for part in range(parts)
    ]
    hosts, bounds = [], []
    for substrate in (whole, replace(whole, links=tuple(halves))):
        _, events = traced_run(Workload(substrate, (request,)), f"{embedder}+shortest-path")
        hosts.append(events[0]["changes"].get("r", {}).get("nodes"))
        bounds.append(revenue_bound(Workload(substrate, (wider_than_all(),))))
    assert hosts[0] == hosts[1]
    assert bounds[0] == pytest.approx(bounds[1])


def wider_than_all():
    nodes = svne.VirtualNode("a", 1), svne.VirtualNode("b", 1)
    return svne.Request("wide", 0, 1, nodes, (svne.VirtualLink("a", "b", 1e4),))
