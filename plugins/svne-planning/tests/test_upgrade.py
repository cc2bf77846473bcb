"""The upgrade, against known optima and a plain MILP."""

import random
import time

import numpy as np
import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import network, pinned, seeds
from support.arcs import least_cost, planned, recheck, small_network

from svne_framework import SolverError, Workload
from svne_planning import highs, plan
from svne_planning.dimensioning.subproblem import FailureState
from svne_planning.model.costs import PriceList
from svne_planning.model.deadline import Deadline

fewer = settings(max_examples=max(8, settings.default.max_examples // 4))
PROTECTIONS = ["reroute", "restore", "dedicated"]


def checked(source, **arguments):
    """Return an upgrade whose routes have been checked, and the links of each failure."""
    if isinstance(source, Workload):
        found = planned(source, upgrade=True, **arguments)
    else:
        found = plan(source, upgrade=True, fold=True, **arguments).to_dict()
    upgrade = found["upgrade"]
    recheck(found, upgrade)
    assert upgrade["cost"] == pytest.approx(sum(link["cost"] for link in upgrade["links"]))
    return upgrade, [frozenset(failure["down_links"]) for failure in found["failures"]]


@pytest.mark.parametrize(
    ("name", "reroute", "dedicated"),
    [("polska", 30_370.5, 53_314), ("nobel-us", 14_549.5, 29_126), ("atlanta", 273_456, 421_600)],
)
def test_known_optima(name, reroute, dedicated):
    for protection, optimum in (("reroute", reroute), ("dedicated", dedicated)):
        found, _ = checked(f"sndlib/{name}", protection=protection)
        assert found["cost"] == found["bound"] == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("protection", PROTECTIONS)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("module", [None, 10])
@fewer
@given(seeds)
def test_the_optimum_lies_between_bound_and_cost(protection, module, directed, seed):
    strict, kinds = seed % 3 == 0, ["link", ["link", "node", "group"][seed // 3 % 3]]
    workload = small_network(seed, strict, directed=directed)
    found, failures = checked(workload, protection=protection, module=module, survive=kinds)
    if not (strict and protection == "restore"):  # the plain model would split those
        optimum = least_cost(workload, failures, protection, module)
        assert found["bound"] - 1e-4 <= optimum <= found["cost"] + 1e-4
    if not strict and (protection == "reroute" or (protection, module) == ("restore", None)):
        assert found["cost"] == pytest.approx(found["bound"], rel=1e-5)
    assert not module or all(link["add"] % module == 0 for link in found["links"])


def test_modules_of_a_file_s_own():
    sizes = {"bandwidth": 0, "modules": ((10, 10), (40, 25))}
    workload = Workload(network("AB", AB=sizes), (pinned("r", "AB", 48),))
    assert checked(workload, module="own")[0]["cost"] == 25 + 10
    assert checked(workload, module=10)[0]["cost"] == 5 * 10
    assert checked(workload)[0]["cost"] == 48 * 25 / 40


@pytest.mark.parametrize("protection", PROTECTIONS)
def test_stopped_early_it_gives_the_best_plan_so_far(monkeypatch, protection):
    found, _ = checked("sndlib/polska", protection=protection, time_limit=1e-9)
    assert (found["stopped_early"], found["survives"], found["bound"]) == ("time limit", True, 0)

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(FailureState, "buy_least", interrupt)
    found = plan("sndlib/polska", upgrade=True, protection=protection).to_dict()
    assert 0 < found["upgrade"]["bound"] < found["upgrade"]["cost"]
    assert found["upgrade"]["stopped_early"] == "interrupted"
    assert "interrupted" in " ".join(found["summary"])


def test_a_plan_that_fails_its_check_is_not_shown(monkeypatch):
    purchase = PriceList.cheapest_purchase

    def too_little(prices, installed, needed):
        return purchase(prices, installed, 0.99 * needed)

    monkeypatch.setattr(PriceList, "cheapest_purchase", too_little)
    with pytest.raises(SolverError, match="fails its check"):
        plan("sndlib/polska", upgrade=True)


@pytest.mark.parametrize("protection", PROTECTIONS)
@fewer
@given(seeds)
def test_costs_that_span_a_million_reach_the_optimum(protection, seed):
    rng = random.Random(seed)
    workload = small_network(seed, directed=seed % 2)
    links = [
        replace(link, cost=rng.choice([0, 0.01, 0.02, 1, 1e4])) for link in workload.substrate.links
    ]
    workload = replace(workload, substrate=replace(workload.substrate, links=tuple(links)))
    found, failures = checked(workload, protection=protection)
    assert found["cost"] == pytest.approx(least_cost(workload, failures, protection), 1e-6, 1e-6)


@pytest.mark.parametrize("protection", PROTECTIONS)
def test_the_first_plan_uses_the_spare_capacity(protection):
    # The cheapest way around A–B has no capacity, and a longer one has all but 2 of the 10.
    substrate = network("AB AC CB AD DE EB", bandwidth=10, AC={"bandwidth": 0}, DE={"bandwidth": 8})
    workload = Workload(substrate, (pinned("r", "AB", 10),))
    found, _ = checked(workload, protection=protection, time_limit=1e-9)
    assert found["cost"] == pytest.approx(2)


def test_a_long_lp_gets_only_the_time_that_is_left(monkeypatch):
    rng = np.random.default_rng(0)
    model = highs.Model(presolve="off")
    model.add_rows(np.full(300, -np.inf), np.ones(300))
    model.add_columns(-rng.random(300), rng.random((300, 300)))
    monkeypatch.setattr(Deadline, "seconds_left", lambda deadline: 1e-9)
    with pytest.raises(TimeoutError):
        model.solve_lp(Deadline(time.monotonic()))


def test_a_call_that_highs_refuses_is_an_error():
    with pytest.raises(SolverError, match="refused to add rows"):
        highs.Model().add_rows(np.zeros(1), np.ones(1), np.ones((1, 3)))
