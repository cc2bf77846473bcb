"""`view.graph` is an ordinary networkx graph, and nobody else's."""

import copy
import pickle

import networkx as nx
import pytest
from support import outage, two_on_one_link

import svne_framework as svne
from svne_framework.bundled.baselines import FirstFit, KShortest, ShortestPath
from svne_framework.testing import situation


@pytest.fixture
def graph():
    """The diamond A to D, with 70 booked on A–B, and A–D down."""
    return situation(two_on_one_link(outage(2, 10, "AD")), at=5)[0].graph


@pytest.mark.parametrize(
    "copied", [nx.Graph.copy, nx.Graph.to_directed, nx.Graph.to_undirected, copy.deepcopy, nx.Graph]
)
def test_a_copy_is_the_reader_s_to_change(graph, copied):
    mine = copied(graph)
    assert (mine[0][1]["free"], mine.nodes[0]["id"]) == (30, "A")
    mine[0][1]["free"] = 0
    mine.remove_node(2)
    assert (graph[0][1]["free"], len(graph)) == (30, 4)


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        (lambda g: nx.maximum_flow_value(g, 0, 1, capacity="free"), 130),
        (lambda g: nx.minimum_cut_value(g, 0, 3, capacity="free"), 100),
        (lambda g: nx.stoer_wagner(g, weight="free")[0], 100),
        (lambda g: nx.maximum_spanning_tree(g, weight="free").size("free"), 300),
        (lambda g: nx.gomory_hu_tree(g, capacity="free").size("weight"), 360),
        (lambda g: len(list(nx.edge_disjoint_paths(g, 0, 1))), 2),
        (lambda g: list(nx.shortest_simple_paths(g, 0, 3)), [[0, 1, 3], [0, 2, 1, 3]]),
        (lambda g: list(nx.bridges(g)), [(1, 3)]),
        (lambda g: list(nx.articulation_points(g)), [1]),
        (lambda g: nx.betweenness_centrality(g, normalized=False)[1], 2),
        (lambda g: round(sum(nx.pagerank(g, weight="free").values()), 6), 1),
        (lambda g: nx.to_numpy_array(g, weight="free").sum(), 660),
        (lambda g: len(nx.line_graph(g)), 4),
        (lambda g: len(nx.contracted_nodes(g, 0, 1)), 3),
        (lambda g: sorted(nx.relabel_nodes(g, dict(g.nodes("id")))), [*"ABCD"]),
        (lambda g: nx.utils.graphs_equal(pickle.loads(pickle.dumps(g)), g), True),
    ],
)
def test_networkx_s_algorithms_run_on_it(graph, question, answer):
    assert question(graph) == answer


def test_what_one_strategy_writes_no_other_sees():
    seen = []

    def scribble(view):
        seen.append(view.graph[0][1]["free"])
        view.graph[0][1]["free"] = view.graph.nodes[0]["cpu"] = 1e9
        assert view.graph[0][1]["free"] == 1e9

    class Places(FirstFit):
        name = "places"

        def place(self, request, view):
            scribble(view)
            return super().place(request, view)

    class Selects(KShortest):
        name, static = "selects", False

        def select(self, source, target, max_delay, view):
            scribble(view)
            return super().select(source, target, max_delay, view)

    class Routes(ShortestPath):
        name = "routes"

        def route(self, request, hosts, view, paths):
            paths.between(*hosts)
            scribble(view)
            return super().route(request, hosts, view, paths)

    result = svne.run(two_on_one_link(), (Places, Routes), paths=Selects)
    assert seen == [100] * 3 + [60] * 3
    assert result.profit == svne.run(two_on_one_link(), "first-fit+shortest-path").profit
