"""Amounts that lie many orders of magnitude apart never stop a run, nor loosen its books."""

import random

import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import network, outage, pinned, random_workload, seeds, with_circuits
from support.replay import traced_run

import svne_framework as svne
from svne_framework import Request, VirtualLink, VirtualNode, Workload
from svne_framework.batch.bound import revenue_bound

POLICIES = [
    "greedy+hybrid",
    "dvine+proactive",
    "dvine-lb+blind",
    "rvine+first-path+hybrid",
    "compact+hybrid",
    "noderank+shortest-path+blind",
    "grc+proactive",
    "exact+exact+hybrid",
    "compact+adaptive",
    "dvine-lb+shared",
]
WIDE = [1, 64, 1e3, 1e6, 1e9, 1e10, 4e10], [2, 100, 1e9, 1e10, 4e10, 4e10, 1e11, 1e11]
HUGE = [1, 30, 30, 1e9, 3e17, 1e18], [70, 70, 1e9, 7e17, 1e18, 1e18]


def stretched(seed, demands, capacities):
    """A random workload with these amounts; every other one has parallel circuits."""
    rng, workload = random.Random(seed), random_workload(seed)

    def redrawn(owner, sizes, cpus):
        links = [replace(link, bandwidth=rng.choice(sizes)) for link in owner.links]
        nodes = [replace(n, cpu=rng.choice(cpus)) if rng.random() < 0.2 else n for n in owner.nodes]
        return replace(owner, links=tuple(links), nodes=tuple(nodes))

    workload = replace(
        workload,
        substrate=redrawn(workload.substrate, capacities, capacities[-1:]),
        requests=tuple(redrawn(r, demands, [1, 1, demands[-2]]) for r in workload.requests[:12]),
    )
    return with_circuits(workload, seed, resources=False) if seed % 2 else workload


@pytest.mark.parametrize("amounts", [WIDE, HUGE], ids=["wide", "huge"])
@pytest.mark.parametrize("policy", POLICIES)
@settings(max_examples=6)
@given(seeds)
def test_a_run_ends_and_agrees_with_its_replay(policy, amounts, seed):
    workload = stretched(seed, *amounts)
    result, _ = traced_run(workload, policy)
    assert result.accepted + sum(result.rejections.values()) == len(workload.requests)


@pytest.mark.parametrize("seed", [24, 25, 89])
def test_exact_is_not_misled_by_links_far_narrower_than_every_demand(seed):
    check_exact_against_a_heuristic(replace(stretched(seed, *WIDE), failures=()))


def fork(*demands):
    """Links from A to B, C and so on, with pinned ends."""
    hosts = "ABCD"[: len(demands) + 1]
    nodes = tuple(VirtualNode(host, 1, candidates=(host,)) for host in hosts)
    links = [VirtualLink("A", h, b, penalty=10) for h, b in zip(hosts[1:], demands, strict=True)]
    return Request("r", 0, 100, nodes, tuple(links))


@pytest.mark.parametrize("policy", ["greedy+hybrid", "dvine+blind", "exact+exact"])
@pytest.mark.parametrize(("room", "accepted"), [(0.5, 1), (0.49, 0)])
def test_a_link_of_one_is_met_exactly_beside_a_huge_one(policy, room, accepted):
    narrow = {pair: {"bandwidth": room} for pair in ("AC", "BC")}
    substrate = network("AB AD DB AC BC", bandwidth=3e10, **narrow)
    result, _ = traced_run(Workload(substrate, (fork(4e10, 1),)), policy, alpha=1)
    assert result.accepted == accepted


def test_a_flow_of_one_is_restored_beside_a_huge_one():
    requests = pinned("huge", "AB", 4e10, penalty=10), pinned("small", "AB", 1, penalty=10)
    workload = Workload(network("AB AC CB", bandwidth=1e11), requests, (outage(10, 5, "AB"),))
    # The detour has 2e10: all of the small one, and half of the other for 5 at a rate of 10.
    assert traced_run(workload, "greedy+hybrid")[0].penalty == pytest.approx(25)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_site_out_of_reach_beside_a_huge_link_is_a_refusal(policy):
    substrate = network("AB BC DE", bandwidth=70, BC={"bandwidth": 1e18})
    nodes = tuple(VirtualNode(h, 1, candidates=tuple(h)) for h in ("ABC", "CBA", "D"))
    links = VirtualLink("ABC", "CBA", 5), VirtualLink("ABC", "D", 30)
    assert not svne.run(Workload(substrate, (Request("r", 0, 1, nodes, links),)), policy).accepted


@pytest.mark.parametrize("amounts", [WIDE, HUGE], ids=["wide", "huge"])
@settings(max_examples=3)
@given(seeds)
def test_exact_places_what_a_heuristic_can_and_the_bound_holds(amounts, seed):
    workload = replace(stretched(seed, *amounts), failures=())
    assert svne.run(workload, "compact+hybrid").revenue <= revenue_bound(workload) * (1 + 1e-9)
    check_exact_against_a_heuristic(workload)


def check_exact_against_a_heuristic(workload):
    for request in workload.requests:
        alone = replace(workload, requests=(request,))
        if svne.run(alone, "compact+hybrid", alpha=1).accepted:
            assert svne.run(alone, "exact+exact").accepted
