import random

import networkx as nx
import pytest
from hypothesis import assume, given
from msgspec.structs import replace
from support import (
    network,
    outage,
    pinned,
    random_substrate,
    random_workload,
    seeds,
    with_chains,
    with_circuits,
)
from support.replay import traced_run

import svne_framework as svne
from svne_adaptive import SharedEmbedder
from svne_adaptive.maxflow import max_flow_around
from svne_framework import Failure, GroupDetails, Network, Workload

SHARED = "first-fit+shared"


@given(seeds)
def test_the_flow_around_a_link_is_networkx_s_maximum(seed):
    rng = random.Random(seed)
    net = Network(random_substrate(rng, 10, 0.45))
    room = [rng.choice([0, 1, 1, 2, 5 * rng.random()]) for _ in net.ends]
    for link, ends in enumerate(net.ends.tolist()):
        graph = nx.empty_graph(10)
        graph.add_edges_from(
            (*e, {"capacity": c}) for e, c in zip(net.ends.tolist(), room, strict=True)
        )
        graph.remove_edge(*ends)
        shares, cut, _ = max_flow_around(net, link, room, 100)
        most = pytest.approx(nx.maximum_flow_value(graph, *ends))
        assert sum(width for _, width in shares) == most
        assert sum(room[other] for other in cut if other != link) == most
        for other, limit in enumerate(room):
            assert sum(w for path, w in shares if other in net.links_of(path)) <= limit + 1e-9


@given(seeds)
def test_every_link_may_fail_at_any_moment(seed):
    workload, rng = replace(random_workload(seed), failures=()), random.Random(seed)
    workload = with_circuits(workload, seed) if seed % 2 else workload
    names = [link.id or (link.source, link.target) for link in workload.substrate.links]
    names = rng.sample(names * 3, 3 * len(names))
    slot = 60 / (len(names) or 1)
    failures = [Failure(i * slot, slot * rng.uniform(0.1, 0.9), (n,)) for i, n in enumerate(names)]
    result, events = traced_run(replace(workload, failures=tuple(failures)), SHARED)
    assert result.penalty == 0
    assert result.availability in (None, 1)
    # The replay holds flows to their delay bounds and to one path, but lets detours off.
    requests = {request.id: request for request in workload.requests}
    for name, allocation in (change for event in events for change in event["changes"].items()):
        for flow in allocation["flows"]:
            free = (
                requests[name].splittable and requests[name].links[flow["link"]].max_delay is None
            )
            assert free or "detours" not in flow


@pytest.mark.parametrize(
    ("slow", "kind", "accepted"),
    [(4, {"max_delay": 9}, 1), (5, {"max_delay": 9}, 0), (0, {"splittable": False}, 0), (0, {}, 1)],
)
def test_only_what_can_be_restored_in_time_and_whole_is_admitted(slow, kind, accepted):
    way = {"bandwidth": 25, "delay": slow}
    diamond = network("AB AC CB AD DB", AC=way, CB=way, AD=way, DB=way)
    workload = Workload(diamond, (pinned("r", "AB", 40, **kind),), (outage(1, 5, "AB"),))
    result, _ = traced_run(workload, SHARED)
    assert (result.accepted, result.penalty) == (accepted, 0)


def test_a_flow_is_restored_from_end_to_end_where_no_detour_fits():
    # Around B–C, a detour would double back over A–B and C–D, which the flow itself fills.
    ring = network("AB BC CD DE EF FG GA")
    workload = Workload(ring, (pinned("r", "AD", 100),), (outage(1, 5, "BC"), outage(9, 5, "FG")))
    result, events = traced_run(workload, SHARED)
    paths = ["".join(e["changes"]["r"]["flows"][0]["path"]) for e in events if e["changes"]]
    assert (result.penalty, paths) == (0, ["ABCD", "AGFED", "ABCD"])


@pytest.mark.parametrize("seed", range(3))
def test_no_penalty_while_links_fail_in_turn_under_load(seed):
    settings = {"substrate.nodes": 12, "requests.nodes": [2, 5], "requests.count": 150}
    workload, rng = svne.load(seed=seed, settings=settings), random.Random(seed)
    links = workload.substrate.links * 2
    slot = workload.requests[-1].arrival / len(links)
    failures = tuple(
        Failure((turn + rng.random() / 2) * slot, slot / 2, ((link.source, link.target),))
        for turn, link in enumerate(rng.sample(links, len(links)))
    )
    result, _ = traced_run(replace(workload, failures=failures), SHARED)
    assert result.rejections["unprotected"]
    assert result.hit_bandwidth > 100
    assert (result.penalty, result.availability) == (0, 1)


def test_failures_that_do_not_happen_together_share_their_spare():
    # On a ring of 100s, each link's 50 goes around over the 50 that the others leave.
    ring = network("AB BC CD DA")
    requests = [pinned(ends, ends, 50) for ends in ("AB", "BC", "CD", "DA")]
    result, _ = traced_run(Workload(ring, (*requests, pinned("more", "AB", 1))), SHARED)
    assert (result.accepted, result.rejections) == (4, {"unprotected": 1})


@pytest.mark.parametrize(("bridges", "accepted", "penalty"), [("refuse", 0, 0), ("expose", 1, 5)])
def test_a_bridge(bridges, accepted, penalty):
    failures = (outage(1, 5, "CD"), outage(10, 7, "AC"))
    workload = Workload(network("AB BC AC CD"), (pinned("r", "AD", 10),), failures)
    result, _ = traced_run(workload, SHARED, settings={"shared.bridges": bridges})
    assert (result.accepted, result.penalty) == (accepted, penalty)


@pytest.mark.parametrize(
    ("against", "chains"),
    [("group", 0), ("node", 0), ("link,group,node", 0), ("link", 1), ("link,group,node", 1)],
)
@given(seeds)
def test_every_link_group_and_node_may_fail_at_any_moment(against, chains, seed):
    workload, rng = with_circuits(random_workload(seed), seed), random.Random(seed)
    workload = with_chains(workload, seed) if chains else workload
    substrate, kinds = workload.substrate, against.split(",")
    assume(substrate.links)
    power = {"duct 0": GroupDetails(tuple(node.id for node in substrate.nodes[: seed % 3]))}
    workload = replace(workload, substrate=replace(substrate, group_details=power), failures=())
    risks = [((link.id,), ()) for link in substrate.links if "link" in kinds]
    risks += [((), (node.id,)) for node in substrate.nodes if "node" in kinds]
    risks += [
        (g.links, g.nodes) for g in Network(workload.substrate).groups.values() if "group" in kinds
    ]
    slot = 60 / (2 * len(risks))
    failures = [
        Failure(turn * slot, slot * rng.uniform(0.1, 0.9), *risk)
        for turn, risk in enumerate(rng.sample(risks * 2, 2 * len(risks)))
    ]
    settings = {"shared.against": against}
    result, _ = traced_run(replace(workload, failures=tuple(failures)), SHARED, settings=settings)
    assert result.penalty == 0
    assert result.availability in (None, 1)
    tried = svne.stress(workload, SHARED, at=rng.uniform(0, 45), each=kinds, settings=settings)
    assert tried.to_dict()["harmless"]


@pytest.mark.parametrize(("max_delay", "accepted"), [(9, 1), (8.9, 0)])
def test_each_failure_may_take_all_the_slack_of_a_chain(max_delay, accepted):
    # A–B and B–C take 2 each, and the way around either takes 7.
    delays = {"AB": 2, "BC": 2, "AX": 3, "XB": 4, "BY": 3, "YC": 4}
    triangles = network(" ".join(delays), **{name: {"delay": delays[name]} for name in delays})
    nodes = tuple(svne.VirtualNode(host, 1, candidates=(host,)) for host in "ABC")
    links = (svne.VirtualLink("A", "B", 10), svne.VirtualLink("B", "C", 10))
    request = svne.Request(
        "r", 0, 100, nodes, links, chains=(svne.Chain(("A", "B", "C"), max_delay),)
    )
    workload = Workload(triangles, (request,), (outage(1, 5, "AB"), outage(10, 5, "BC")))
    result, _ = traced_run(workload, SHARED)
    assert (result.accepted, result.penalty) == (accepted, 0)


def test_a_subclass_with_its_own_routing_sees_the_chain_s_bound_split():
    class Own(SharedEmbedder):
        name = "own"

        def route(self, request, hosts, view, paths):
            assert not request.chains
            return super().route(request, hosts, view, paths)

    result, _ = traced_run(with_chains(random_workload(4), 4), ("first-fit", Own))
    assert result.accepted


def lone(name, cpu, *hosts):
    return svne.Request(name, 0, 100, (svne.VirtualNode("v", cpu, candidates=hosts),), ())


def test_one_backup_host_serves_hosts_that_do_not_fail_together():
    requests = lone("r", 80, "A", "C"), lone("s", 80, "B", "C"), lone("t", 30, "C", "D")
    failures = outage(1, 5, nodes="A"), outage(10, 5, nodes="B")
    workload = Workload(network("AB BC CD DA"), requests, failures)
    result, events = traced_run(workload, SHARED, settings={"shared.against": "node"})
    assert (result.accepted, result.rejections, result.migrations) == (2, {"no refuge": 1}, 4)
    hosts = [own["nodes"]["v"] for event in events[3:7] for own in event["changes"].values()]
    assert hosts == ["C", "A", "C", "B"]


def test_what_cannot_be_protected_is_refused_or_named(caplog):
    ends = (
        svne.VirtualNode("x", 1, candidates=("A", "B")),
        svne.VirtualNode("y", 1, candidates=("D", "E")),
    )
    across = svne.Request("across", 0, 100, ends, (svne.VirtualLink("x", "y", 5),))
    workload = Workload(network("AB BC AC CD DE CE"), (lone("fixed", 1, "A"), across))
    settings = {"shared.against": "link, node"}
    assert svne.run(workload, SHARED, settings=settings).rejections == {"pinned": 1, "cut node": 1}
    assert svne.run(workload, SHARED, settings=settings | {"shared.expose": True}).accepted == 2
    assert [m.split()[2] + m[-7:] for m in caplog.messages] == [
        "'fixed', node A",
        "'across', node C",
    ]
    with pytest.raises(svne.InputError, match="against: expected a list of link, group and node"):
        svne.run(workload, SHARED, settings={"shared.against": "duct"})
