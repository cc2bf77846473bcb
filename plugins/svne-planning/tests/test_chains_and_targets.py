"""Plans for service chains and availability targets, by hand and against brute force."""

import csv
import itertools
import random
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from msgspec.structs import replace
from support import network, pinned, random_substrate, seeds

from svne_framework import Chain, Request, VirtualLink, VirtualNode, Workload, load, save
from svne_planning import plan


def chain_over(hosts, max_delay, bandwidth=10, name="chain"):
    nodes = tuple(VirtualNode(f"v{i}", 0, candidates=(host,)) for i, host in enumerate(hosts))
    ids = tuple(node.id for node in nodes)
    links = tuple(VirtualLink(*pair, bandwidth) for pair in itertools.pairwise(ids))
    return Request(name, 0, 1, nodes, links, colocate=True, chains=(Chain(ids, max_delay),))


def two_triangles(**bandwidths):
    """A–B and B–C take 2 each, and the way around either takes 7."""
    delays = {"AB": 2, "BC": 2, "AX": 3, "XB": 4, "BY": 3, "YC": 4}
    links = {
        name: {"delay": delay, "metric": delay, "bandwidth": bandwidths.get(name, 100)}
        for name, delay in delays.items()
    }
    return network(" ".join(links), **links)


@pytest.mark.parametrize("routing", ["optimal", "igp"])
@pytest.mark.parametrize(("max_delay", "lost"), [(9, 0), (8.9, 10)])
def test_the_hop_that_is_hit_may_take_all_the_slack(routing, max_delay, lost):
    workload = Workload(two_triangles(), (chain_over("ABBC", max_delay),))
    result = plan(workload, routing=routing).to_dict()
    assert len(result["demands"]) == 2  # the link inside B is no demand
    assert result["answers"] == {"fits": "yes", "survives": "no" if lost else "yes"}
    assert [failure["lost"] for failure in result["failures"]] == [lost, lost, 0, 0, 0, 0]


def test_a_loss_that_another_split_might_avoid_is_not_called_proven():
    # Both direct links are too narrow, and only one hop can afford the way around.
    workload = Workload(two_triangles(AB=5, BC=5), (chain_over("ABC", 9),))
    intact = plan(workload).to_dict()["intact"]
    assert intact["carried"] == "not shown"
    assert "chain's delay bound" in intact["gap_cause"]


@given(seeds)
def test_with_ample_capacity_a_failure_is_survived_if_the_fastest_paths_keep_the_bound(seed):
    rng = random.Random(seed)
    substrate = random_substrate(rng, 6, 0.7, unit=100)
    hosts = rng.choices([node.id for node in substrate.nodes], k=4)
    if len(set(hosts)) == 1 or not substrate.links:
        return
    bound = rng.randint(2, 12)
    result = plan(Workload(substrate, (chain_over(hosts, bound, 1),))).to_dict()
    for state in (result["intact"], *result["failures"]):
        graph = nx.empty_graph(node.id for node in substrate.nodes)
        for position, link in enumerate(substrate.links):
            if position not in state["down_links"]:
                graph.add_edge(link.source, link.target, weight=link.delay)
        delays = nx.floyd_warshall(graph)
        fastest = sum(delays[u][v] for u, v in itertools.pairwise(hosts))
        assert state["carried"] == ("yes" if fastest <= bound else "no")


@pytest.mark.parametrize("protection", ["reroute", "restore", "dedicated"])
def test_an_upgrade_keeps_the_bound_and_its_file_keeps_the_chain(svne, protection):
    save(Workload(two_triangles(AX=4), (chain_over("ABBC", 14),)), "w.json")
    arguments = ("--upgrade", "--protection", protection, "-o", "up.json")
    assert "one way for all failures" in " ".join(svne("plan", "w.json", *arguments).stdout.split())
    upgraded = load("up.json")
    assert [link.bandwidth for link in upgraded.substrate.links] == [100, 100, 10, 100, 100, 100]
    assert upgraded.requests[0].chains
    svne("plan", "up.json", "--check")


def test_chains_that_are_not_pinned_get_hosts():
    settings = {"requests.chains": True, "requests.count": 6, "substrate.nodes": 8}
    for policy in (None, "greedy+hybrid"):
        result = plan(load(settings=settings), policy=policy, scale=20).to_dict()
        assert not result["unplaced"]
        assert result["demands"]


def test_requests_that_miss_their_target_are_marked(svne):
    # Each link is down for 1 % of the time, so A–B is up for 1 − 0.01 × (1 − 0.99²) = 99.9801 %.
    rated = {"mtbf": 99, "mttr": 1}
    triangle = network("AB BC AC", AB=rated, BC=rated, AC=rated)
    targets = {"modest": 0.9998, "exact": 0.999801, "strict": 0.99981, "none": None}
    requests = [pinned(name, "AB", 1, availability=share) for name, share in targets.items()]
    workload = Workload(triangle, tuple(replace(request, lifetime=1) for request in requests))
    rows = plan(workload, availability=True).to_dict()["availability"]
    assert [row.get("meets_target") for row in rows] == ["yes", "yes", "no", None]

    save(workload, "w.json")
    shown = svne("plan", "w.json", "--availability", "--top", 1, "--csv", "t", "--html", "p.html")
    text = " ".join(shown.stdout.split())
    assert "Availability targets missed: 1 of 3 (strict)." in text
    assert "99.981 % missed" in text
    assert "99.981 % missed" in Path("p.html").read_text()
    table = csv.DictReader(Path("t/availability.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["meets its target"] for row in table] == ["yes", "yes", "no", ""]

    few_states = plan(workload, availability=True, states=2).to_dict()["availability"]
    assert few_states[2]["meets_target"] == "not shown"
