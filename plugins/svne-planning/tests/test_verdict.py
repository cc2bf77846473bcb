"""The verdict and the availability, against a plain MILP and against all states."""

import itertools
import math

import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import network, pinned, seeds
from support.arcs import headroom, least_loss, recheck, small_network

import svne_planning
from svne_framework import SolverError, Workload
from svne_planning import plan, unsplit

fewer = settings(max_examples=settings.default.max_examples // 2)


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("strict", [False, True])
@fewer
@given(seeds)
def test_each_loss_is_the_least_and_its_routes_hold(strict, seed):
    workload = small_network(seed, strict)
    kinds = ["link", "node", "group", "double"][: 3 + (seed % 4 == 0)]
    found = plan(workload, survive=kinds).to_dict()
    recheck(found, found, [link.bandwidth for link in workload.substrate.links])
    assert found["headroom"] == found["headroom_bound"] == near(headroom(workload))
    worth = {r.id: r.links[0].penalty / r.bandwidth for r in workload.requests}
    for failure in [found["intact"], *found["failures"]]:
        state = failure["down_links"], [found["sites"][s]["id"] for s in failure["down_sites"]]
        assert failure["lost"] == failure["bound"] == near(least_loss(workload, *state))
        if failure["lost"] and not strict:
            penalty = sum(row["missing"] * worth[row["request"]] for row in failure["requests"])
            assert penalty == near(least_loss(workload, *state, at_most=failure["lost"]))
    losses = [failure["lost"] for failure in found["failures"]]
    assert losses == sorted(losses, reverse=True)
    assert found["survives"] == (found["fits"] and not any(losses))


@fewer
@given(seeds)
def test_amounts_of_any_size_give_the_same_answer(seed):
    workload = small_network(seed)
    links = tuple(replace(s, bandwidth=s.bandwidth * 1e9) for s in workload.substrate.links)
    huge = replace(workload, substrate=replace(workload.substrate, links=links))
    small, large = plan(workload).to_dict(), plan(huge, scale=1e9).to_dict()
    assert [f["lost"] / 1e9 for f in large["failures"]] == near(
        [f["lost"] for f in small["failures"]]
    )


def test_no_route_crosses_a_link_without_capacity():
    line = network("AB BC", bandwidth=10, BC={"bandwidth": 0})
    found = plan(Workload(line, (pinned("r", "AC", 4),))).to_dict()
    assert (found["headroom"], found["headroom_bound"], found["intact"]["lost"]) == (0, 0, 4)


def test_a_demand_of_1_is_not_overlooked_beside_one_of_4e10():
    ring = network("AB BC CA CD DA", bandwidth=4e10, CD={"bandwidth": 0.5})
    found = plan(Workload(ring, (pinned("big", "AB", 3e10), pinned("small", "AD", 1)))).to_dict()
    worst = found["failures"][0]
    assert (worst["name"], worst["lost"], worst["bound"]) == ("D–A", 0.5, near(0.5))


def test_between_routes_and_a_bound_the_answer_is_not_shown(monkeypatch):
    # Three times 6 on two ways of 10: an LP fits them, and whole routes do not.
    requests = tuple(pinned(f"r{i}", "AB", 6, splittable=False) for i in range(3))
    workload = Workload(network("AB AC CB", cpu=15, bandwidth=10), requests)
    assert plan(workload).to_dict()["intact"]["bound"] == near(2)
    monkeypatch.setattr(unsplit, "STEPS", 1)
    found = plan(workload).to_dict()
    assert (found["answers"]["fits"], found["fits"], found["intact"]["bound"]) == (
        "not shown",
        False,
        0,
    )
    assert "not shown" in found["summary"][0]


def test_a_solver_that_fails_gives_no_verdict(monkeypatch):
    import highspy

    monkeypatch.setattr(highspy.Highs, "run", lambda model: highspy.HighsStatus.kError)
    with pytest.raises(SolverError, match="HiGHS"):
        svne_planning.plan(Workload(network("AB AC CB"), (pinned("r", "AB", 150),)))


def test_a_request_without_hosts_does_not_fit():
    requests = pinned("r", "AB", 1), pinned("s", "AB", 1)
    found = plan(Workload(network("AB AC CB", cpu=7), requests)).to_dict()
    assert (found["answers"]["fits"], found["survives"], found["headroom"]) == ("no", False, 0)
    assert [(row["request"], row["reason"]) for row in found["unplaced"]] == [("s", "cpu")]


@settings(max_examples=max(5, settings.default.max_examples // 8))
@given(seeds)
def test_availability_lies_between_its_bounds(seed):
    workload = small_network(seed, sites=4)
    # One request, so that it is plain who suffers.
    workload, links = replace(workload, requests=workload.requests[:1]), workload.substrate.links
    shares, true = [s.mttr / (s.mtbf + s.mttr) for s in links], 0.0
    for state in itertools.product([False, True], repeat=len(links)):
        if least_loss(workload, [i for i, down in enumerate(state) if down]) < 1e-6:
            true += math.prod(p if down else 1 - p for p, down in zip(shares, state, strict=True))
    for states in (3, None):
        (row,) = plan(workload, availability=True, states=states).to_dict()["availability"]
        assert row["low"] - 1e-12 <= true <= row["high"] + 1e-12
    assert row["high"] - row["low"] <= (1 - row["high"]) / 10 + 1e-12


def test_availability_from_cuts_and_of_a_site():
    # 876 km at 0.01 cuts a km and year: an mtbf of 1,000 h.
    substrate = network("AB", AB={"length": 876})
    nodes = (replace(substrate.nodes[0], mtbf=99, mttr=1), substrate.nodes[1])
    workload = Workload(replace(substrate, nodes=nodes), (pinned("r", "AB", 1),))
    (row,) = plan(workload, availability=True, cuts=0.01, mttr=250).to_dict()["availability"]
    assert row["low"] <= 0.8 * 0.99 * (1 + 1e-12) <= row["high"] * (1 + 1e-11) < 0.81
    assert row["causes"][0] == {"name": "A–B", "minutes": pytest.approx(0.2 * 0.99 * 525_600)}
