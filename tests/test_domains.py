"""Providers' domains: drawn, read and failing. Also the figures that a strategy reports."""

import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import svne_framework
from svne_framework import Network, Substrate, SubstrateLink, SubstrateNode
from svne_framework.inputs.drawing.domains import with_drawn_domains
from svne_framework.readers import Topology
from svne_framework.reports import show
from svne_framework.reports.run_report import run_report

# A ring A-B-C-D-E. The links' provider is a carrier, and no domain.
LINKS = "source,target,bandwidth,provider\nA,B,10,X\nB,C,10,X\nC,D,4,X\nD,E,10,X\nE,A,10,X\n"
SITES = "id,cpu,{}\nA,9,West\nB,9,North\nC,9,East\nD,9,East\nE,9,\n"
TRAFFIC = "source,target,demand\nA,C,6\n"
FEW_REQUESTS = {"requests.count": 3}
DOMAINS = {"West": (0,), "North": (1,), "East": (2, 3)}


@pytest.fixture
def ring(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ring.csv").write_text(LINKS)
    (tmp_path / "ring.nodes.csv").write_text(SITES.format("domain"))
    (tmp_path / "traffic.csv").write_text(TRAFFIC)
    return tmp_path


def load(source, **keys):
    chosen = {key.replace("__", "."): value for key, value in keys.items()}
    return svne_framework.load(source, settings={"requests.count": 20} | chosen)


def domains_of(source, **keys):
    return dict(Network(load(source, **keys).substrate).domains)


def drawn_sites(graph, number, seed):
    nodes = tuple(SubstrateNode(str(node), 1) for node in graph)
    links = tuple(SubstrateLink(str(u), str(v), 1) for u, v in graph.edges)
    divided = with_drawn_domains(Substrate(nodes, links), number, seed, [])
    return list(Network(divided).domains.values())


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(8, 30), st.integers(1, 8), st.integers(0, 99))
def test_drawn_domains_are_connected_and_hold_every_site(size, number, seed):
    graph = nx.connected_watts_strogatz_graph(size, 2 + seed % 3, 0.3, seed=seed)
    regions = drawn_sites(graph, number, seed)
    assert len(regions) == number
    assert sorted(site for region in regions for site in region) == list(graph)
    assert all(nx.is_connected(graph.subgraph(region)) for region in regions)


def test_drawn_domains_are_even_and_keep_to_separate_parts():
    assert {len(region) for region in drawn_sites(nx.cycle_graph(24), 4, 0)} == {6}
    apart = nx.disjoint_union(nx.path_graph(4), nx.path_graph(2))
    assert drawn_sites(apart, 3, 0) == [(0, 1), (2, 3), (4, 5)]
    assert drawn_sites(apart, 1, 0) == [tuple(range(6))]
    with pytest.raises(svne_framework.InputError, match="7 domains need as many sites"):
        drawn_sites(apart, 7, 0)


def test_drawing_domains_changes_nothing_else():
    divided = load(None, substrate__domains=3)
    nodes = tuple(replace(node, domain=None) for node in divided.substrate.nodes)
    assert replace(divided, substrate=replace(divided.substrate, nodes=nodes)) == load(None)
    assert list(Network(divided.substrate).domains) == ["D1", "D2", "D3"]


@pytest.mark.parametrize("header", ["domain", "Provider", "AS", "ASN"])
def test_a_table_of_sites_gives_domains(ring, header):
    (ring / "ring.nodes.csv").write_text(SITES.format(header))
    assert domains_of("ring.csv") == DOMAINS


def test_a_provider_of_links_is_no_domain(ring):
    (ring / "ring.nodes.csv").unlink()
    assert domains_of("ring.csv") == {}


def test_domains_are_kept_and_inspected(ring, svne):
    svne("convert", "ring.csv", "-o", "ring.json")
    assert domains_of("ring.json") == DOMAINS
    assert Topology.of(load("ring.json").substrate, "ring").domains["D"] == "East"
    (facts,) = json.loads(svne("inspect", "ring.csv", "--json").stdout)
    assert facts["domains"] == {"West": 1, "North": 1, "East": 2}
    assert facts["peering_links"] == 2
    assert "nodes without a domain, which fail with none: 1" in facts["notes"]


def test_domains_fail_in_a_scenario(ring):
    failures = load("ring.csv", failures__domain_share=1, failures__gamma=5).failures
    assert {failure.nodes for failure in failures} == {("A",), ("B",), ("C", "D")}
    with pytest.raises(svne_framework.InputError, match="has no domains"):
        load(None, failures__domain_share=0.5)


def test_a_log_names_a_domain_unless_the_row_names_a_link(ring):
    (ring / "log.csv").write_text("start,end,link,provider\n1,2,,East\n3,4,A-B,West\n")
    failures = load("ring.csv", failures__log="log.csv").failures
    assert [failure.nodes for failure in failures] == [("C", "D"), ()]
    with pytest.raises(svne_framework.InputError, match="yet to draw"):
        load("ring.csv", failures__log="log.csv", substrate__domains=2)


def plan(svne, *flags):
    return json.loads(svne("plan", "ring.csv", "--traffic", "traffic.csv", "--json", *flags).stdout)


def test_a_plan_survives_a_domain_once_the_way_around_is_wide_enough(ring, svne):
    found = plan(svne, "--survive", "domain", "--upgrade")
    harm = {entry["name"]: (entry["lost"], entry["stranded"]) for entry in found["failures"]}
    assert harm == {"North": (2, 0), "West": (0, 6), "East": (0, 6)}
    assert found["upgrade"]["survives"]
    assert {entry["kind"] for entry in plan(svne)["failures"]} == {"link"}


@pytest.mark.parametrize(
    "way", ["--protection restore", "--protection dedicated", "--routing igp --metric hops"]
)
def test_every_report_takes_a_failed_domain(ring, svne, way):
    outputs = ("-o", "up.csv", "--html", "page.html", "--csv", "tables")
    question = ("--traffic", "traffic.csv", "--survive", "domain", "--upgrade", *way.split())
    assert "North" in svne("plan", "ring.csv", *question, *outputs).stdout
    assert domains_of("up.csv") == DOMAINS


def test_a_domain_can_be_down(ring, svne):
    assert plan(svne, "--down", "domain:North")["intact"]["lost"] == 2
    assert plan(svne, "--down", "north")["intact"]["lost"] == 2


def test_stress_tries_each_domain(ring, svne):
    question = ("stress", "ring.csv", "--traffic", "traffic.csv", "--each", "domain")
    found = json.loads(svne(*question, "--json").stdout)
    assert {entry["domain"] for entry in found["domains"]} == DOMAINS.keys()
    (ring / "ring.nodes.csv").unlink()
    assert "it has no domains" in svne(*question, status=2).output


class Counting(svne_framework.RecoveryPolicy):
    """Counts the failures."""

    name = "counting"

    def recover(self, event, view, paths):
        return {}

    def report(self):
        return {"calls": np.int64(3), "by_domain": {"[b]D1": {"revenue": 1.5}}}


class Logging(Counting):
    """Has a `report` that means something else."""

    name = "logging"

    def report(self, message):
        raise AssertionError(message)


def run_with(recovery):
    return svne_framework.run(
        None, policy=f"greedy+hybrid+{recovery.name}", plugins=[recovery], settings=FEW_REQUESTS
    )


def test_a_strategy_reports_figures_of_its_own(capsys):
    result = run_with(Counting)
    figures = {"calls": 3, "by_domain": {"[b]D1": {"revenue": 1.5}}}
    assert json.loads(json.dumps(result.to_dict()))["reports"] == {"counting": figures}
    show(*run_report(result, "test"))
    printed = capsys.readouterr().out
    assert "counting: by domain" in printed
    assert "[b]D1" in printed
    assert "reports" not in run_with(Logging).to_dict()
