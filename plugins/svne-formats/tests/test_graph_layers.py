"""A graph file gives a link's route in the layer below, and a site's provider."""

import networkx as nx
import pytest

from svne_framework import load
from svne_framework.readers import topology_of_rows


def topology(node=None, link=None):
    nodes = [("A", node or {}, "line 1"), ("C", {}, "line 2")]
    return topology_of_rows("net", nodes, [("A", "C", link or {}, "line 3")], graph={})


@pytest.mark.parametrize(
    ("attributes", "steps"),
    [
        ({"route": "A > B > C"}, "A > B > C"),
        ({"Path": ["A", 7, "C"]}, ("A", "7", "C")),
        ({"data": {"route": 12}}, "12"),
    ],
)
def test_a_route_is_a_text_or_a_list(attributes, steps):
    assert [route.steps for route in topology(link=attributes).routes] == [steps]


def test_the_points_of_a_drawn_line_are_no_route():
    found = topology(link={"path": [[0, 0], [1.5, 2]]})
    assert found.routes == []
    assert any("path" in note for note in found.notes())


@pytest.mark.parametrize(
    ("attributes", "domain"),
    [({"domain": "west"}, "west"), ({"Provider": "west"}, "west"), ({"AS": 680.0}, "680")],
)
def test_a_domain_goes_by_any_of_its_names(attributes, domain):
    assert topology(node=attributes).domains == {"A": domain}


def test_domains_reach_the_substrate(tmp_path):
    graph = nx.cycle_graph("ABC")
    nx.set_node_attributes(graph, {"A": 0, "B": 0, "C": 680}, "AS")
    nx.write_gml(graph, tmp_path / "net.gml")
    nodes = load(tmp_path / "net.gml").substrate.nodes
    assert [node.domain for node in nodes] == ["0", "0", "680"]
