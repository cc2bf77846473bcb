"""What GML and GraphML allow beyond the usual."""

import pytest

import svne_framework as svne

KEYS = '<key id="b" for="edge" attr.name="bandwidth"/><key id="u" attr.name="bandwidth (used)"/>'
NODES = '<node id="A"/><node id="B"/>'


def edge(u, v, amount, more=""):
    data = f'<data key="b">{amount}</data><data key="u">1</data>'
    return f'<edge source="{u}" target="{v}" {more}>{data}</edge>'


def graphml(body, default="undirected"):
    return f'<graphml>{KEYS}<graph edgedefault="{default}">{body}</graph></graphml>'


@pytest.fixture
def read(tmp_path):
    def substrate(text):
        (tmp_path / "net").write_text(text, encoding="utf-8")
        return svne.load(tmp_path / "net", settings={"requests.count": 1}).substrate

    return substrate


@pytest.mark.parametrize(
    ("default", "own", "expected"),
    [
        ("undirected", "", [8, 6]),
        ("undirected", 'directed="true"', [6]),
        ("directed", "", [6]),
        ("directed", 'directed="false"', [8, 6]),
    ],
)
def test_an_edge_s_own_direction_counts(read, default, own, expected):
    text = graphml(NODES + edge("A", "B", 8, own) + edge("B", "A", 6, own), default)
    assert [link.bandwidth for link in read(text).links] == expected


def test_parallel_edges_keep_their_ids(read):
    text = graphml(NODES + edge("A", "B", "1G", 'id="n"') + edge("A", "B", "400M", 'id="s"'))
    assert [(link.id, link.bandwidth) for link in read(text).links] == [("n", 1000), ("s", 400)]


def test_a_frame_around_nodes_is_no_node(read):
    text = graphml(f'<node id="G"><graph>{NODES}</graph></node>{edge("A", "B", 8)}')
    assert [node.id for node in read(text).nodes] == ["A", "B"]


def test_gml_on_one_line_with_loose_ids_and_ampersands(read):
    substrate = read(
        'Creator "x" graph [ capacity_unit "Gbps" node [ id 007 label "A&copy &amp; B&notes;" ] '
        'node [ id +2 ] edge [ source 7 target 02 capacity 2 delay "900 us" ] ]'
    )
    assert substrate.nodes[0].name == "A&copy & B&notes;"
    assert [(link.bandwidth, link.delay) for link in substrate.links] == [(2000, 0.9)]
