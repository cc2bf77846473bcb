"""Units in headers and values, and the circuits that rows of a file stand for."""

import random

import networkx as nx
import pytest
from hypothesis import given
from support import random_workload, seeds, with_circuits

import svne_framework as svne
from svne_framework import InputError
from svne_framework.readers import (
    Topology,
    parse_unit,
    split_amount,
    topology_of_rows,
    unit_in_header,
)

FACTORS = {
    "bandwidth": {
        1000: ["G", "Gbps", "GBPS", "Gb/s", "Gbit/s", "GbE", "GigE", "gigabits per second"],
        8000: ["GB/s", "GBps", "GByte/s"],
        1: ["M", "mbps", "MBITPERSEC"],
        8.388608: ["MiB/s"],
        1e-3: ["kbps", "Kbit/s"],
        1e-6: ["bit/s", "bps"],
    },
    "delay": {1: ["ms", "msec"], 1e-3: ["µs", "μs", "us"], 1000: ["s"]},
    "length": {1: ["km"], 1e-3: ["m"], 1.609344: ["miles"]},
    "time": {1: ["h"], 24: ["days"], 8760: ["years"], 1 / 60: ["min"]},
}


@pytest.mark.parametrize("dimension", FACTORS)
def test_spellings(dimension):
    for factor, spellings in FACTORS[dimension].items():
        assert [parse_unit(text, dimension).factor for text in spellings] == [factor] * len(
            spellings
        )


@pytest.mark.parametrize("text", ["GB", "GB/S", "ms", "furlongs", "", "Gbit/h", "E"])
def test_what_is_no_bandwidth_is_an_error(text):
    with pytest.raises(InputError, match="not understood"):
        parse_unit(text, "bandwidth")


@pytest.mark.parametrize(
    "header", ["Capacity [Gbps]", "bw_gbps", "bw in Gbit/s", "BandwidthGbps", "cap (Gb/s, total)"]
)
def test_a_header_s_unit(header):
    assert unit_in_header(header, "bandwidth").name == "Gbit/s"


def test_a_header_without_a_unit_and_with_a_strange_one():
    assert unit_in_header("delay_min", "delay") is None
    for header in ("capacity (lanes)", "traffic GB/day"):
        with pytest.raises(InputError, match="not understood"):
            unit_in_header(header, "bandwidth")


def test_an_amount_splits():
    texts = ["10G", " 1.5 ms", "1e3", "1 250,5 Mb/s", "n/a"]
    parts = [("10", "G"), ("1.5", "ms"), ("1e3", ""), ("1 250,5", "Mb/s"), ("n/a", "")]
    assert [split_amount(text) for text in texts] == parts


def between_two(*rows, directed=False):
    links = [(*ends, values, f"row {n}") for n, (ends, values) in enumerate(rows, start=1)]
    return topology_of_rows("f", [("A", {}, ""), ("B", {}, "")], links, directed=directed)


def test_a_graph_s_units_and_parallel_edges():
    graph = nx.MultiGraph()
    graph.add_edge("A", "B", capacity_gbps=10, length_miles=500)
    graph.add_edge("A", "B", bandwidth="50 MB/s", latency="900 us")
    links = svne.load(graph).substrate.links
    assert [(s.id, s.bandwidth, s.delay) for s in links] == [
        ("A-B/1", 10_000, pytest.approx(4.02336)),
        ("A-B/2", 400, 0.9),
    ]


def test_a_bare_number_takes_the_others_unit_if_they_have_one():
    rows = [("AB", {"bw": "10G"}), ("AB", {"bw": 2})]
    assert [link.bandwidth for link in between_two(*rows).links()] == [10_000, 2000]
    with pytest.raises(InputError, match="row 2: bandwidth 2 has no unit"):
        between_two(*rows, ("AB", {"bw": "1M"}))


def test_an_unused_number_is_a_hint():
    assert between_two(("AB", {"port": 10, "owner": "us", "id": 3})).hints["bandwidth"] == ["port"]


def test_directions_are_one_link_unless_named_apart():
    one = between_two(("AB", {"bw": 9}), ("BA", {"bw": 4}), directed=True)
    assert [link.bandwidth for link in one.links()] == [4]
    assert [link.bandwidth_by_direction for link in one.links()] == [(9, 4)]
    assert "both capacities kept" in one.notes()[-1]
    rows = ("AB", {"bw": 9, "circuit": "n"}), ("BA", {"bw": 4, "circuit": "s"})
    assert [link.id for link in between_two(*rows, directed=True).links()] == ["n", "s"]
    with pytest.raises(InputError, match="row 2: the circuit 'n' from A to B is listed twice"):
        between_two(rows[0], rows[0])


@given(seeds)
def test_circuits_listed_both_ways_in_any_order_are_found(seed):
    rng = random.Random(seed)
    amounts = sorted(rng.choices([1, 2, 5], k=rng.randint(1, 5)))
    rows = [(ends, {"bw": amount}) for amount in amounts for ends in ("AB", "BA")]
    topology = between_two(*rng.sample(rows, len(rows)), directed=True)
    assert sorted(link.bandwidth for link in topology.links()) == amounts
    assert len({link.id for link in topology.links()}) == len(amounts)
    assert [link.bandwidth for link in topology.links(merge=True)] == [sum(amounts)]


@given(seeds)
def test_a_substrate_survives_as_a_topology(seed):
    substrate = with_circuits(random_workload(seed), seed).substrate
    topology = Topology.of(substrate, "s")
    assert {svne.SubstrateLink(*link) for link in topology.links()} == set(substrate.links)
    assert topology.groups() == substrate.groups


def test_a_graph_s_length_needs_a_unit_and_its_cost_may_be_a_word(caplog):
    (link,) = svne.load(nx.Graph([("A", "B", {"length": 400, "cost": "high"})])).substrate.links
    assert (link.delay, link.length, link.cost) == (0, None, None)
    assert "lengths without a unit, not used" in caplog.text
