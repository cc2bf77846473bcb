"""A link keeps the capacity of each direction, from any reader to the saved file."""

import json
import pickle
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

import svne_framework
from svne_framework import Substrate, SubstrateLink, SubstrateNode, Workload, load, save
from svne_framework.readers import Note, Topology

LOPSIDED = SubstrateLink("A", "B", 0).with_capacities(100, 10)
MERGE = {"substrate.parallel": "merge"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, text):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


def stored(name):
    with open(name, encoding="utf-8") as file:
        return json.load(file)


def on_two_sites(link):
    return Workload(Substrate((SubstrateNode("A", 9), SubstrateNode("B", 9)), (link,)), ())


def capacities(source, settings=None):
    return [link.capacities for link in load(source, settings=settings).substrate.links]


def test_bandwidth_is_the_smaller_direction():
    assert (LOPSIDED.bandwidth, LOPSIDED.capacities) == (10, (100, 10))
    assert LOPSIDED.with_capacities(7, 7) == SubstrateLink("A", "B", 7)


@pytest.mark.parametrize("amount", [0, 5, 50, 100])
def test_a_replaced_bandwidth_holds_both_ways(amount):
    link = replace(LOPSIDED, bandwidth=amount)
    assert link.capacities == (amount, amount)
    assert capacities(on_two_sites(link)) == [(amount, amount)]
    save(on_two_sites(link), "w.json")
    assert stored("w.json")["version"] == 1
    assert stored("w.json")["substrate"]["links"] == [
        {"source": "A", "target": "B", "bandwidth": amount}
    ]


def test_a_bandwidth_edited_in_the_file_holds_both_ways_with_a_note(caplog):
    save(on_two_sites(LOPSIDED), "w.json")
    document = stored("w.json")
    document["substrate"]["links"][0]["bandwidth"] = 30
    assert capacities(written("w.json", json.dumps(document))) == [(30, 30)]
    assert "taken both ways: 1" in caplog.text


@pytest.mark.parametrize(("backward", "version"), [(100, 1), (10, 3)])
def test_version_3_is_written_only_where_directions_differ(backward, version):
    workload = on_two_sites(LOPSIDED.with_capacities(100, backward))
    save(workload, "w.json")
    assert stored("w.json")["version"] == version
    assert load("w.json") == workload
    svne_framework.run(workload, trace="t.jsonl")
    assert stored("t.jsonl")["version"] == version


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("source,target,capacity\nA,B,100\nB,A,10\n", (100, 10)),
        ("source,target,capacity\nA,B,10\nB,A,100\n", (10, 100)),
        ("source,target,capacity\nA,B,10\nB,A,\n", (10, 10)),
        ("source,target,capacity\nA,B,10\nB,A,0\n", (10, 0)),
        ("source,target,capacity,capacity\nA,B,100,10\n", (100, 10)),
        ("source,target,capacity,capacity\nA,B,,10\n", (10, 10)),
        ("source,target,capacity\nA,B,1G\nB,A,200M\n", (1000, 200)),
        ("source,target,capacity\uff08Gbps\uff09\nA,B,2\nB,A,1\n", (2000, 1000)),
    ],
)
def test_a_table_keeps_both_capacities(text, expected):
    assert capacities(written("links.csv", text)) == [expected]


def test_a_directed_graph_keeps_both_capacities():
    graph = nx.DiGraph([("A", "B", {"bw": 3}), ("B", "A", {"bw": 8})])
    assert capacities(graph) == [(3, 8)]
    in_one_row = nx.Graph([("A", "B", {"LinkFwdCap": 3, "LinkBkwdCap": 8})])
    assert capacities(in_one_row) == [(3, 8)]


@pytest.mark.parametrize("backward", [1, 0])
def test_both_capacities_take_the_unit_of_the_traffic(svne, backward):
    written("links.csv", f"source,target,capacity\nA,B,4\nB,A,{backward}\n")
    settings = {"requests.traffic": written("t.csv", "source,target,demand (Gbps)\nA,B,1\n")}
    svne("convert", "links.csv", "-o", "w.json")
    assert capacities("w.json") == [(4, backward)]
    for network in ("links.csv", "w.json"):
        assert capacities(network, settings) == [(4000, 1000 * backward)]


def test_a_stored_network_keeps_its_directions_as_a_topology():
    save(on_two_sites(LOPSIDED), "w.json")
    assert capacities(None, {"substrate.topology": "w.json"}) == [(100, 10)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A,B,100,\nB,A,10,\n", (100, 10)),
        ("A,B,100,x\nB,A,10,x\nB,A,5,y\nA,B,7,y\n", (107, 15)),
        ("A,B,9,north\nB,A,4,south\n", (13, 13)),
    ],
)
def test_merging_adds_up_by_direction(rows, expected):
    table = written("links.csv", f"source,target,capacity,circuit\n{rows}")
    assert capacities(table, MERGE) == [expected]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1), st.integers())
def test_named_circuits_keep_their_directions_in_any_order(circuits, seed):
    rows = []
    for number, (forward, backward) in enumerate(circuits):
        rows += [("A", "B", forward, f"c{number}"), ("B", "A", backward, f"c{number}")]
    random.Random(seed).shuffle(rows)
    topology = Topology("t", directed=True)
    topology.add_node("A", "")
    topology.add_node("B", "")
    for source, target, capacity, circuit in rows:
        topology.add_link(source, target, "", bandwidth=capacity, circuit=circuit)

    def from_a_and_b(link):
        return link.capacity_from("A"), link.capacity_from("B")

    found = {link.id: from_a_and_b(link) for link in topology.links()}
    assert found == {f"c{number}": pair for number, pair in enumerate(circuits)}
    (merged,) = topology.links(merge=True)
    assert from_a_and_b(merged) == tuple(map(sum, zip(*circuits, strict=True)))


def test_a_simulation_stays_folded_on_the_smaller_capacity():
    written("links.csv", "source,target,capacity\nA,B,100\nB,A,10\n")
    settings = {"requests.traffic": written("t.csv", "source,target,demand\nA,B,50\nB,A,2\n")}
    (request,) = load("links.csv", settings=settings).requests
    assert (request.id, request.bandwidth) == ("A–B", 50)
    assert svne_framework.run("links.csv", settings=settings).acceptance_ratio == 0


def test_a_note_is_its_line_and_reaches_a_worker_whole():
    note = pickle.loads(pickle.dumps(Note("links: 2", "There are 2 links.", "delay")))
    assert (note, note.sentence, note.topic) == ("links: 2", "There are 2 links.", "delay")
    assert Note.of("the file is odd").sentence == "The file is odd."
