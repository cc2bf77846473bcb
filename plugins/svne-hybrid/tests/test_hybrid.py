"""Cases worked by hand, and both LPs against arc formulations, which range over all paths."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog
from support import (
    DIAMOND,
    network,
    outage,
    pinned,
    random_request,
    random_substrate,
    seeds,
    two_on_one_link,
)
from support.replay import traced_run

import svne_framework as svne
from svne_framework import Workload
from svne_framework.testing import situation
from svne_hybrid import HybridEmbedder
from svne_hybrid.bdo import Cut, HitFlow, hybrid_lp_bdo

HYBRID = "first-fit+hybrid"
ALL_PATHS = {"k-shortest.k": 1000}


def test_the_dearer_request_is_restored_first():
    result, events = traced_run(two_on_one_link(), HYBRID)
    assert (result.penalty, result.profit) == (37.5, 8962.5)
    assert result.restored_share == pytest.approx(40 / 70)
    assert result.backup_usage == pytest.approx(2 * 40 * 5 / (500 * 101))
    assert "detours" not in str(events[3])  # given back at the repair


def test_a_failure_that_hits_a_detour_in_use():
    workload = Workload(
        DIAMOND, (pinned("r", "AB", 15, penalty=3),), (outage(10, 10, "AB"), outage(12, 2, "AC"))
    )
    result, events = traced_run(workload, HYBRID)
    assert result.penalty == 0
    paths = [event["changes"]["r"]["flows"][0]["detours"][0]["path"] for event in events[1:3]]
    assert paths == [["A", "C", "B"], ["A", "D", "B"]]


def test_a_flow_across_two_down_links_needs_both_detours():
    substrate = network("AB BC AD DB BE EC", BE={"bandwidth": 50})
    workload = Workload(substrate, (pinned("r", "AC", 20, penalty=2),), (outage(10, 5, "AB BC"),))
    result, events = traced_run(workload, HYBRID)
    assert result.penalty == pytest.approx(5 * 2 * 10 / 20)
    detours = events[1]["changes"]["r"]["flows"][0]["detours"]
    assert [detour["bandwidth"] for detour in detours] == pytest.approx([10, 10])


def test_a_bridge_has_no_detour():
    workload = Workload(
        network("AB BC"), (pinned("r", "AC", 10, penalty=4),), (outage(1, 5, "BC"),)
    )
    assert traced_run(workload, HYBRID)[0].penalty == 20


def test_a_request_that_leaves_while_detoured_frees_its_detours():
    requests = (pinned("short", "AB", 40, lifetime=12), pinned("long", "AC", 20, penalty=9))
    workload = Workload(DIAMOND, requests, (outage(10, 50, "AB"), outage(20, 5, "AC")))
    assert traced_run(workload, HYBRID)[0].penalty == 0  # A–D–B–C needs the quota that `short` held


def test_only_a_splittable_request_may_exceed_one_path():
    requests = (pinned("whole", "AB", 100, splittable=False), pinned("split", "AB", 100))
    result, events = traced_run(Workload(DIAMOND, requests), HYBRID)
    assert result.rejections == {"bandwidth": 1}
    assert [flow["bandwidth"] for flow in events[1]["changes"]["split"]["flows"]] == [80, 20]


def test_the_balance_option_avoids_a_busy_link():
    requests = (pinned("first", "AB", 60), pinned("second", "AB", 10, 1))
    _, events = traced_run(Workload(DIAMOND, requests), HYBRID, settings={"hybrid.balance": 5})
    assert len(events[1]["changes"]["second"]["flows"][0]["path"]) == 3


def arc_matrices(net, pairs):
    """For commodities over both directions of every link: net outflows, and link loads."""
    links, incidence = len(net.ends), np.zeros((len(net.ids), len(net.ends)))
    incidence[net.ends[:, 0], range(links)], incidence[net.ends[:, 1], range(links)] = 1, -1
    outflow = np.kron(np.eye(len(pairs)), np.hstack([incidence, -incidence]))
    supply = np.zeros((len(outflow), len(pairs)))
    for k, (source, target) in enumerate(pairs):
        supply[k * len(net.ids) + source, k], supply[k * len(net.ids) + target, k] = 1, -1
    return outflow, supply, np.tile(np.eye(links), 2 * len(pairs))


@settings(max_examples=settings.default.max_examples * 2)
@given(seeds)
def test_hybrid_lp_le_is_optimal_over_all_paths(seed):
    rng = random.Random(seed)
    substrate = random_substrate(rng, 6, 0.7)
    view, paths = situation(
        Workload(substrate, ()), alpha=rng.choice([0.3, 0.6]), settings=ALL_PATHS
    )
    request = random_request(rng, substrate, most=6, plain=True)
    hosts = tuple(range(len(request.nodes)))
    if not (request.links and substrate.links):
        return
    outflow, supply, load = arc_matrices(view.network, request.ends(hosts))
    demands = [link.bandwidth for link in request.links]
    best = linprog(load.sum(axis=0), load, view.primary_room, outflow, supply @ demands)
    if best.success:
        flows = HybridEmbedder().route(request, hosts, view, paths)
        assert sum(f.bandwidth * (len(f.path) - 1) for f in flows) == pytest.approx(best.fun)
    else:
        with pytest.raises(svne.Rejection):
            HybridEmbedder().route(request, hosts, view, paths)


@settings(max_examples=settings.default.max_examples * 2)
@given(seeds)
def test_hybrid_lp_bdo_is_optimal_over_all_paths(seed):
    rng = random.Random(seed)
    view, paths = situation(Workload(random_substrate(rng, 6, 0.8), ()), settings=ALL_PATHS)
    net, room = view.network, view.network.bandwidth * 0.3
    down = rng.sample(range(len(room)), 2)
    room[down] = 0
    flows = [
        HitFlow(
            rng.choice([1, rng.uniform(0.1, 5)]),
            rng.uniform(1, 25),
            [Cut(link, 0, paths.around(link)) for link in down[: rng.choice([1, 1, 2])]],
        )
        for _ in range(rng.randint(1, 4))
    ]
    cuts = [(f, cut.link) for f, flow in enumerate(flows) for cut in flow.cuts]
    outflow, supply, load = arc_matrices(net, [net.ends[link] for _, link in cuts])
    restored = supply @ [[f == owner for f in range(len(flows))] for owner, _ in cuts]
    arcs, none = [0] * load.shape[1], np.zeros((len(load), len(flows)))
    loss = [*arcs, *(-flow.worth for flow in flows)]
    rest = (
        np.hstack([outflow, -restored]),
        np.zeros(len(outflow)),
        [(0, None)] * len(arcs) + [(0, f.wanted) for f in flows],
    )
    best = linprog(loss, np.hstack([load, none]), room, *rest)
    shortest = linprog(
        [1] * len(arcs) + [0] * len(flows),
        [*np.hstack([load, none]), loss],
        [*room, best.fun + 1e-9],
        *rest,
    )

    found = hybrid_lp_bdo(net, flows, room)
    carried = [
        min(sum(d.bandwidth for d in own if d.around == cut.link) for cut in flow.cuts)
        for flow, own in zip(flows, found, strict=True)
    ]
    assert np.dot(carried, [flow.worth for flow in flows]) == pytest.approx(-best.fun, abs=1e-6)
    used = sum(d.bandwidth * (len(d.path) - 1) for own in found for d in own)
    assert used == pytest.approx(shortest.fun, abs=1e-4)
