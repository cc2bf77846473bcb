import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from support import network, seeds

from svne_framework import Request, VirtualLink, VirtualNode, Workload
from svne_framework.testing import situation
from svne_ranking import GRC, NRM, NodeRank, Resources


def random_graph(seed):
    rng = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(rng.choice([5, 12, 130]), 4, 0.5, seed=seed)
    nx.set_edge_attributes(graph, {edge: rng.uniform(1, 50) for edge in graph.edges}, "weight")
    cpu = np.array([rng.uniform(1, 50) for _ in graph])
    widths = np.array([width for *_, width in graph.edges(data="weight")])
    return graph, cpu, Resources.of(cpu, np.array(graph.edges), widths)


@given(seeds)
def test_grc_is_the_closed_form_of_its_paper(seed):
    graph, cpu, resources = random_graph(seed)
    bandwidth = nx.to_numpy_array(graph)
    transition = bandwidth / bandwidth.sum(axis=0)
    expected = np.linalg.solve(np.eye(len(cpu)) - 0.85 * transition, 0.15 * cpu / cpu.sum())
    assert GRC().rank(resources) == pytest.approx(expected)


@given(seeds)
def test_noderank_is_a_pagerank_biased_to_resources(seed):
    graph, cpu, resources = random_graph(seed)
    riches = {node: cpu[node] * graph.degree(node, weight="weight") for node in graph}
    walk = nx.DiGraph([(u, v, {"weight": riches[v]}) for u, v in graph.to_directed().edges])
    expected = nx.pagerank(walk, 0.85, riches, max_iter=1000, tol=1e-13)
    ranks = NodeRank().rank(resources)
    assert ranks == pytest.approx([expected[node] for node in range(len(cpu))])


def test_nrm_by_hand():
    resources = Resources.of(np.array([2.0, 3, 4]), np.array([[0, 1], [1, 2]]), np.array([5.0, 7]))
    assert NRM().rank(resources).tolist() == [10, 36, 28]


@pytest.mark.parametrize("embedder", [GRC, NodeRank, NRM])
def test_hub_goes_to_hub(embedder):
    view, _ = situation(Workload(network("AC BC CD CE"), ()))
    nodes = tuple(VirtualNode(name, 5) for name in "xhy")
    links = (VirtualLink("x", "h", 9), VirtualLink("h", "y", 9))
    (hosts,) = embedder().place(Request("r", 0, 1, nodes, links), view)
    assert view.network.ids[hosts[1]] == "C"
