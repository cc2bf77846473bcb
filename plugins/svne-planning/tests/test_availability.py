"""The bounds on availability and its estimate, against brute force over all states."""

import itertools
import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import network, pinned, seeds
from support.arcs import least_loss, small_network

from svne_framework import InputError, Workload
from svne_planning import plan
from svne_planning.analysis import availability, tally
from svne_planning.analysis.availability import bound_availability
from svne_planning.analysis.components import MINUTES_A_YEAR, Component, rated_components
from svne_planning.analysis.states import StateSpace
from svne_planning.analysis.tally import PRECISION
from svne_planning.inputs.reading import read_case
from svne_planning.model.deadline import Deadline
from svne_planning.model.network import Outage
from svne_planning.model.outcomes import GapCause
from svne_planning.routing.optimal import OptimalRouting

few = settings(max_examples=max(5, settings.default.max_examples // 8))
ROUNDING = 1e-12


class RuleRouting:
    """A routing in which `drops(failed links)` lists the demands that are not carried."""

    def __init__(self, case, drops, gap_cause=None, work_for_a_state=1):
        self.problem = case.problem
        self.work = 0
        self.routed = []
        self._drops = drops
        self._gap_cause = gap_cause
        self._work_for_a_state = work_for_a_state

    def route_intact(self):
        return self._outcome(frozenset())

    def route_under(self, outage):
        self.work += self._work_for_a_state
        self.routed.append(outage.links)
        return self._outcome(outage.links)

    def _outcome(self, links):
        missing = dict.fromkeys(self._drops(links), 1.0)
        return SimpleNamespace(missing=missing, gap_cause=self._gap_cause if missing else None)


def erratic(links):
    """Drop three demands by rules under which a further failure can bring one back."""
    rules = [len(links) % 2 == 1, sum(links) % 5 == 3, {0, 1} <= links and 5 not in links]
    return [demand for demand, is_dropped in enumerate(rules) if is_dropped]


def links_down_for(shares):
    return [
        Component(Outage("link", str(link), frozenset([link])), share)
        for link, share in enumerate(shares)
    ]


def all_states(components):
    """Yield each state's probability, failed links and failed sites."""
    for is_down in itertools.product([False, True], repeat=len(components)):
        probability = 1.0
        links = set()
        sites = set()
        for component, down in zip(components, is_down, strict=True):
            probability *= component.unavailability if down else 1 - component.unavailability
            if down:
                links |= component.outage.links
                sites |= component.outage.sites
        yield probability, frozenset(links), frozenset(sites)


def true_availability(components, drops):
    shares = np.ones(3)
    for probability, links, _ in all_states(components):
        shares[drops(links)] -= probability
    return shares


def assert_within(bounds, true):
    assert (bounds.low - ROUNDING <= true).all()
    assert (true <= bounds.high + ROUNDING).all()


@pytest.fixture(scope="module")
def mesh():
    """Return three requests on eight links."""
    requests = (pinned("r", "AB", 1), pinned("s", "AC", 1), pinned("t", "DE", 1))
    return read_case(Workload(network("AB AC AD BC BE CD CE DE"), requests))


SHAKY_LINKS = links_down_for([0.05, 0.1, 0.15, 0.2, 0.02, 0.3, 0.1, 0.6])


def test_every_state_comes_once_and_the_likeliest_first():
    components = links_down_for([0.1, 0.7, 0.5, 0.0, 1.0, 0.1, 0.003])
    states = list(StateSpace(components).likeliest_first())
    expected = {links: share for share, links, _ in all_states(components) if share}
    assert len(states) == len(expected)
    assert {s.outage.links: s.probability for s in states} == pytest.approx(expected)
    for earlier, later in itertools.pairwise(states):
        assert later.probability <= earlier.probability * (1 + ROUNDING)


@pytest.mark.parametrize("tried", [1, 4, 20])
def test_draws_follow_the_probabilities_of_the_untried_states(tried):
    components = links_down_for([0.1, 0.7, 0.4, 0.25, 0.05])
    untried = {links: share for share, links, _ in all_states(components)}
    space = StateSpace(components)
    for state in itertools.islice(space.likeliest_first(), tried):
        del untried[state.outage.links]
    size = 4000
    draws = itertools.islice(space.draw_from_the_rest(np.random.default_rng(0)), size)
    drawn = Counter(outage.links for outage in draws)
    assert drawn.keys() <= untried.keys()
    for links, share in untried.items():
        expected = size * share / sum(untried.values())
        assert abs(drawn[links] - expected) <= 4 * math.sqrt(expected) + 1


@few
@given(seeds)
def test_availability_lies_between_its_bounds(seed):
    workload = small_network(seed, sites=4)
    # One request, so that it is plain who suffers.
    workload = replace(workload, requests=workload.requests[:1])
    components = links_down_for([s.mttr / (s.mtbf + s.mttr) for s in workload.substrate.links])
    true = sum(
        probability
        for probability, links, _ in all_states(components)
        if least_loss(workload, links) < 1e-6
    )
    for states in (3, None):
        found = plan(workload, survive=["link"], availability=True, states=states)
        (row,) = found.to_dict()["availability"]
        assert row["low"] - ROUNDING <= true <= row["high"] + ROUNDING
    assert row["high"] - row["low"] <= max((1 - row["high"]) / 10, PRECISION) + ROUNDING


def test_availability_from_cuts_and_of_a_site():
    # 876 km at 0.01 cuts a km and year: an mtbf of 1,000 h.
    substrate = network("AB", AB={"length": 876})
    nodes = (replace(substrate.nodes[0], mtbf=99, mttr=1), substrate.nodes[1])
    workload = Workload(replace(substrate, nodes=nodes), (pinned("r", "AB", 1),))
    (row,) = plan(workload, availability=True, cuts=0.01, mttr=250).to_dict()["availability"]
    assert row["low"] <= 0.8 * 0.99 * (1 + 1e-12) <= row["high"] * (1 + 1e-11) < 0.81
    assert row["causes"][0] == {"name": "A–B", "minutes": pytest.approx(0.2 * 0.99 * 525_600)}


@few
@given(seeds)
def test_bounds_hold_for_several_requests_when_sites_and_groups_fail_too(seed):
    case = read_case(small_network(seed, sites=4))
    components, _ = rated_components(case, None, None)
    links_at_first_site = np.flatnonzero((case.problem.network.link_ends == 0).any(axis=1))
    site = Outage("node", "A", frozenset(links_at_first_site.tolist()), frozenset([0]))
    duct = Outage("group", "duct", frozenset([0, 1]))
    components = [*components[:4], Component(site, 0.03), Component(duct, 0.04)]
    routing = OptimalRouting(case.problem)
    true = np.ones(len(case.demands))
    for probability, links, sites in all_states(components):
        outcome = routing.route_under(Outage("state", "", links, sites))
        for position, demand in enumerate(case.demands):
            if position in outcome.missing or sites & {demand.source, demand.target}:
                true[position] -= probability
    for most_states in (1, 5, None):
        bounds = bound_availability(case, routing, components, most_states=most_states)
        assert_within(bounds, true)
    assert bounds.close.all()
    assert bounds.estimate is None


@pytest.mark.parametrize("most_states", [1, 7, 40, None])
def test_bounds_hold_where_a_further_failure_brings_a_request_back(mesh, most_states):
    routing = RuleRouting(mesh, erratic)
    bounds = bound_availability(mesh, routing, SHAKY_LINKS, most_states=most_states)
    assert_within(bounds, true_availability(SHAKY_LINKS, erratic))
    assert bounds.states == most_states or bounds.close.all()
    assert bounds.stopped is None


def test_a_small_network_is_bounded_to_a_tenth_of_a_minute():
    rates = {"mtbf": 990, "mttr": 10}
    triangle = network("AB AC CB", AB=rates, AC=rates, CB=rates)
    case = read_case(Workload(triangle, (pinned("r", "AB", 1),)))
    components, notes = rated_components(case, None, None)
    bounds = bound_availability(case, OptimalRouting(case.problem), components)
    minutes_down = 0.01 * 0.0199 * MINUTES_A_YEAR
    assert (1 - bounds.low[0]) * MINUTES_A_YEAR == pytest.approx(minutes_down, abs=0.1)
    assert (1 - bounds.high[0]) * MINUTES_A_YEAR == pytest.approx(minutes_down, abs=0.1)
    assert [cause.name for cause in bounds.causes[0]] == [
        "A–B + A–C",
        "A–B + C–B",
        "A–B + A–C + C–B",
    ]
    assert notes == ["Availability takes what has no mtbf as never failing: 3 nodes."]


def test_the_search_ends_at_a_tenth_of_a_minute_though_nothing_is_ever_down(mesh):
    lines = []
    routing = RuleRouting(mesh, lambda links: [])
    bounds = bound_availability(mesh, routing, links_down_for([1e-4] * 8), progress=lines.append)
    # Each of the 28 double failures takes 0.0053 minutes a year, and 19 may stay untried.
    assert bounds.states == 1 + 8 + 9
    assert bounds.close.all()
    assert "420.33 minutes a year are open; it stops at 0.10" in lines[0]


def test_the_limit_of_work_counts_what_states_cost(mesh):
    work_for_a_state = availability.LEAST_WORK_LIMIT / 200
    routing = RuleRouting(mesh, lambda links: [], work_for_a_state=work_for_a_state)
    equally_likely = links_down_for([0.5] * 8)
    bounds = bound_availability(mesh, routing, equally_likely)
    # The intact network costs nothing.
    assert bounds.states == 1 + round(200 * (1 - availability.SAMPLING_SHARE))
    assert bounds.stopped is None
    assert bound_availability(mesh, RuleRouting(mesh, lambda links: []), equally_likely).close.all()


def test_the_estimate_gets_the_work_that_would_hardly_narrow_the_bounds(mesh):
    # Of 65,536 equally likely states, the hundred or so that the work allows settle next to none.
    work_for_a_state = availability.LEAST_WORK_LIMIT / 100
    routing = RuleRouting(mesh, lambda links: [], work_for_a_state=work_for_a_state)
    bounds = bound_availability(mesh, routing, links_down_for([0.5] * 16))
    assert bounds.states < 50 < bounds.estimate.samples


def test_states_that_take_down_the_same_links_are_routed_once(mesh):
    duct = Component(Outage("group", "duct", frozenset([0, 1])), 0.1)
    routing = RuleRouting(mesh, erratic)
    bounds = bound_availability(mesh, routing, [*links_down_for([0.1, 0.1]), duct])
    assert bounds.states == 8
    assert sorted(map(sorted, routing.routed)) == [[0], [0, 1], [1]]


def test_an_unproven_loss_is_left_open_unless_the_request_is_cut_off():
    case = read_case(Workload(network("AB AC CB"), (pinned("r", "AB", 1),)))
    routing = RuleRouting(case, lambda links: [0] if 0 in links else [], GapCause.UNSPLITTABLE)
    bounds = bound_availability(case, routing, links_down_for([0.1, 0.2]))
    assert (bounds.low[0], bounds.high[0]) == pytest.approx((1 - 0.1, 1 - 0.1 * 0.2))
    assert not bounds.close[0]
    assert bounds.estimate is None


def test_a_request_without_hosts_is_never_up():
    requests = pinned("r", "AB", 1), pinned("s", "AB", 1)
    case = read_case(Workload(network("AB AC CB", cpu=7), requests))
    routing = OptimalRouting(case.problem)
    bounds = bound_availability(case, routing, links_down_for([0.1] * 3), most_states=2)
    assert (bounds.low[1], bounds.high[1], bounds.estimate.high[1]) == (0, 0, 0)
    assert bounds.low[0] > 0.7


def test_the_time_limit_gives_the_bounds_so_far(mesh):
    routing = RuleRouting(mesh, erratic)
    bounds = bound_availability(mesh, routing, SHAKY_LINKS, deadline=Deadline.after(0))
    assert (bounds.stopped, bounds.states, bounds.estimate) == ("time limit", 1, None)
    assert_within(bounds, true_availability(SHAKY_LINKS, erratic))


def interrupted_at(call, function):
    """Return `function` with Ctrl-C pressed during that call of it."""
    calls = itertools.count(1)

    def interruptible(*arguments):
        if next(calls) == call:
            raise KeyboardInterrupt
        return function(*arguments)

    return interruptible


def test_ctrl_c_while_routing_gives_the_bounds_of_the_states_before(mesh):
    routing = RuleRouting(mesh, erratic)
    routing.route_under = interrupted_at(11, routing.route_under)
    stopped = bound_availability(mesh, routing, SHAKY_LINKS)
    assert (stopped.stopped, stopped.estimate) == ("interrupted", None)
    assert stopped.states >= 10
    routing = RuleRouting(mesh, erratic)
    whole = bound_availability(mesh, routing, SHAKY_LINKS, most_states=stopped.states)
    assert stopped.low.tolist() == whole.low.tolist()
    assert stopped.high.tolist() == whole.high.tolist()
    assert stopped.causes == whole.causes


def test_ctrl_c_while_a_state_is_being_counted_leaves_none_of_it(mesh, monkeypatch):
    monkeypatch.setattr(tally, "Cause", interrupted_at(1, tally.Cause))
    bounds = bound_availability(mesh, RuleRouting(mesh, erratic), SHAKY_LINKS)
    assert (bounds.stopped, bounds.states) == ("interrupted", 0)
    assert (bounds.low.tolist(), bounds.high.tolist()) == ([0, 0, 0], [1, 1, 1])


def test_ctrl_c_while_sampling_keeps_the_bounds_and_the_sample_so_far(mesh):
    progress = interrupted_at(50 + 40, lambda text: None)
    routing = RuleRouting(mesh, erratic)
    bounds = bound_availability(mesh, routing, SHAKY_LINKS, most_states=50, progress=progress)
    assert (bounds.stopped, bounds.states, bounds.estimate.samples) == ("interrupted", 50, 40)


def test_the_result_depends_on_the_seed_and_not_on_what_was_routed_before(mesh, monkeypatch):
    monkeypatch.setattr(availability, "WORK_FOR_A_LINK", 0)
    monkeypatch.setattr(availability, "LEAST_WORK_LIMIT", 60_000)
    monkeypatch.setattr(availability, "SAMPLING_SHARE", 0.8)
    routing = OptimalRouting(mesh.problem)
    first, again, other = (
        bound_availability(mesh, routing, SHAKY_LINKS, seed=seed) for seed in (1, 1, 2)
    )
    assert first.low.tolist() == again.low.tolist() == other.low.tolist()
    assert first.estimate.value.tolist() == again.estimate.value.tolist()
    assert first.estimate.value.tolist() != other.estimate.value.tolist()


def test_the_estimate_is_unbiased_and_its_interval_covers_the_truth(mesh):
    true = true_availability(SHAKY_LINKS, erratic)
    values = []
    covered = []
    for seed in range(100):
        routing = RuleRouting(mesh, erratic)
        bounds = bound_availability(mesh, routing, SHAKY_LINKS, most_states=40, seed=seed)
        estimate = bounds.estimate
        in_order = [bounds.low, estimate.low, estimate.value, estimate.high, bounds.high]
        assert (np.diff(in_order, axis=0) >= -ROUNDING).all()
        assert (estimate.high - estimate.low < 0.4 * (bounds.high - bounds.low)).all()
        values.append(estimate.value)
        covered.append((estimate.low <= true) & (true <= estimate.high))
    assert (np.mean(covered, axis=0) >= 0.92).all()
    standard_error = np.std(values, axis=0) / math.sqrt(len(values))
    assert (abs(np.mean(values, axis=0) - true) <= 3 * standard_error).all()


@pytest.mark.parametrize(
    ("link", "cause"),
    [({}, "needs the columns mtbf and mttr"), ({"mtbf": 100}, "link A–B has no mttr")],
)
def test_missing_rates_are_named(link, cause):
    case = read_case(Workload(network("AB", AB=link), (pinned("r", "AB", 1),)))
    with pytest.raises(InputError, match=cause):
        rated_components(case, None, None)
