import random
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from support import DIAMOND, network, outage, pinned, random_substrate, seeds, two_on_one_link
from support.replay import traced_run

from svne_adaptive import recovery, restoration, shared_recovery
from svne_adaptive.forecast import RunningRequests
from svne_adaptive.maxflow import max_flow_around
from svne_adaptive.router import Router
from svne_framework import (
    Economics,
    Network,
    Request,
    VirtualLink,
    VirtualNode,
    Workload,
    load,
    run,
)
from svne_framework.toolkit import Advice

ADAPTIVE = "first-fit+adaptive"


@given(seeds)
def test_the_router_s_path_is_as_cheap_as_networkx_s(seed):
    rng = random.Random(seed)
    net = Network(random_substrate(rng, 12, 0.3))
    room = net.bandwidth * [rng.random() for _ in net.ends]
    graph = nx.empty_graph(12)
    crowded = (1 - net.at_nodes(room) / (net.at_nodes(net.bandwidth) + 1e-30)) ** 16
    for (u, v), left, whole in zip(net.ends.tolist(), room, net.bandwidth, strict=True):
        if left >= 5:
            graph.add_edge(
                u, v, weight=1 + 4 * ((1 - left / whole) ** 2 + 2 * crowded[[u, v]].sum())
            )
    for target, cost in nx.single_source_dijkstra_path_length(graph, 0).items():
        if target:
            ((path, _),) = Router(net, room, 4).carry((0, target), 5, None, False)
            assert nx.path_weight(graph, path, "weight") == pytest.approx(cost)


@pytest.mark.parametrize(("splittable", "accepted"), [(True, 1), (False, 0)])
def test_it_splits_only_where_it_may(splittable, accepted):
    request = pinned("r", "AB", 250, splittable=splittable)
    assert traced_run(Workload(DIAMOND, (request,)), ADAPTIVE)[0].accepted == accepted


def test_a_long_way_round_is_refused_only_once_the_network_is_busy():
    line, far = network("AB BC CD DE"), pinned("far", "AE", 20, arrival=1)
    busy = Workload(line, (*(pinned(ends, ends, 70) for ends in ("AB", "BC", "CD")), far))
    assert traced_run(Workload(line, (far,)), ADAPTIVE)[0].accepted == 1
    assert traced_run(busy, ADAPTIVE)[0].rejections == {"wasteful": 1}
    assert traced_run(busy, ADAPTIVE, settings={"adaptive.thrift": 0})[0].accepted == 4


def test_it_restores_beyond_a_backup_quota():
    result, _ = traced_run(two_on_one_link(), ADAPTIVE)
    assert (result.penalty, result.restored_share) == (0, 1)


def test_the_highest_penalty_goes_first_and_the_rest_when_bandwidth_frees_up():
    requests = (pinned("cheap", "AB", 40, penalty=8), pinned("dear", "AB", 30, 0, 14, penalty=90))
    substrate = network("AB AC CB", AC={"bandwidth": 40})
    result, _ = traced_run(Workload(substrate, requests, (outage(10, 20, "AB"),)), ADAPTIVE)
    assert result.penalty == pytest.approx(4 * 8 * 30 / 40)  # until dear leaves, at 14


def test_transit_traffic_goes_around_a_failed_node_and_nothing_migrates():
    workload = Workload(DIAMOND, (pinned("r", "CD", 30),))
    for failure in ("A", "B"):
        result, _ = traced_run(replace(workload, failures=(outage(1, 5, nodes=failure),)), ADAPTIVE)
        assert (result.penalty, result.migrations) == (0, 0)


def movable(candidates, cost=0):
    nodes = (VirtualNode("a", 1, candidates=("A",)), VirtualNode("m", 1, candidates=candidates))
    request = Request("r", 0, 100, nodes, (VirtualLink("a", "m", 8, penalty=2),))
    failures = (outage(50, 10, nodes="B"),)
    return Workload(network("AB AC CD"), (request,), failures, Economics(migration_cost=cost))


def test_only_the_node_on_the_failed_host_moves_and_only_within_its_bounds():
    result, events = traced_run(movable(("B", "D"), cost=7), ADAPTIVE)
    assert events[1]["changes"]["r"]["nodes"] == {"a": "A", "m": "D"}
    assert (result.migrations, result.profit) == (1, 1000 - 7)
    result, _ = traced_run(movable(("B",)), ADAPTIVE)
    assert (result.migrations, result.penalty) == (0, 20)


def test_a_node_returns_from_a_new_host_that_carries_too_little():
    workload = replace(movable(("B", "D")), substrate=network("AB AC CD", CD={"bandwidth": 2}))
    result, _ = traced_run(workload, ADAPTIVE)
    assert (result.migrations, result.penalty) == (2, 10 * 2 * 6 / 8)


def test_it_does_not_pay_more_for_a_move_than_the_move_can_save():
    result, _ = traced_run(movable(("B", "D"), cost=101), ADAPTIVE)
    assert (result.migrations, result.penalty) == (0, 20)


def test_a_link_that_has_no_capacity_is_no_division_by_zero():
    with np.errstate(all="raise"):
        result, _ = traced_run(
            Workload(network("AB", bandwidth=0), (pinned("r", "AB", 1),)), ADAPTIVE
        )
    assert result.rejections == {"bandwidth": 1}


def test_new_paths_in_time_go_before_a_detour_that_is_late():
    slow = {"delay": 50}
    substrate = network("AB BC AD DE EC AF FB", AF=slow)
    workload = Workload(substrate, (pinned("r", "AC", 10, max_delay=5),), (outage(1, 5, "AB"),))
    _, events = traced_run(workload, "first-fit+adaptive")
    (flow,) = events[1]["changes"]["r"]["flows"]
    assert ("".join(flow["path"]), flow.get("detours")) == ("ADEC", None)


@pytest.mark.parametrize(("lifetime", "accepted"), [(2, 3), (1000, 4)])
def test_a_request_is_priced_at_the_load_of_its_whole_stay(lifetime, accepted):
    busy = [pinned(ends, ends, 75, 0, 3) for ends in ("AB", "BC", "CD")]
    far = pinned("far", "AE", 20, 1, lifetime)
    result, _ = traced_run(Workload(network("AB BC CD DE"), (*busy, far)), ADAPTIVE)
    assert result.accepted == accepted


def test_refusing_before_the_search_changes_no_result(monkeypatch):
    compact = pytest.importorskip("svne_compact")
    workload, searches = load(seed=10, settings={"requests.count": 120}), []
    pose = compact.pose
    monkeypatch.setattr(compact, "pose", lambda *args: searches.append(1) or pose(*args))
    screened, fewer = run(workload, "compact+adaptive"), len(searches)
    monkeypatch.setattr(compact, "advice_in", lambda view: Advice())
    searched = run(workload, "compact+adaptive")
    assert (screened.profit, screened.rejections) == (searched.profit, searched.rejections)
    assert fewer < len(searches) - fewer


@given(st.lists(st.lists(st.sampled_from("abcde"), min_size=1, unique=True)))
def test_the_table_of_running_requests_follows_any_comings_and_goings(moments):
    held = {name: SimpleNamespace(request=pinned(name, "AB", ord(name))) for name in "abcde"}
    running, plain = RunningRequests(), SimpleNamespace(resources={})
    for time, names in enumerate(moments):
        for there in (names[:-1], names):  # the last arrives at the same time
            embeddings = {name: held[name] for name in there}
            table = running.update(SimpleNamespace(embeddings=embeddings, network=plain, time=time))
            assert sorted(table[1:2].ravel()) == sorted(map(ord, there))


@pytest.mark.parametrize("policy", ["compact+adaptive", "compact+shared"])
def test_the_recoveries_shortcuts_change_nothing(policy, monkeypatch, tmp_path):
    failures = {"failures.gamma": 1, "failures.node_share": 0.2, "requests.count": 60}
    workload = load("sndlib/germany50", settings=failures)
    assert run(workload, policy, trace=tmp_path / "quick").penalty
    for module in (recovery, shared_recovery):
        monkeypatch.setattr(module, "harm_is_new", lambda *_: False)
    monkeypatch.setattr(restoration.Restorer, "_paths_around", searched_anew)
    run(workload, policy, trace=tmp_path / "plain")
    assert (tmp_path / "quick").read_bytes() == (tmp_path / "plain").read_bytes()


def searched_anew(restorer, link, wanted):
    return max_flow_around(restorer.network, link, restorer.router.room, wanted).path_flows
