"""IGP metrics are read by direction, and last through merging and saving."""

import json
from pathlib import Path

import networkx as nx
import pytest
from msgspec.structs import replace

import svne_framework as svne
from svne_framework import batch
from svne_framework.readers import Topology

BY_DIRECTION = "source,target,capacity,metric\nA,B,10,3\nB,C,10,4\nB,A,10,7\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def built(text, **settings):
    Path("links.csv").write_text(text)
    settings = {f"substrate.{key}": value for key, value in settings.items()}
    (job,) = batch.plan("links.csv", None, 1, settings=settings | {"requests.count": 0})
    return job.build(failures=False, quiet=True)


def metrics(workload):
    return [link.metrics for link in workload.substrate.links]


@pytest.mark.parametrize("header", ["metric", "IGP", "OSPF cost", "IS-IS Metric", "weight"])
def test_usual_headers(header):
    assert metrics(built(f"from;to;capacity;{header}\nA;B;10;2,5\n").workload) == [(2.5, 2.5)]


def test_a_cost_is_money_unless_it_is_named_as_the_metric():
    text = "source,target,capacity,cost\nA,B,10,3\n"
    assert metrics(built(text).workload) == [None]
    (link,) = built(text, columns={"metric": "cost"}).workload.substrate.links
    assert (link.metric, link.cost) == (3, None)


@pytest.mark.parametrize("headers", ["metric,reverse metric,weight", "metric,metric,x"])
def test_both_directions_in_one_row(headers):
    assert metrics(built(f"source,target,{headers}\nA,B,3,7,0\n").workload) == [(3, 7)]


@pytest.mark.parametrize("weight", ["0", "-1", "heavy", "nan", "inf"])
def test_a_weight_that_is_no_metric_is_only_a_note(weight):
    found = built(f"source,target,capacity,weight\nA,B,10,1\nB,A,10,{weight}\n")
    assert metrics(found.workload) == [None]
    assert found.metric_fault.startswith("line 3: ")
    assert any(found.metric_fault in note for note in found.notes)


def test_two_columns_that_may_be_the_metric_give_none():
    found = built("source,target,metric (old),metric (new)\nA,B,1,2\n")
    assert metrics(found.workload) == [None]
    assert "--column" in found.metric_fault


@pytest.mark.parametrize(("back", "expected"), [(7, (3, 7)), ([1], None), (True, None)])
def test_a_graph_s_weights(back, expected):
    graph = nx.DiGraph([("A", "B", {"weight": 3}), ("B", "A", {"weight": back})])
    assert metrics(svne.load(graph, settings={"requests.count": 0})) == [expected]


def test_merged_circuits_take_the_lowest_metric_of_each_direction():
    text = "source,target,capacity,circuit,metric\nA,B,1,x,3\nB,A,1,x,7\nB,A,1,y,5\n"
    found = built(text, parallel="merge")
    assert metrics(found.workload) == [(3, 5)]
    assert any("differ in metric" in note for note in found.notes)


def test_metrics_last_through_a_file_and_a_topology():
    workload = built(BY_DIRECTION).workload
    assert metrics(workload) == [(3, 7), (4, 4)]
    svne.save(workload, "w.json")
    assert json.loads(Path("w.json").read_text())["version"] == 3
    assert svne.load("w.json") == workload
    links = Topology.of(workload.substrate, "w").links()
    assert [svne.SubstrateLink(*link).metrics for link in links] == metrics(workload)


def test_a_replaced_metric_holds_both_ways():
    link = svne.SubstrateLink("A", "B", 1).with_metrics(3, 7)
    assert replace(link, metric=5).metrics == (5, 5)
    assert link.with_metrics(2, 2) == svne.SubstrateLink("A", "B", 1, metric=2)
