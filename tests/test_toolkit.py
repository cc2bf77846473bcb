"""Searches against networkx, and the LPs against scipy and brute force."""

import itertools
import math
import random
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog
from support import graph_of, random_substrate, seeds

from svne_framework import Detour, Flow, Network, SolverError
from svne_framework.toolkit import (
    LinearProgram,
    Rows,
    ShortestPaths,
    SimplePaths,
    fewest_hops,
    path_flows,
    require_solver,
    without_stale_detours,
)


def case(seed, size=7):
    rng = random.Random(seed)
    return rng, Network(random_substrate(rng, size, rng.choice([0.3, 0.5, 0.8])))


@given(seeds)
def test_simple_paths_are_all_there_once_and_in_order(seed):
    rng, network = case(seed)
    bound = rng.choice([None, 5, 9])
    found = list(SimplePaths(network, spread=rng.random() < 0.5).between(0, 1, bound))
    every = map(tuple, nx.all_simple_paths(graph_of(network), 0, 1))
    assert sorted(found) == sorted(
        p for p in every if bound is None or network.delay_of(p) <= bound
    )
    assert list(map(len, found)) == sorted(map(len, found))


@given(seeds)
def test_fewest_hops_is_the_shortest_path_that_fits(seed):
    rng, network = case(seed, 8)
    room, bound = network.bandwidth.tolist(), rng.choice([None, None, 6])
    for target in range(1, 8):
        fitting = [
            tuple(path)
            for path in nx.all_simple_paths(graph_of(network), 0, target)
            if min(room[link] for link in network.links_of(path)) >= 45
            and (bound is None or network.delay_of(path) <= bound)
        ]
        best = [path for path in fitting if len(path) == min(map(len, fitting))]
        assert fewest_hops(network, 0, target, room, 45, bound) in (best or [None])


@given(seeds)
def test_bridges_agree_with_networkx(seed):
    network = Network(random_substrate(random.Random(seed), 14, 0.18))
    assert network.bridges == {network.neighbours[u][v] for u, v in nx.bridges(graph_of(network))}


@pytest.mark.parametrize("size", [12, 130])
@pytest.mark.parametrize("inside", [False, True])
def test_all_pairs_agree_with_dijkstra(size, inside):
    network = Network(random_substrate(random.Random(size), size, 5 / size))
    price, nodes = (
        np.where(network.bandwidth > 70, np.inf, network.bandwidth),
        np.arange(size - 1, 1, -1),
    )
    graph = nx.empty_graph(size)
    graph.add_weighted_edges_from(
        (*e, w) for e, w in zip(network.ends.tolist(), price, strict=True) if w < np.inf
    )
    found = ShortestPaths(network, price, nodes, inside)
    expected = nx.single_source_dijkstra_path_length(
        graph.subgraph(nodes) if inside else graph, size - 1
    )
    assert found.distance[0] == pytest.approx([expected.get(node, np.inf) for node in nodes])
    pairs = [(0, j) for j in range(1, len(nodes)) if nodes[j] in expected]
    for (_, j), path in zip(pairs, found.paths(pairs), strict=True):
        assert (path[0], path[-1]) == (size - 1, nodes[j])
        assert price[list(network.links_of(path))].sum() == pytest.approx(expected[nodes[j]])


def demands_and_paths(rng, network, count, most):
    pairs = [rng.sample(range(len(network.ids)), 2) for _ in range(count)]
    paths = [list(itertools.islice(SimplePaths(network).between(*pair), most)) for pair in pairs]
    return [rng.uniform(5, 50) for _ in pairs], paths


@given(seeds)
def test_split_flows_reach_scipy_s_optimum(seed):
    rng, network = case(seed)
    demands, candidates = demands_and_paths(rng, network, 6, 6)
    price = rng.choice([None, 1 + network.delay])
    weight = np.ones(len(network.ends)) if price is None else price
    shares = path_flows(network, demands, candidates, network.bandwidth, price=price)
    if not all(candidates):
        assert shares is None
        return
    columns = [(v, network.links_of(path)) for v, own in enumerate(candidates) for path in own]
    uses = np.array([[link in links for _, links in columns] for link in range(len(weight))], float)
    serves = [[v == owner for owner, _ in columns] for v in range(len(demands))]
    best = linprog(weight @ uses, uses, network.bandwidth, serves, demands)
    assert (shares is not None) == best.success
    if shares:
        load = np.zeros(len(weight))
        for path, amount in itertools.chain(*shares):
            load[list(network.links_of(path))] += amount
        assert [sum(amount for _, amount in own) for own in shares] == pytest.approx(demands)
        assert (load <= network.bandwidth + 1e-7).all()
        assert weight @ load == pytest.approx(best.fun)


@given(seeds)
def test_unsplit_flows_reach_the_brute_force_optimum(seed):
    rng, network = case(seed, 6)
    demands, candidates = demands_and_paths(rng, network, 4, 4)

    def cost(paths):
        load = np.zeros(len(network.ends))
        for demand, path in zip(demands, paths, strict=True):
            load[list(network.links_of(path))] += demand
        return load.sum() if (load <= network.bandwidth).all() else math.inf

    best = min(map(cost, itertools.product(*candidates)), default=math.inf)
    shares = path_flows(network, demands, candidates, network.bandwidth, splittable=False)
    assert (cost([path for ((path, _),) in shares]) if shares else math.inf) == pytest.approx(best)


def test_an_lp_by_hand_with_integer_costs_and_its_prices():
    # max 3x + 2y with x + y ≤ 4 and x = 1
    solution = LinearProgram([-3, -2], Rows([0, 0], [0, 1], 1, [4]), Rows([0], [0], 1, [1])).solve()
    assert (*solution.x, solution.objective) == (1, 3, -9)
    assert (*solution.at_most_prices, *solution.equal_prices) == (-2, -1)


def test_a_row_that_the_presolver_would_drop_still_binds():
    assert LinearProgram([-1], Rows([0, 1], [0, 0], 1, [1, 0.9995])).solve().x == pytest.approx(
        [0.9995]
    )
    assert LinearProgram([-1], Rows([0, 1], [0, 0], 1, [0.9995, 1])).solve().x == pytest.approx(
        [0.9995]
    )


def test_infeasible_is_none_and_unbounded_is_an_error():
    assert LinearProgram([1], Rows([0], [0], 1, [-1])).solve() is None
    with pytest.raises(SolverError, match="dual infeasible"):
        LinearProgram([-1]).solve()


def test_programs_without_rows_or_columns():
    assert LinearProgram([1, 2]).solve().objective == 0
    assert LinearProgram([]).solve().objective == 0
    assert LinearProgram([], equal=Rows([], [], [], [1])).solve() is None


@pytest.mark.parametrize(
    "program",
    [
        LinearProgram([1], Rows([0], [0], 1, [math.nan])),
        LinearProgram([math.inf]),
        LinearProgram([1], Rows([0], [1], 1, [1])),
        LinearProgram([1], Rows([-1], [0], 1, [1])),
        LinearProgram([1], Rows([0, 0], [0], 1, [1])),
    ],
)
def test_what_would_abort_glpk_is_an_error(program):
    with pytest.raises(SolverError):
        program.solve()


def test_a_knapsack():
    program = LinearProgram([-5, -4, -3], Rows([0, 0, 0], [0, 1, 2], [4, 3, 2], [5]))
    assert program.solve_binary([0, 1, 2], 5).x.tolist() == [0, 1, 1]
    assert LinearProgram([1], equal=Rows([0], [0], 2, [1])).solve_binary([0], 5) is None
    with pytest.raises(SolverError):
        program.solve_binary([0], -1)


def test_an_unknown_status_is_an_error(monkeypatch):
    monkeypatch.setattr(require_solver().glpk, "lp", lambda *a, **k: ("unknown", None, None))
    with pytest.raises(SolverError, match="unknown"):
        LinearProgram([1]).solve()


def test_a_detour_is_stale_once_its_link_is_repaired_or_it_is_cut():
    network = Network(random_substrate(random.Random(0), 4, 1.0))
    direct, onward = network.neighbours[0][1], network.neighbours[2][1]
    by_2, by_3 = Detour(direct, (0, 2, 1), 1.0), Detour(direct, (0, 3, 1), 1.0)
    flow = Flow(0, (0, 1), 2.0, detours=(by_2, by_3))

    def left(*down):
        view = SimpleNamespace(network=network, down_links=frozenset(down))
        return without_stale_detours(flow, view)

    assert left(direct) is flow
    assert left(direct, onward) == flow.with_detours((by_3,))
    assert left() == Flow(0, (0, 1), 2.0)
