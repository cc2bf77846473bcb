"""The rules of the model, on cases worked by hand, with the built-in strategies."""

import pytest
from hypothesis import given
from support import DIAMOND, network, outage, pinned, random_workload, seeds, two_on_one_link
from support.replay import traced_run

import svne_framework as svne
from svne_framework import Request, Substrate, SubstrateNode, VirtualNode, Workload

PLAIN = "first-fit+shortest-path"


def test_an_unprotected_failure_costs_each_link_its_whole_penalty():
    result, _ = traced_run(two_on_one_link(), PLAIN)
    assert (result.revenue, result.penalty, result.profit) == (9000, 5 * 25, 8875)
    assert (result.hit_bandwidth, result.restored_share) == (70, 0)
    assert result.availability == pytest.approx(1 - 5 * 70 / 7000)
    assert result.link_utilisation == pytest.approx(70 * 100 / (500 * 101))
    assert result.cpu_utilisation == pytest.approx(20 * 100 / (400 * 101))


def test_overlapping_failures_of_one_link_end_with_the_last():
    result, _ = traced_run(two_on_one_link(outage(10, 5, "AB"), outage(12, 8, "BA")), PLAIN)
    assert result.penalty == 10 * 25


def test_prices_classes_and_scale_multiply():
    request = pinned("r", "AB", 40, penalty=10, service_class="gold")
    money = svne.Economics(2, 3, penalty_scale=7, service_classes={"gold": 4})
    result, _ = traced_run(Workload(DIAMOND, (request,), (outage(98, 50, "AB"),), money), PLAIN)
    assert (result.revenue, result.penalty) == (100 * (2 * 40 + 3 * 10), 2 * 7 * 4 * 10)


def test_order_at_equal_times():
    requests = (
        pinned("late", "AB", 100, 10, 0),
        pinned("early", "AB", 100, 0, 10),
        pinned("last", "AB", 100, 10),
    )
    failures = (outage(10, 1, "AC"), outage(5, 5, "AB"))
    result, events = traced_run(Workload(network("AB AC"), requests, failures), PLAIN)
    at_ten = [(e["event"], e.get("request", e.get("failure"))) for e in events if e["time"] == 10]
    assert at_ten == [
        ("repair", 1),
        ("departure", "early"),
        ("failure", 0),
        ("arrival", "late"),
        ("departure", "late"),
        ("arrival", "last"),
    ]
    assert result.accepted == 3


@pytest.mark.parametrize(("own", "run", "accepted"), [(None, 0.5, 0), (0.6, 0.5, 1), (0.5, 1, 0)])
def test_a_link_s_own_alpha_beats_the_run_s(own, run, accepted):
    workload = Workload(network("AB", AB={"alpha": own}), (pinned("r", "AB", 60),))
    assert traced_run(workload, PLAIN, alpha=run)[0].accepted == accepted


@pytest.mark.parametrize("link_embedder", ["shortest-path", "first-path"])
def test_a_delay_bound_takes_the_longer_but_faster_path(link_embedder):
    substrate = network("AB AC CB", AB={"delay": 9}, AC={"delay": 1}, CB={"delay": 2})
    requests = (pinned("fits", "AB", 1, max_delay=3), pinned("not", "AB", 1, max_delay=2.9))
    result, events = traced_run(Workload(substrate, requests), f"first-fit+{link_embedder}")
    assert result.accepted == 1
    assert events[0]["changes"]["fits"]["flows"][0]["path"] == ["A", "C", "B"]


def test_geographic_bounds_are_great_circle_kilometres():
    paris, london = (2.35, 48.86), (-0.13, 51.51)  # 344 km apart
    substrate = Substrate(
        (SubstrateNode("nowhere", 9), SubstrateNode("Paris", 9, paris)), (), "geographic"
    )
    requests = [Request(str(km), 0, 1, (VirtualNode("v", 1, london, km),), ()) for km in (340, 348)]
    result, events = traced_run(Workload(substrate, tuple(requests)), PLAIN)
    assert result.rejections == {"location": 1}
    assert events[1]["changes"] == {"348": {"nodes": {"v": "Paris"}, "flows": []}}


def test_rejections_are_counted_by_cause():
    requests = [
        pinned("a", "AB", 101),
        pinned("b", "AB", 1),
        pinned("c", "AB", 1),
        pinned("d", "CB", 0, 200),
    ]
    workload = Workload(network("AB BC", cpu=5), tuple(requests), (outage(150, 99, nodes="C"),))
    assert traced_run(workload, PLAIN)[0].rejections == {"bandwidth": 1, "cpu": 1, "host down": 1}


def test_a_ratio_of_nothing_is_none():
    result = svne.run(Workload(DIAMOND, ()), PLAIN)
    assert (result.acceptance_ratio, result.availability, result.revenue_cost_ratio) == (None,) * 3


@given(seeds)
def test_any_workload_agrees_with_the_replay(seed):
    traced_run(random_workload(seed), PLAIN, alpha=0.9)
