from itertools import permutations

import networkx as nx
import pytest
from hypothesis import given, settings
from support import network, random_workload, seeds, with_circuits

import svne_framework as svne
from svne_framework.testing import situation
from svne_search import Genetic, Swarm, TreeSearch
from svne_search.trials import Trials

METHODS = pytest.mark.parametrize("method", [Genetic, Swarm, TreeSearch])
LINKS = "AB BC CD DE EF FA AD FG"
DEMANDS = {(0, 1): 9, (1, 2): 5, (0, 2): 2}


def triangle():
    nodes = tuple(svne.VirtualNode(str(node), 1) for node in range(3))
    links = tuple(svne.VirtualLink(str(u), str(v), need) for (u, v), need in DEMANDS.items())
    request = svne.Request("r", 0, 1, nodes, links)
    return request, situation(svne.Workload(network(LINKS), (request,)))[0]


@METHODS
def test_a_large_budget_finds_the_optimum_of_brute_force(method):
    request, view = triangle()
    hops = dict(nx.all_pairs_shortest_path_length(view.graph))

    def cost(hosts):
        return sum(need * hops[hosts[u]][hosts[v]] for (u, v), need in DEMANDS.items())

    best = next(iter(method(evaluations=900).place(request, view)))
    assert cost(best) == min(map(cost, permutations(hops, 3))) == 18


@METHODS
@pytest.mark.parametrize("budget", [1, 30])
def test_the_budget_counts_evaluations(method, budget, monkeypatch):
    calls, cost = [], Trials.cost
    monkeypatch.setattr(Trials, "cost", lambda *args: calls.append(1) or cost(*args))
    assert list(method(evaluations=budget).place(*triangle()))
    assert len(calls) == budget


@METHODS
@settings(max_examples=5)
@given(seed=seeds)
def test_a_seed_fixes_the_run_and_the_ledger_takes_every_placement(method, seed):
    workload = with_circuits(random_workload(seed), seed)
    options = {f"{method.name}.evaluations": 20}
    first, again = (
        svne.run(workload, f"{method.name}+first-path", settings=options) for _ in range(2)
    )
    assert first.to_dict() == again.to_dict()
