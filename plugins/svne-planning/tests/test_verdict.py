"""The verdict, against a plain MILP."""

import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import network, pinned, seeds
from support.arcs import headroom, least_loss, planned, recheck, small_network

import svne_planning
from svne_framework import SolverError, Workload
from svne_planning import plan
from svne_planning.routing import balancing, unsplittable

fewer = settings(max_examples=settings.default.max_examples // 2)


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("strict", [False, True])
@fewer
@given(seeds)
def test_each_loss_is_the_least_and_its_routes_hold(strict, directed, seed):
    workload = small_network(seed, strict, directed=directed)
    kinds = ["link", "node", "group", "double"][: 3 + (seed % 4 == 0)]
    found = planned(workload, survive=kinds)
    recheck(found, found)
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
    monkeypatch.setattr(unsplittable, "MOST_LISTING_STEPS", 1)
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


@fewer
@given(seeds)
def test_balancing_the_first_routes_changes_no_answer(seed):
    workload = small_network(seed, strict=seed % 2, directed=True)
    plain = planned(workload)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(balancing, "LEAST_DEMANDS", 1)
        patch.setattr(balancing, "BATCHES", 1)
        balanced = planned(workload)
    recheck(balanced, balanced)
    assert balanced["headroom"] == near(plain["headroom"])
    assert [f["lost"] for f in balanced["failures"]] == near([f["lost"] for f in plain["failures"]])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_user_s_own_highs_models_run_before_and_after_a_plan(threads):
    import highspy

    def run_own_model():
        model = highspy.Highs()
        model.silent()
        model.setOptionValue("threads", threads)
        model.addCol(1, 1, 2, 0, [], [])
        model.addRow(0, 5, 1, [0], [1.0])
        assert model.run() == highspy.HighsStatus.kOk

    def run_plan():
        found = plan(Workload(network("AB AC CB"), (pinned("r", "AB", 250),)), upgrade=True)
        assert found.to_dict()["intact"]["lost"] == near(50)

    for steps in ((run_own_model, run_plan, run_own_model), (run_plan, run_own_model)):
        highspy.Highs.resetGlobalScheduler(True)
        try:
            for step in steps:
                step()
        finally:
            highspy.Highs.resetGlobalScheduler(True)
