"""Embedders weigh further node resources, whatever their unit."""

import pytest
from msgspec.structs import replace
from support import network, pinned, random_workload, with_circuits

import svne_framework as svne
from svne_compact import Compact
from svne_dvine import DVine, DVineLoadBalancing, RVine
from svne_exact import Exact
from svne_framework import Request, VirtualLink, VirtualNode, Workload
from svne_framework.testing import situation
from svne_greedy import Greedy
from svne_ranking import GRC, NRM, NodeRank

EMBEDDERS = [Greedy, GRC, NodeRank, NRM, DVine, DVineLoadBalancing, RVine, Compact, Exact]


def with_ram(substrate, **amounts):
    nodes = [replace(n, resources={"ram": amounts[n.id]}) for n in substrate.nodes]
    return replace(substrate, nodes=tuple(nodes))


@pytest.mark.parametrize("embedder", EMBEDDERS)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize(("rich", "poor"), ["BC", "CB"])
def test_only_the_second_resource_tells_two_hosts_apart(embedder, unit, rich, poor):
    substrate = with_ram(network("AB AC"), A=50 * unit, **{rich: 90 * unit, poor: 20 * unit})
    nodes = (
        VirtualNode("x", 5, candidates=("A",)),
        VirtualNode("y", 5, candidates=("B", "C"), resources={"ram": 10 * unit}),
    )
    request = Request("r", 0, 1, nodes, (VirtualLink("x", "y", 10),))
    hosts = []

    class Watched(embedder):
        name = "watched"

        def place(self, request, view):
            for placement in super().place(request, view):
                hosts.append(view.network.ids[placement[1]])
                yield placement

    workload = Workload(substrate, (request,))
    assert svne.run(workload, "watched+shortest-path", plugins=[Watched]).accepted == 1
    assert hosts[0] == rich


@pytest.mark.parametrize("policy", ["greedy+hybrid", "grc+shared", "compact+adaptive"])
@pytest.mark.parametrize("seed", range(3))
def test_a_resource_s_unit_changes_nothing(policy, seed):
    def scaled(owner):
        nodes = [replace(n, resources={"ram": 1024 * n.resources["ram"]}) for n in owner.nodes]
        return replace(owner, nodes=tuple(nodes))

    workload = with_circuits(random_workload(seed), seed)
    other = replace(
        workload,
        substrate=scaled(workload.substrate),
        requests=tuple(map(scaled, workload.requests)),
        economics=replace(workload.economics, resource_prices={"ram": 0.5 / 1024}),
    )
    assert svne.run(other, policy).profit == pytest.approx(svne.run(workload, policy).profit)


@pytest.mark.parametrize(("ram", "accepted"), [(100, 1), (1000, 2)])
def test_adaptive_refuses_to_waste_a_scarce_resource(ram, accepted):
    def needing(request, amount):
        nodes = [replace(node, resources={"ram": amount}) for node in request.nodes]
        return replace(request, nodes=tuple(nodes))

    # The second takes little of the links, and all the RAM that the first leaves of 100.
    requests = needing(pinned("r1", "AB", 900), 90), needing(pinned("r2", "AB", 1, 1, 1), 10)
    substrate = with_ram(network("AB", bandwidth=1000), A=ram, B=ram)
    assert svne.run(Workload(substrate, requests), "greedy+adaptive").accepted == accepted


def test_compact_does_not_search_where_there_is_no_choice(monkeypatch):
    monkeypatch.delattr("svne_compact.pose")
    view, _ = situation(Workload(network("AB BC"), ()))
    assert list(Compact().place(pinned("r", "CA", 1), view)) == [(2, 0)]
