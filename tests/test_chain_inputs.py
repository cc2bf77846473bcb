"""Service chains and availability targets in scenarios and hand-written files, and in `stress`."""

import math
from pathlib import Path

import networkx as nx
import pytest
from msgspec.structs import replace
from support import ROOT, network

from svne_framework import (
    Chain,
    InputError,
    Request,
    VirtualLink,
    VirtualNode,
    Workload,
    embed,
    load,
    save,
    stress,
)

SMALL = {"substrate.nodes": 12, "requests.count": 60}
BY_HAND = """
[[requests]]
id = "web"
colocate = true
availability = 0.99
nodes = [{ id = "nat", cpu = 3 }]
links = [
    { source = "A", target = "nat", bandwidth = "1G" },
    { source = "nat", target = "C", bandwidth = "1G" },
]
chains = [{ nodes = ["A", "nat", "C"], max_delay = "7000 us" }]
"""


def test_a_drawn_chain_runs_between_two_pinned_sites():
    settings = {"requests.chains": True, "requests.functions": [1, 3]}
    workload = load(settings=SMALL | settings | {"requests.chain_stretch": [2, 2]})
    graph = nx.Graph()
    graph.add_weighted_edges_from((s.source, s.target, s.delay) for s in workload.substrate.links)
    assert {len(request.nodes) for request in workload.requests} == {3, 4, 5}
    for request in workload.requests:
        (chain,) = request.chains
        (ingress,), (egress,) = request.nodes[0].candidates, request.nodes[-1].candidates
        assert request.colocate
        assert ingress != egress
        assert chain.nodes == tuple(node.id for node in request.nodes)
        assert chain.max_delay == pytest.approx(2 * nx.dijkstra_path_length(graph, ingress, egress))


def test_chains_and_targets_leave_the_rest_of_a_workload_as_it_was():
    plain = load(settings=SMALL)
    mixed = load(settings=SMALL | {"requests.chains": 0.5, "requests.availability": [0.9, 0.99]})
    assert (mixed.failures, mixed.substrate.links) == (plain.failures, plain.substrate.links)
    assert 15 < sum(bool(request.chains) for request in mixed.requests) < 45
    for before, after in zip(plain.requests, mixed.requests, strict=True):
        assert 0.9 <= after.availability <= 0.99
        assert after.chains or replace(after, availability=None) == before


def test_the_risks_are_those_that_the_failures_are_drawn_from(tmp_path):
    settings = {"requests.availability": 0.9, "failures.node_share": 0.3, "failures.gamma": 40}
    workload = load(settings=SMALL | settings | {"requests.count": 500, "failures.repair_time": 5})
    horizon = workload.requests[-1].arrival
    for risk in workload.substrate.risks:
        drawn = [f for f in workload.failures if (f.links, f.nodes) == (risk.links, risk.nodes)]
        in_progress = sum(failure.duration for failure in drawn) / horizon
        assert 1 - math.exp(-in_progress) == pytest.approx(risk.unavailability, rel=0.3)

    save(workload, tmp_path / "w.json")
    assert load(tmp_path / "w.json") == workload
    without = load(tmp_path / "w.json", settings={"failures.gamma": 0})
    assert without.substrate.risks == ()
    assert load(settings=SMALL).substrate.risks is None


def test_a_stored_workload_of_version_3_opens_whole(tmp_path):
    stored = ROOT / "tests/stored/workload-3.json"
    save(load(stored), tmp_path / "w.json")
    assert (tmp_path / "w.json").read_text() == stored.read_text()


@pytest.fixture
def by_hand(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ["source,target,capacity (Gbps),delay (ms)", "A,B,10,2", "B,C,10,5", "A,C,10,11"]
    Path("links.csv").write_text("\n".join(rows))

    def settings_for(text):
        Path("r.toml").write_text(text)
        return {"requests.file": "r.toml", "substrate.cpu": 10}

    return settings_for


def test_a_chain_by_hand_may_name_sites_and_units(by_hand):
    settings = by_hand(BY_HAND)
    (request,) = load("links.csv", settings=settings).requests
    assert (request.colocate, request.availability) == (True, 0.99)
    assert request.chains == (Chain(("A", "nat", "C"), 7),)
    (placed,) = embed("links.csv", "compact+adaptive", settings=settings).to_dict()["requests"]
    assert placed["chains"] == [{"nodes": ["A", "nat", "C"], "delay": 7, "max_delay": 7}]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"nat", "C"]', '"nta", "C"]', r"r\.toml: .*chains\[0\].*'nta'"),
        ('["A", "nat", "C"]', '["A", "C"]', r"r\.toml: .*chains\[0\].*no virtual link"),
        ("0.99", "99.9", r"r\.toml: .*availability"),
        ("7000 us", "7 Gbps", r"r\.toml: .*max_delay"),
    ],
)
def test_a_fault_in_a_chain_by_hand_is_named(by_hand, old, new, message):
    with pytest.raises(InputError, match=message):
        load("links.csv", settings=by_hand(BY_HAND.replace(old, new)))


def test_a_refusal_says_how_slow_the_chain_is(by_hand):
    settings = by_hand(BY_HAND.replace("7000 us", "6 ms"))
    (refused,) = embed("links.csv", "compact+adaptive", settings=settings).to_dict()["requests"]
    assert refused["reason"] == "delay"
    assert "takes at least 7 ms; its max_delay is 6 ms" in refused["advice"][0]


@pytest.mark.parametrize(("max_delay", "causes"), [(9, []), (8.9, ["delay", "delay"])])
def test_stress_counts_a_detour_against_the_chain_s_bound(max_delay, causes):
    # A–B and B–C take 2 each, and the way around either takes 7.
    delays = {"AB": 2, "BC": 2, "AX": 3, "XB": 4, "BY": 3, "YC": 4}
    triangles = network(" ".join(delays), **{name: {"delay": delays[name]} for name in delays})
    nodes = tuple(VirtualNode(host, 1, candidates=(host,)) for host in "ABC")
    links = (VirtualLink("A", "B", 10), VirtualLink("B", "C", 10))
    request = Request("r", 0, 100, nodes, links, chains=(Chain(("A", "B", "C"), max_delay),))
    tried = stress(Workload(triangles, (request,)), "greedy+hybrid").to_dict()
    assert [harm["cause"] for link in tried["links"] for harm in link["requests"]] == causes
