"""Nothing in a graph or a planning tool's file that bears on a verdict goes unread in silence."""

import json
import random
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from support import seeds

import svne_formats
from svne_framework import InputError, load
from svne_framework.readers import Source, Unread
from svne_framework.readers.foreign import describe_foreign

SAMPLES = Path(__file__).with_name("samples")


@pytest.fixture
def read(tmp_path):
    """Reads a text or a JSON document, and gives its dataset and the names that it doubts."""

    def dataset_and_doubts(content, **chosen):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / "net").write_text(text, encoding="utf-8")
        source = Source(tmp_path / "net")
        source.columns.chosen = {role: [name] for role, name in chosen.items()}
        readers = [reader() for reader in svne_formats.svne_readers()]
        dataset = next(reader for reader in readers if reader.recognises(source)).read(source)
        assert source.columns.used == set(chosen.items())
        notes = [*source.notes, *dataset.topology.notes()]
        return dataset, [note.name for note in notes if isinstance(note, Unread)]

    return dataset_and_doubts


def gml(*edges, head="", node=""):
    """Each edge is its two ends, a space, and its attributes: `AB capacity 5`."""
    nodes = f'node [ id "A" ] node [ id "B" ] node [ id "C" {node} ]'
    links = " ".join(f'edge [ source "{e[0]}" target "{e[1]}" {e[2:]} ]' for e in edges)
    return f"graph [ {head} {nodes} {links} ]"


def node_link(*links, **more):
    rows = [{"source": ends[0], "target": ends[1], **own} for ends, own in links]
    return {"nodes": [{"id": name} for name in "ABC"], "links": rows, **more}


def links_of(dataset):
    return [(link.source + link.target, link.bandwidth) for link in dataset.topology.links()]


def groups_of(dataset):
    groups = dataset.topology.groups()
    return {name: ["".join(link) for link in links] for name, links in groups.items()}


def sample(name, old="", new=""):
    text = (SAMPLES / name).read_text(encoding="utf-8")
    assert old in text
    return text.replace(old, new)


@pytest.mark.parametrize(
    "listed",
    [
        'srlg "17 25"',
        'SRLGs "17;25"',
        "srlg 17 srlg 25",
        "srlg1 17 srlg_2 25",
        'risk_groups "[17, 25]"',
        "srlg [ id 17 ] srlg [ id 25 ]",
        'srlg "_networkx_list_start" srlg "17/25"',
    ],
)
def test_a_link_s_groups_in_any_form(read, listed):
    dataset, doubts = read(gml(f"AB {listed}", "AC srlg 25", 'BC srlg "none"'))
    assert groups_of(dataset) == {"17": ["AB"], "25": ["AB", "AC"]}
    assert doubts == []


def test_a_number_counts_within_its_kind_of_group(read):
    dataset, _ = read(gml('AB srlg 1 conduit "west exit"', "AC duct 1", 'BC duct "West Exit"'))
    assert groups_of(dataset) == {"srlg 1": ["AB"], "west exit": ["AB", "BC"], "duct 1": ["AC"]}


def test_a_group_holds_one_of_two_parallel_circuits_and_a_node(read):
    dataset, _ = read(gml('AB id "n" srlg 7', 'AB id "s"', "BC", node="srlg 7 group 3"))
    assert groups_of(dataset) == {"7": ["n"]}
    assert dataset.topology.group_details["7"].nodes == ("C",)


def test_groups_of_a_networkx_graph():
    graph = nx.cycle_graph("ABC")
    graph.edges["A", "B"]["srlg"] = {2, 1}
    graph.edges["B", "C"]["attrs"] = {"srlg": [2]}
    groups = load(graph, settings={"requests.count": 1}).substrate.groups
    assert groups == {"1": (("A", "B"),), "2": (("A", "B"), ("B", "C"))}


@pytest.mark.parametrize(
    "own", [{"status": "Planned"}, {"active": False}, {"failed": True}, {"data": {"is_up": 0}}]
)
def test_a_link_out_of_service_is_left_out_with_its_group(read, own):
    links = ("AB", {"status": "active", "failed": False}), ("BC", {"srlg": 4, **own})
    dataset, doubts = read(node_link(*links))
    assert (links_of(dataset), groups_of(dataset), doubts) == ([("AB", None)], {}, [])


def test_a_direction_or_an_end_out_of_service_takes_the_link(read):
    edges = 'AB status "up"', 'BA status "down"', "AC", "CA"
    assert links_of(read(gml(*edges, head="directed 1"))[0]) == [("AC", None)]
    assert links_of(read(gml("AB", "AC", node='status "retired"'))[0]) == [("AB", None)]


def test_an_unknown_status_is_an_error_that_lists_the_choices(read):
    with pytest.raises(InputError, match=r"line 1: status: .*'amber'.*active"):
        read(gml('AB status "amber"'))


def test_a_doubtful_attribute_is_mapped_or_dismissed(read):
    text = gml('AB commit_rate 5000 fibre_risk "x" owner "us"', "BC commit_rate 2000 srlg 9")
    assert read(text)[1] == ["commit_rate", "fibre_risk"]
    dataset, doubts = read(text, bandwidth="commit_rate [kbps]", group="Fibre_Risk", ignore="srlg")
    assert links_of(dataset) == [("AB", 5), ("BC", 2)]
    assert (groups_of(dataset), doubts) == ({"x": ["AB"]}, [])


def test_the_graph_s_own_attributes_are_accounted_for(read):
    assert read(node_link(("AB", {}), srlgs={"x": [0]}, graph={"author": "me"}))[1] == ["srlgs"]


def test_an_attribute_that_repeats_the_capacity_is_no_doubt(read):
    assert read(gml('AB LinkSpeedRaw 1e9 LinkSpeed "1" LinkSpeedUnits "G"'))[1] == []
    assert read(gml("AB bw 9 max_bw 9"))[1] == []
    assert read(gml("AB bw 9 max_bw 9", "BC bw 9 max_bw 4"))[1] == ["max_bw"]


@pytest.mark.parametrize(
    ("content", "count"),
    [
        (node_link(("AB", {"bw": 5}), ("BA", {"bw": 5})), 1),
        (node_link(("AB", {"bw": 5, "id": 1}), ("BA", {"bw": 4, "id": 2}), directed=False), 1),
        (node_link(("AB", {}), ("AB", {})), 2),
        (node_link(("AB", {"circuit": "n"}), ("BA", {"circuit": "s"})), 2),
        (node_link(("AB", {}), ("BA", {}), multigraph=True), 2),
        (node_link(("AB", {"key": 0}), ("BA", {"key": 1}), multigraph=True), 2),
        (node_link(("AB", {"key": 0}), ("BA", {"key": 0}), multigraph=True), 1),
        (gml("AB bw 5", "BA bw 5", "BC bw 5"), 2),
        (gml("AB bw 5", "BA bw 4"), 1),
        (gml("AB bw 5", "BA bw 4", "BC bw 5"), 3),
        (gml("AB bw 5", "BA bw 4", "BC bw 5", "CB bw 5", head="directed 0"), 2),
        (gml("AB bw 5", "BA bw 5", head="multigraph 1"), 2),
    ],
)
def test_opposite_edges_are_one_link_unless_the_file_tells_them_apart(read, content, count):
    assert len(links_of(read(content)[0])) == count


@given(seeds)
def test_listing_each_link_from_both_ends_changes_nothing(read, seed):
    rng = random.Random(seed)
    once = [
        (rng.choice(["AB", "BC", "AC"]), {"bw": rng.randint(1, 2), "srlg": rng.randint(1, 3)})
        for _ in range(5)
    ]
    back = [(ends[::-1], own) for ends, own in once]
    rng.shuffle(back)
    expected = read(node_link(*once))[0].topology
    found = read(node_link(*once, *back))[0].topology
    assert (found.links(), found.groups()) == (expected.links(), expected.groups())


NAMED = [{"name": "A", "group": 1}, {"name": "B", "group": 1}]
ELEMENTS = [
    {"group": "nodes", "data": {"id": "A"}, "position": {"x": 1, "y": 2}},
    {"group": "nodes", "data": {"id": "B"}},
    {"group": "edges", "data": {"id": "e", "source": "B", "target": "A", "bw": 5}},
]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": NAMED, "links": [{"source": "B", "target": "A", "bw": 5}]},
        {"nodes": NAMED, "edges": [{"source": 1, "target": 0, "bw": 5}]},
        {"nodes": NAMED, "links": [{"source": NAMED[1], "target": NAMED[0], "bw": 5}]},
        {"nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": 1, "target": 0, "bw": 5}]},
        {"nodes": ["A", "B"], "edges": [{"from": "B", "to": "A", "properties": {"bw": 5}}]},
        {"elements": ELEMENTS},
        {"elements": {"nodes": ELEMENTS[:2], "edges": ELEMENTS[2:]}},
    ],
)
def test_node_link_json_of_other_tools(read, document):
    dataset, doubts = read(document)
    assert (links_of(dataset), groups_of(dataset), doubts) == ([("BA", 5)], {}, [])


def test_a_wrong_number_is_no_position(read):
    with pytest.raises(InputError, match="a link to no node: '0'"):
        read({"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]})


def test_net2plan_s_failed_link_is_left_out(read):
    text = sample("ring.n2p", '<link id="12"', '<link isUp="false" id="12"')
    dataset, _ = read(text)
    assert links_of(dataset) == [("KölnBern", 10_000), ("BernGraz", 2500)]
    assert groups_of(dataset)["duct"] == ["BernGraz"]
    assert len(links_of(read(text, ignore="isUp")[0])) == 3


@pytest.mark.parametrize(("written", "bound"), [("4.5", 4.5), ("-1.0", None)])
def test_net2plan_s_bound_on_latency(read, written, bound):
    with_bound = f'<demand maximumAcceptableE2EWorstCaseLatencyInMs="{written}"'
    (demand,) = read(sample("ring.n2p", "<demand", with_bound))[0].traffic
    assert demand.max_delay == bound


def test_net2plan_s_second_layer_is_a_doubt(read):
    text = sample("ring.n2p", "</layer>", '</layer><layer name="IP"><link id="50"/></layer>')
    assert read(text)[1] == ["layer IP"]
    assert read(text, ignore="layer IP")[1] == []


def test_pyntm_s_further_columns_and_tables(read):
    dataset, doubts = read(
        "INTERFACES_TABLE\n"
        "node_object_name,remote_node_object_name,capacity,srlg,failed,percent_reservable_bandwidth\n"
        "A,B,5,7,False,90\nB,A,5,7,False,90\nB,C,5,7,True,90\nC,B,5,7,False,90\n"
        "RSVP_LSP_TABLE\nsource,dest,name\nA,B,lsp\nSRLG_TABLE\nname,node\nx,A\n"
    )
    assert (links_of(dataset), groups_of(dataset)) == ([("AB", 5)], {"7": ["AB"]})
    assert doubts == ["RSVP_LSP_TABLE", "SRLG_TABLE"]


@pytest.mark.parametrize(("hops", "doubts"), [("1", ["maxPathLength"]), ("2", [])])
def test_sndlib_s_hop_limit_is_a_doubt_if_a_path_could_exceed_it(read, hops, doubts):
    assert read(sample("ring.txt", "UNLIMITED", hops))[1] == doubts


FOREIGN = {
    "GeoJSON": b'{"type": "FeatureCollection", "features": [{"properties": {"nodes": 2}}]}',
    "GNPy": b'{"elements": [{"uid": "a", "type": "Roadm"}], "connections": []}',
    "NetBox": b'{"count": 1, "results": [{"cid": "x", "termination_a": null}]}',
    "KML": b'<?xml version="1.0"?>\n<!-- <note> --><kml><Document/></kml>',
    "TOTEM": b'<domain ASID="1"><topology><nodes><node id="a"/></nodes></topology></domain>',
    "NetGraph": b"network:\n  nodes:\n    A: {}\n  links:\n    - {source: A, target: B}\n",
    "DOT": b"graph g {\n  graph [rankdir=LR];\n  a -- b;\n}\n",
}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_foreign_format_is_named(tmp_path, name):
    (tmp_path / "net").write_bytes(FOREIGN[name])
    with pytest.raises(InputError, match=f"seems to be .*{name}.*, which svne does not read; "):
        load(tmp_path / "net")


def test_a_binary_format_is_named_and_none_that_is_read(tmp_path):
    (tmp_path / "net").write_bytes(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\x81\n")
    assert "a PDF document" in describe_foreign(Source(tmp_path / "net"))
    assert not any(describe_foreign(Source(path)) for path in SAMPLES.iterdir())
