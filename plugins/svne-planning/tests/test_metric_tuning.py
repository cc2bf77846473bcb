"""Metric tuning: worked cases, brute force, and what it promises on random networks."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from svne_planning.dimensioning import metric_tuning
from svne_planning.dimensioning.metric_router import TreeRouter
from svne_planning.dimensioning.metric_tuning import tune_metrics
from svne_planning.dimensioning.metric_watch import State, Traffic, Watch
from svne_planning.model.deadline import Deadline
from svne_planning.model.network import INTACT, ArcNetwork, Outage
from svne_planning.model.problem import Demands, Problem
from svne_planning.routing.ecmp import IgpRouting

TRIANGLE = [(0, 1), (0, 2), (2, 1)]
SEEDS = st.integers(0, 10_000)
QUICK = settings(max_examples=12, deadline=None, derandomize=True)


@pytest.fixture(autouse=True, scope="module")
def short_search():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(metric_tuning, "MOST_WORK", 60_000)
        patch.setattr(metric_tuning, "LEAST_WORK_OF_A_ROUND", 20_000)
        yield


def problem_of(links, traffic, *, capacity=10.0, metric=10.0, matrices=None, **columns):
    """Build a problem from links and (source, target, amount) rows. Every arc has a delay of 1."""
    ends = np.array(links)
    ones = np.ones(2 * len(ends))
    network = ArcNetwork(int(ends.max()) + 1, ends, capacity * ones, ones, metric * ones)
    source, target, amount = (np.array(column) for column in zip(*traffic, strict=True))
    defaults = {"both_ways": False, "max_delay": np.inf, "splittable": True, "unit_penalty": 1.0}
    columns = {name: np.full(len(amount), value) for name, value in (defaults | columns).items()}
    return Problem(network, Demands(source, target, amount.astype(float), **columns), matrices)


def link_failures(problem):
    links = range(problem.network.link_count)
    return [Outage("link", str(link), frozenset([link])) for link in links]


def random_case(seed):
    """Return a ring with chords, perhaps parallel, with all kinds of demands and of failures."""
    random = np.random.default_rng(seed)
    sites = int(random.integers(4, 7))
    links = [(site, (site + 1) % sites) for site in range(sites)]
    links += [tuple(random.choice(sites, 2, replace=False)) for _ in range(4)]
    matrices = random.integers(0, 6, (3, 8)).astype(float)
    matrices[0] += 1
    traffic = [(*random.choice(sites, 2, replace=False), peak) for peak in matrices.max(axis=0)]
    problem = problem_of(
        links,
        traffic,
        capacity=random.choice([10.0, 25.0], 2 * len(links)),
        metric=random.integers(1, 4, 2 * len(links)),
        matrices=matrices if seed % 2 else None,
        both_ways=random.random(8) < 0.3,
        splittable=random.random(8) < 0.8,
        max_delay=random.choice([1, 2, np.inf, np.inf, np.inf], 8),
    )
    at_site = frozenset(link for link, ends in enumerate(links) if 0 in ends)
    return problem, [*link_failures(problem), Outage("node", "0", at_site, frozenset([0]))]


def worst_peak(problem, outages, metric):
    routing = IgpRouting(problem.with_metrics(metric))
    outcomes = [routing.route_under(outage) for outage in [INTACT, *outages]]
    loads = [outcome.peak.loads if outcome.peak else outcome.loads for outcome in outcomes]
    return problem.network.utilisation(np.array(loads)).max()


def late_demands(problem, outages, metric):
    """Return each pair of an outage and a demand that is late, or has no path, in it."""
    roomy = replace(problem.network, capacity=problem.network.capacity * 1e9, metric=metric)
    routing = IgpRouting(Problem(roomy, problem.demands))
    states = [INTACT, *outages]
    return {(state, demand) for state in states for demand in routing.route_under(state).missing}


def least_congestion_by_arc_flows(problem, outage, amounts):
    """Solve the LP with a flow on each arc for each direction of each demand that has a path."""
    network = problem.network
    demands = problem.demands
    arcs = np.flatnonzero(network.arcs_up(outage))
    sites = np.eye(network.site_count)
    incidence = (sites[network.tail[arcs]] - sites[network.head[arcs]]).T
    supplies = []
    for demand, amount in enumerate(amounts):
        supply = amount * (sites[demands.source[demand]] - sites[demands.target[demand]])
        if not demands.stranded_by(outage)[demand]:
            supplies += [supply, -supply] if demands.both_ways[demand] else [supply]
    conservation = np.kron(np.eye(len(supplies)), incidence)
    return linprog(
        np.append(np.zeros(conservation.shape[1]), 1),
        A_ub=np.column_stack([np.tile(np.eye(len(arcs)), len(supplies)), -network.capacity[arcs]]),
        b_ub=np.zeros(len(arcs)),
        A_eq=np.column_stack([conservation, np.zeros(len(conservation))]),
        b_eq=np.concatenate(supplies),
    ).fun


def test_one_change_makes_a_detour_tie():
    problem = problem_of(TRIANGLE, [(0, 1, 16)])
    tuning = tune_metrics(problem, [])
    assert (tuning.before, tuning.after, tuning.bound) == pytest.approx((1.6, 0.8, 0.8))
    assert tuning.metric.tolist() == [20, 10, 10, 10, 10, 10]
    assert tuning.stopped is None


def test_nothing_changes_where_a_failure_decides_the_peak():
    problem = problem_of(TRIANGLE, [(0, 1, 16)])
    tuning = tune_metrics(problem, link_failures(problem))
    assert (tuning.before, tuning.after, tuning.bound) == pytest.approx((1.6, 1.6, 1.6))
    assert tuning.metric.tolist() == [10] * 6


def test_utilisations_are_of_the_real_capacity():
    problem = problem_of(TRIANGLE, [(0, 1, 16)], capacity=8.0)
    problem = replace(problem, network=replace(problem.network, max_utilisation=0.8))
    tuning = tune_metrics(problem, [])
    assert (tuning.before, tuning.after, tuning.bound) == pytest.approx((1.6, 0.8, 0.8))


@pytest.mark.parametrize("columns", [{"max_delay": 1.5}, {"splittable": False}])
def test_a_demand_that_may_not_use_the_detour_stays(columns):
    tuning = tune_metrics(problem_of(TRIANGLE, [(0, 1, 16)], **columns), [])
    assert tuning.after == pytest.approx(1.6)
    assert tuning.metric.tolist() == [10] * 6


def test_a_demand_that_is_late_already_may_move():
    tuning = tune_metrics(problem_of(TRIANGLE, [(0, 1, 16)], max_delay=0.5), [])
    assert tuning.after == pytest.approx(0.8)


def test_a_series_is_tuned_for_each_matrix_and_not_for_their_peaks():
    matrices = np.array([[16.0, 0.0], [0.0, 7.0]])
    tuning = tune_metrics(problem_of(TRIANGLE, [(0, 1, 16), (2, 1, 7)], matrices=matrices), [])
    assert (tuning.before, tuning.after, tuning.bound) == pytest.approx((1.6, 0.8, 0.8))


def test_traffic_leaves_a_link_without_capacity():
    problem = problem_of(TRIANGLE, [(0, 1, 5)], capacity=np.array([0, 0, 10, 10, 10, 10]))
    tuning = tune_metrics(problem, [])
    assert (tuning.before, tuning.after, tuning.bound) == pytest.approx((np.inf, 0.5, 0.5))


def test_traffic_that_is_cut_off_is_no_load():
    tuning = tune_metrics(problem_of([(0, 1), (2, 3)], [(0, 2, 5)]), [])
    assert (tuning.before, tuning.after, tuning.bound) == (0, 0, 0)


def test_links_out_of_service_keep_their_metrics():
    metric = np.array([1.0] * 6 + [7.0, 9.0])
    problem = problem_of([*TRIANGLE, (0, 1)], [(0, 1, 16)], metric=metric)
    problem = replace(problem, network=problem.network.without_links(frozenset([3])))
    tuning = tune_metrics(problem, [])
    assert tuning.metric.tolist() == [2, 1, 1, 1, 1, 1, 7, 9]


@pytest.mark.parametrize("unit", [0.001, 0.4, 1 / 3, 1.3, 50_000, 1e9])
def test_metrics_become_whole_and_keep_a_tie_that_rounding_breaks(unit):
    problem = problem_of(TRIANGLE, [(0, 1, 16)], metric=unit * np.array([2, 2, 1, 1, 1, 1]))
    tuning = tune_metrics(problem, [], deadline=Deadline.after(0))
    assert set(tuning.metric.tolist()) <= set(range(1, 65_536))
    assert (tuning.before, tuning.after) == pytest.approx((0.8, 0.8))


@pytest.mark.parametrize("seed", range(4))
def test_it_does_as_well_as_brute_force(seed):
    random = np.random.default_rng(seed)
    links = [(0, 1), (0, 2), (1, 3), (2, 3), (0, 3)]
    traffic = [(site, 3, random.integers(3, 12)) for site in (0, 0, 1)]
    problem = problem_of(links, traffic, capacity=random.choice([10.0, 20.0, 30.0], 10), metric=2)
    outages = link_failures(problem)[3:4]
    # Site 0 chooses among three ways, and site 1 between two.
    peaks = []
    for choice in itertools.product([1, 3, 5], repeat=4):
        metric = np.full(10, 2.0)
        metric[[0, 2, 4, 8]] = choice
        peaks.append(worst_peak(problem, outages, metric))
    assert tune_metrics(problem, outages).after <= min(peaks) + 1e-9


@QUICK
@given(SEEDS)
def test_it_does_no_harm_and_needs_every_change(seed):
    problem, outages = random_case(seed)
    old = problem.network.metric
    tuning = tune_metrics(problem, outages, seed=seed)
    assert set(tuning.metric.tolist()) <= set(range(1, 65_536))
    assert tuning.before == pytest.approx(worst_peak(problem, outages, old))
    assert tuning.after == pytest.approx(worst_peak(problem, outages, tuning.metric))
    assert tuning.bound <= tuning.after <= tuning.before
    late_before = late_demands(problem, outages, old)
    assert late_demands(problem, outages, tuning.metric) <= late_before
    for arc in np.flatnonzero(tuning.metric != old):
        undone = tuning.metric.copy()
        undone[arc] = old[arc]
        is_worse = worst_peak(problem, outages, undone) > tuning.after
        assert is_worse or late_demands(problem, outages, undone) - late_before


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_the_highest_of_plain_linear_programs(seed):
    problem, outages = random_case(seed)
    matrices = [problem.demands.amount] if problem.matrices is None else problem.matrices
    states = itertools.product([INTACT, *outages], matrices)
    highest = max(least_congestion_by_arc_flows(problem, *state) for state in states)
    assert tune_metrics(problem, outages).bound == pytest.approx(highest, rel=1e-5)


@QUICK
@given(SEEDS)
def test_the_fast_loads_are_those_of_the_igp_routing(seed):
    problem, outages = random_case(seed)
    problem = problem.with_only_matrix(1)
    network = problem.network
    random = np.random.default_rng(seed)
    late = late_demands(problem, outages, network.metric)
    states = [
        State(outage, 0, np.array([demand for state, demand in late if state == outage], dtype=int))
        for outage in [INTACT, *outages]
    ]
    watch = Watch(problem, TreeRouter(network), Traffic(problem), states, network.metric)
    for _ in range(3):
        metric = watch.metric.copy()
        metric[random.choice(network.arc_count, 2)] = random.integers(1, 5, 2)
        routing = IgpRouting(problem.with_metrics(metric))
        loads = np.array([routing.route_under(state.outage).loads for state in states])
        trial = watch.try_out(np.array([watch.metric, metric]), watch.all_states)
        assert trial.utilisation[1] == pytest.approx(network.utilisation(loads), abs=1e-5)
        assert trial.makes_late[1] == bool(late_demands(problem, outages, metric) - late)
        if not trial.makes_late[1]:
            watch.move_to(metric)
            assert watch.utilisation == pytest.approx(network.utilisation(loads), abs=1e-5)


def test_states_that_are_not_watched_still_count(monkeypatch):
    monkeypatch.setattr(metric_tuning, "MOST_WATCHED", 2)
    for seed in range(4):
        problem, outages = random_case(seed)
        tuning = tune_metrics(problem, outages)
        assert worst_peak(problem, outages, tuning.metric) == pytest.approx(tuning.after)
        late_before = late_demands(problem, outages, problem.network.metric)
        assert late_demands(problem, outages, tuning.metric) <= late_before


def test_a_seed_repeats_its_search():
    problem, outages = random_case(2)
    lines = [[], []]
    first, second = (tune_metrics(problem, outages, seed=5, progress=to.append) for to in lines)
    assert first.after < first.before
    assert first.metric.tolist() == second.metric.tolist()
    assert lines[0] == lines[1]
    assert f"peak {first.after:.1%}, bound {first.bound:.1%}" in lines[0][-1]


def test_a_deadline_that_has_passed_gives_the_old_metrics():
    tuning = tune_metrics(problem_of(TRIANGLE, [(0, 1, 16)]), [], deadline=Deadline.after(0))
    assert (tuning.stopped, tuning.after) == ("time limit", tuning.before)
    assert tuning.metric.tolist() == [10] * 6


@pytest.mark.parametrize(
    ("moment", "after"), [("trying", 1.6), ("finding", 1.6), ("undoing", 0.8), ("peak 80", 0.8)]
)
def test_ctrl_c_gives_the_best_so_far(moment, after):
    presses = [KeyboardInterrupt]

    def progress(text):
        if moment in text and presses:
            raise presses.pop()

    tuning = tune_metrics(problem_of(TRIANGLE, [(0, 1, 16)]), [], progress=progress)
    assert tuning.stopped == "interrupted"
    assert tuning.after == pytest.approx(after)
