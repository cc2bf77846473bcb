import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from support import DIAMOND, network, outage, pinned, random_workload, with_circuits
from support.replay import traced_run

from svne_framework import Failure, Workload, run
from svne_protection import PooledRecovery

SIMPLE, POOLED = BOTH = ("first-fit+simple", "first-fit+pooled")
TRIANGLE = network("AB AC CB")


@pytest.mark.parametrize(
    ("splittable", "widths"), [(True, [30, 30, 30]), (False, [60, 60])], ids=["split", "whole"]
)
def test_simple_takes_the_k_that_books_least(splittable, widths):
    # Three paths book 30 × (1 + 2 + 2) = 150, and two book 60 × (1 + 2) = 180.
    request = pinned("r", "AB", 60, splittable=splittable)
    result, events = traced_run(Workload(DIAMOND, (request,), (outage(5, 5, "AB"),)), SIMPLE)
    assert [flow["bandwidth"] for flow in events[0]["changes"]["r"]["flows"]] == widths
    assert (result.hit_bandwidth, result.penalty) == (widths[0], 0)


def test_simple_leaves_out_a_long_third_path():
    # Three paths would book 5 × (1 + 2 + 4) = 35, and two book 10 × (1 + 2) = 30.
    workload = Workload(network("AB AC CB AD DE EF FB"), (pinned("r", "AB", 10),))
    assert len(traced_run(workload, SIMPLE)[1][0]["changes"]["r"]["flows"]) == 2


def test_simple_avoids_a_shortest_path_that_cuts_off_the_standby():
    trap = network("AB BC CD AE EF FC BG GH HD")
    assert run(Workload(trap, (pinned("r", "AD", 10),)), SIMPLE).accepted == 1


@pytest.mark.parametrize(("bandwidth", "accepted"), [(100, 1), (101, 0)])
def test_pooled_halves_a_triangle(bandwidth, accepted):
    # Any two shares add up to at most 100, so the most is 50 each: 50 direct and 50 over C.
    workload = Workload(TRIANGLE, (pinned("r", "AB", bandwidth),), (outage(5, 5, "AB"),))
    result, _ = traced_run(workload, POOLED)
    assert (result.accepted, result.penalty) == (accepted, 0)
    assert result.hit_bandwidth == pytest.approx(50 * accepted)


@pytest.mark.parametrize("policy", BOTH)
@pytest.mark.parametrize(
    ("substrate", "max_delay", "cause"),
    [
        (network("AC CD DA DB"), None, "bridge"),
        (network("AB AC CB", AC={"bandwidth": 0}), None, "backup"),
        (network("AB AC CB", AC={"delay": 9}), 5, "backup"),
        (network("AB AC CB", AB={"delay": 9}, AC={"delay": 9}), 5, "delay"),
        (network("AB AC CB", bandwidth=1), None, "bandwidth"),
    ],
)
def test_a_refusal_has_its_cause(policy, substrate, max_delay, cause):
    workload = Workload(substrate, (pinned("r", "AB", 10, max_delay=max_delay),))
    assert run(workload, policy).rejections == {cause: 1}


def failing_in_turn(seed):
    """Every circuit fails, one at a time, while requests come and go."""
    workload = with_circuits(random_workload(seed), seed, resources=False)
    ids = [link.id for link in workload.substrate.links] * 3
    random.Random(seed).shuffle(ids)
    step = 50 / max(1, len(ids))
    failures = tuple(Failure(i * step, 0.9 * step, (name,)) for i, name in enumerate(ids))
    return replace(workload, failures=failures)


@pytest.mark.parametrize("policy", BOTH)
@settings(max_examples=25, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10_000), alpha=st.sampled_from([1, 0.7]))
def test_no_single_failure_costs_anything(policy, seed, alpha):
    assert run(failing_in_turn(seed), policy, alpha=alpha).penalty == 0


def test_detours_keep_delay_bounds_and_do_not_split(monkeypatch):
    recover, seen = PooledRecovery.recover, []

    def watched(self, event, view, paths):
        changes, net = recover(self, event, view, paths), view.network
        for name, allocation in changes.items():
            request = view.embeddings[name].request
            for flow in allocation.flows:
                bound = request.links[flow.link].max_delay
                assert request.splittable or len(flow.detours) <= 1
                for detour in flow.detours:
                    seen.append((request.splittable, bound is None))
                    delay = net.delay_of(flow.path) + net.delay_of(detour.path)
                    assert bound is None or delay - net.delay[detour.around] <= bound + 1e-6
        return changes

    monkeypatch.setattr(PooledRecovery, "recover", watched)
    for seed in range(15):
        run(failing_in_turn(seed), POOLED)
    assert len(set(seen)) == 4
