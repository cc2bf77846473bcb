"""Tests of `svne layer`, against cases worked by hand and against runs of the lower layer."""

import json
import runpy
from pathlib import Path

import pytest
from msgspec.structs import replace

import svne_framework as framework
from svne_framework import (
    Failure,
    GroupDetails,
    InputError,
    Request,
    Substrate,
    SubstrateLink,
    SubstrateNode,
    VirtualLink,
    VirtualNode,
    Workload,
)
from svne_layers import layer

PLAIN = "first-fit+shortest-path"
EXPERIMENT = Path(__file__).parents[3] / "examples" / "layers" / "protection.py"


def pinned(name, hosts, links, bandwidth):
    nodes = [VirtualNode(node, 4, candidates=(host,)) for node, host in hosts.items()]
    links = [VirtualLink(source, target, bandwidth) for source, target in links]
    return Request(name, 0, 100, tuple(nodes), tuple(links))


def ring(*failures, bandwidth=10):
    """A ring A to E, on which x–y takes A–B, and x–z takes A–B–C."""
    sites = [SubstrateNode(name, 10, (x, 0)) for x, name in enumerate("ABCDE")]
    links = [
        SubstrateLink(ends[0], ends[1], 100, delay, id=ends, mtbf=1000 * delay, mttr=2)
        for delay, ends in enumerate(["AB", "BC", "CD", "DE", "EA"], start=1)
    ]
    substrate = Substrate(tuple(sites), tuple(links), groups={"duct": ("BC", "DE")})
    request = pinned("net", {"x": "A", "y": "B", "z": "C"}, ["xy", "xz"], bandwidth)
    return Workload(substrate, (request,), failures)


def test_sites_circuits_and_groups_by_hand():
    upper = layer(ring(), PLAIN).workload.substrate
    assert upper.nodes == tuple(SubstrateNode(name, 4, (x, 0)) for x, name in enumerate("xyz"))
    assert upper.links == (
        SubstrateLink("x", "y", 10, 1, id="x-y"),
        SubstrateLink("x", "z", 10, 3, id="x-z"),
    )
    assert upper.groups == {
        "link A–B": ("x-y", "x-z"),
        "link B–C": ("x-z",),
        "site A": ("x-y", "x-z"),
        "site B": ("x-y", "x-z"),
        "site C": ("x-z",),
        "group duct": ("x-z",),
    }
    assert upper.group_details["site B"] == GroupDetails(("y",))
    assert upper.group_details["link B–C"] == GroupDetails((), 2000, 2)


def test_protection_below_hides_all_but_the_second_cut():
    lower = ring(Failure(10, 10, ("BC",)), Failure(15, 20, ("DE",)))
    upper = layer(lower, "first-fit+shared", each=["link", "group"]).workload
    assert upper.substrate.groups == {"group duct": ("x-z",)}
    assert upper.failures == (Failure(15, 5, ("x-z",)),)


def test_overlapping_failures_last_as_long_as_they_are_felt():
    lower = ring(
        Failure(10, 10, ("BC",)),
        Failure(15, 10, ("AB",)),
        Failure(30, 5, ("DE",)),
        Failure(40, 2, nodes=("C",)),
    )
    assert layer(lower, PLAIN).workload.failures == (
        Failure(10, 15, ("x-z",)),
        Failure(15, 10, ("x-y",)),
        Failure(40, 2, ("x-z",), ("z",)),
    )


def test_an_eviction_lasts_to_the_end():
    upper = layer(ring(Failure(10, 1, nodes=("A",))), "first-fit+blind").workload
    assert upper.failures == (Failure(10, 90, ("x-y", "x-z"), ("x", "y", "z")),)


def test_the_flows_of_a_split_link_fail_apart():
    lower = replace(ring(), requests=(pinned("net", {"x": "A", "y": "B"}, ["xy"], 150),))
    upper = layer(lower, "first-fit+hybrid+none", alpha=1, each="link").workload.substrate
    circuits = {link.id: (link.bandwidth, link.delay) for link in upper.links}
    assert [circuits[name] for name in upper.groups["link A–B"]] == [(100, 1)]
    assert [circuits[name] for name in upper.groups["link C–D"]] == [(50, 14)]


@pytest.mark.parametrize("policy", [PLAIN, "greedy+hybrid", "compact+adaptive", "greedy+proactive"])
def test_each_group_is_what_a_run_with_that_failure_loses(policy):
    settings = {"substrate.nodes": 8, "requests.count": 1, "requests.nodes": 4}
    settings |= {"requests.max_distance": 100, "requests.bandwidth": [2, 6]}
    drawn = framework.load(seed=1, settings=settings)
    request = replace(drawn.requests[0], arrival=0, lifetime=10)
    lower = Workload(drawn.substrate, (request,))
    upper = layer(lower, policy).workload.substrate
    bandwidth = {link.id: link.bandwidth for link in upper.links}
    assert sum(bandwidth.values()) == pytest.approx(request.bandwidth)
    failures = {f"site {site.id}": Failure(1, 5, (), (site.id,)) for site in lower.substrate.nodes}
    for link in lower.substrate.links:
        failures[f"link {link.source}–{link.target}"] = Failure(1, 5, ((link.source, link.target),))
    assert set(upper.groups) <= set(failures)
    for name, failure in failures.items():
        availability = framework.run(replace(lower, failures=(failure,)), policy).availability
        lost = 2 * (1 - availability) * request.bandwidth
        in_group = sum(bandwidth[circuit] for circuit in upper.groups.get(name, ()))
        assert in_group == pytest.approx(lost, abs=1e-6), name


def test_two_levels():
    middle = layer(ring(Failure(10, 5, ("BC",))), PLAIN).workload
    request = pinned("top", {"p": "y", "q": "z"}, ["pq"], 3)
    top = layer(replace(middle, requests=(request,)), PLAIN).workload
    assert top.substrate.links == (SubstrateLink("p", "q", 3, 4, id="p-q"),)
    assert top.substrate.group_details["group link B–C"].mtbf == 2000
    assert top.substrate.group_details["group site C"].nodes == ("q",)
    assert top.failures == (Failure(10, 5, ("p-q",)),)


def test_drawn_requests_keep_the_failures_and_prices(svne):
    lower = replace(ring(Failure(10, 5, ("BC",))), economics=framework.Economics(cpu_price=7))
    framework.save(lower, "lower.json")
    answer = json.loads(svne("layer", "lower.json", "-p", PLAIN, "-o", "up.json", "--json").stdout)
    assert answer["hosts"] == {"x": "A", "y": "B", "z": "C"}
    assert (answer["tried"], len(answer["groups"]), answer["failures"]) == (11, 6, 1)
    assert framework.load("up.json").requests == ()
    drawn = framework.load("up.json", settings={"requests.count": 5, "requests.nodes": 2})
    assert len(drawn.requests) == 5
    assert drawn.failures == (Failure(10, 5, ("x-z",)),)
    assert drawn.economics.cpu_price == 7


def test_bad_input(svne):
    lower = ring()
    two = replace(lower, requests=(*lower.requests, replace(lower.requests[0], id="other")))
    assert layer(two, PLAIN, request="other").request == "other"
    with pytest.raises(InputError, match="2 requests; choose one with --request"):
        layer(two, PLAIN)
    with pytest.raises(InputError, match="no request 'nett'"):
        layer(lower, PLAIN, request="nett")
    with pytest.raises(InputError, match="refuses the request 'net'"):
        layer(ring(bandwidth=500), PLAIN)
    framework.save(lower, "lower.json")
    assert "is an input" in svne("layer", "lower.json", "-o", "lower.json", status=2).output


def test_the_experiment_compares_on_equal_terms():
    figures = runpy.run_path(str(EXPERIMENT))["measure"](seed=0, horizon=100.0)
    assert figures["light", "above"].fibre == figures["light", "neither"].fibre
    assert figures["light", "below"].fibre > figures["light", "neither"].fibre
    assert figures["light", "below"].unavailable <= figures["light", "neither"].unavailable


def test_a_virtual_link_inside_a_host_is_a_circuit_that_fails_with_the_host():
    request = pinned("r", {"x": "A", "y": "A", "z": "B"}, ["xy", "yz"], 10)
    lower = replace(ring(), requests=(replace(request, colocate=True),))
    upper = layer(lower, PLAIN).workload.substrate
    assert [(link.id, link.delay) for link in upper.links] == [("x-y", 0), ("y-z", 1)]
    assert (upper.groups["site A"], upper.groups["link A–B"]) == (("x-y", "y-z"), ("y-z",))
