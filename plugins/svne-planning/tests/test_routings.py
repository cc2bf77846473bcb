"""IGP routing against a naive router, series against each matrix alone, and upgrades for both."""

import itertools
import math
import random
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from support import seeds
from support.arcs import Model
from support.naive_igp import NaiveRouter

from svne_planning.analysis.other_routing import can_be_engineered, igp_verdict
from svne_planning.analysis.survivability import check_survivability
from svne_planning.analysis.utilisation import worst_utilisation
from svne_planning.dimensioning import igp
from svne_planning.dimensioning.upgrade import cheapest_upgrade
from svne_planning.dimensioning.verify import verify_upgrade
from svne_planning.model.costs import Module, PriceList
from svne_planning.model.deadline import Deadline
from svne_planning.model.network import INTACT, ArcNetwork, Outage
from svne_planning.model.problem import Demands, Problem
from svne_planning.routing.choice import make_routing

fewer = settings(max_examples=max(8, settings.default.max_examples // 4))


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-6)


def drawn_problem(seed, strict=False, matrices=0):
    """Draw a network with parallel circuits and many ties, and demands of both kinds."""
    rng = random.Random(seed)
    sites = rng.randint(3, 7)
    ends = [*itertools.pairwise(range(sites))]
    ends += [rng.sample(range(sites), 2) for _ in range(rng.randint(1, 6))]

    def draw(count, choices):
        return np.array([rng.choice(choices) for _ in range(count)])

    metrics = rng.choice([[1.0], [1.0, 1.0, 2.0], [0.1, 0.2, 0.3]])
    network = ArcNetwork(
        site_count=sites,
        link_ends=np.array(ends),
        capacity=draw(2 * len(ends), [10.0, 20.0, 35.0]),
        delay=draw(len(ends), [1.0, 2.0]).repeat(2),
        metric=draw(2 * len(ends), metrics),
    )
    pairs = np.array([rng.sample(range(sites), 2) for _ in range(rng.randint(1, 7))])
    count = len(pairs)
    series = None
    amount = draw(count, [2.0, 4.0, 7.0, 12.5])
    if matrices:
        series = np.array([draw(count, [0.0, 2.0, 3.0, 5.0, 7.0, 12.5]) for _ in range(matrices)])
        series[0] += series.max(axis=0) == 0
        amount = series.max(axis=0)
    demands = Demands(
        source=pairs[:, 0],
        target=pairs[:, 1],
        amount=amount,
        both_ways=draw(count, [False, False, True]),
        max_delay=draw(count, [math.inf, 3.0, 5.0] if strict else [math.inf]),
        splittable=draw(count, [True, not strict]),
        unit_penalty=1 / amount,
    )
    return Problem(network, demands, series)


def link_outages(problem):
    return [Outage("link", str(s), frozenset([s])) for s in range(problem.network.link_count)]


def mixed_outages(problem):
    ends = problem.network.link_ends
    at_site = frozenset(np.flatnonzero((ends == 1).any(axis=1)).tolist())
    site = Outage("node", "1", at_site, frozenset([1]))
    return [*link_outages(problem), site, Outage("double", "", frozenset([0, len(ends) - 1]))]


def naive(problem, outage, amount=None):
    """Return the naive router's loads by arc, and what each demand that is not stranded misses."""
    network, demands = problem.network, problem.demands
    arcs = {
        arc: (network.tail[arc], network.head[arc], network.metric[arc], network.delay[arc])
        for arc in range(network.arc_count)
        if arc // 2 not in outage.links | network.out_of_service
    }
    amount = demands.amount if amount is None else amount
    columns = demands.source, demands.target, amount, demands.both_ways, demands.splittable
    rows = list(zip(*(column.tolist() for column in (*columns, demands.max_delay)), strict=True))
    loads, missing = NaiveRouter(arcs).route(rows, network.capacity)
    stranded = [bool({row[0], row[1]} & outage.sites) for row in rows]
    return np.array([loads[arc] for arc in range(network.arc_count)]), np.where(
        stranded, 0, missing
    )


def one_matrix(problem, matrix):
    amount = problem.matrices[matrix]
    demands = replace(problem.demands, amount=amount)
    columns = [getattr(demands, field.name)[amount > 0] for field in fields(Demands)]
    return Problem(problem.network, Demands(*columns))


def prices_for(problem, seed, candidates=0, module=None):
    rng = random.Random(seed)
    count = problem.network.link_count
    cost = np.array([rng.choice([1.0, 2.0, 3.5]) for _ in range(count)])
    modules = [[Module(module, module * unit)] if module else [] for unit in cost]
    is_candidate = np.arange(count) >= count - candidates
    return PriceList(cost, modules, is_candidate, 15.0 * is_candidate, 5.0 * is_candidate)


@pytest.mark.parametrize("strict", [False, True])
@given(seeds)
def test_igp_loads_and_losses_are_those_of_a_naive_router(strict, seed):
    problem = drawn_problem(seed, strict)
    if seed % 3 == 0:
        problem = problem.without_links(frozenset([1]))
    verdict = check_survivability(make_routing(problem, "igp"), mixed_outages(problem))
    highest = 0
    for outcome in (verdict.intact, *verdict.failures):
        loads, missing = naive(problem, outcome.outage)
        assert outcome.loads == near(loads)
        assert [outcome.missing.get(demand, 0) for demand in range(len(missing))] == near(missing)
        assert outcome.lost == near(missing.sum())
        assert (outcome.lost > 0) == (missing.sum() > 1e-9)
        highest = np.maximum(highest, loads)
    worst = worst_utilisation(problem.network, verdict)
    assert worst.load == near(highest)
    assert [outcome.loads[arc] for arc, outcome in enumerate(worst.outcome)] == near(highest)


@given(seeds)
def test_the_listed_paths_add_up_to_the_loads(seed):
    problem = drawn_problem(seed, matrices=3 * (seed % 2))
    one_way = replace(problem.demands, both_ways=np.zeros(len(problem.demands), dtype=bool))
    problem = replace(problem, demands=one_way)
    routing = make_routing(problem, "igp", abridged=True)
    verdict = check_survivability(routing, mixed_outages(problem))
    for outcome in verdict.failures:
        flows = outcome.rerouting.applied_to(verdict.intact.flows)
        assert flows.loads(problem.network.arc_count) == near(outcome.loads)
        for demand, arcs, _ in flows:
            sites = [problem.demands.source[demand], *problem.network.head[list(arcs)]]
            assert sites == [*problem.network.tail[list(arcs)], problem.demands.target[demand]]


@fewer
@given(seeds)
def test_the_igp_never_loses_less_than_ideal_routing_and_the_other_answer_is_right(seed):
    problem = drawn_problem(seed, strict=seed % 2)
    outages = mixed_outages(problem)
    by_metric = igp_verdict(problem, outages)
    ideal = check_survivability(make_routing(problem, "optimal"), outages)
    least = {outcome.outage: outcome.bound for outcome in (ideal.intact, *ideal.failures)}
    for outcome in (by_metric.intact, *by_metric.failures):
        assert outcome.lost >= least[outcome.outage] - 1e-6
    assert by_metric.headroom.found <= ideal.headroom.bound * (1 + 1e-6)
    assert can_be_engineered(problem, by_metric).answer == ("no" if any(least.values()) else "yes")


@pytest.mark.parametrize("name", ["optimal", "igp"])
@fewer
@given(seeds)
def test_a_series_is_as_bad_as_its_worst_matrix(name, seed):
    problem = drawn_problem(seed, strict=seed % 4 == 0, matrices=16)
    outages = mixed_outages(problem)[-4:]
    verdict = check_survivability(make_routing(problem, name, abridged=True), outages)
    alone = {
        matrix: check_survivability(make_routing(one_matrix(problem, matrix), name), outages)
        for matrix in np.flatnonzero(problem.matrices.any(axis=1)).tolist()
    }
    assert verdict.headroom.found == near(min(each.headroom.found for each in alone.values()))
    for outcome in (verdict.intact, *verdict.failures):
        same_state = {
            matrix: next(o for o in (each.intact, *each.failures) if o.outage == outcome.outage)
            for matrix, each in alone.items()
        }
        assert outcome.lost == near(max(each.lost for each in same_state.values()))
        assert outcome.lost == near(same_state[outcome.matrix].lost)
        if name == "igp":
            assert outcome.peak.loads == near(
                np.max([o.loads for o in same_state.values()], axis=0)
            )


def plain_upgrade_cost(problem, prices, outages):
    """Solve for one flow variable for each matrix, state, demand and arc."""
    network, demands, model = problem.network, problem.demands, Model()
    amounts = [demands.amount] if problem.matrices is None else problem.matrices
    for (matrix, amount), outage in itertools.product(enumerate(amounts), [INTACT, *outages]):
        arcs = np.flatnonzero(network.arcs_up(outage)).tolist()
        is_cut_off = (
            naive(
                replace(problem, network=replace(network, capacity=network.capacity + 1e9)), outage
            )[1]
            > 0
        )
        routed = np.flatnonzero(~is_cut_off).tolist()
        for demand, site in itertools.product(routed, range(network.site_count)):
            net = int(site == demands.source[demand]) - int(site == demands.target[demand])
            signs = {
                arc: int(network.tail[arc] == site) - int(network.head[arc] == site) for arc in arcs
            }
            terms = {(matrix, outage, demand, arc): sign for arc, sign in signs.items() if sign}
            model.row(terms, net * amount[demand], net * amount[demand])
        for arc in arcs:
            terms = {(matrix, outage, demand, arc): 1 for demand in routed}
            terms |= {(matrix, outage, k, arc ^ 1): 1 for k in routed if demands.both_ways[k]}
            model.row(
                terms | {("add", arc // 2): -network.max_utilisation}, high=network.capacity[arc]
            )
    model.cost = {("add", link): cost for link, cost in enumerate(prices.unit_cost)}
    return model.least()


@fewer
@given(seeds)
def test_the_upgrade_for_a_series_within_a_limit_is_that_of_a_plain_lp(seed):
    problem = drawn_problem(seed, matrices=3 * (seed % 3))
    problem = replace(problem, network=replace(problem.network, max_utilisation=0.8))
    if seed % 2:
        problem = problem.without_links(frozenset([0]))
    prices, outages = prices_for(problem, seed), link_outages(problem)[1:]
    upgrade = cheapest_upgrade(problem, prices, outages, "reroute")
    verify_upgrade(problem, prices, upgrade, outages)
    optimum = plain_upgrade_cost(problem, prices, outages)
    assert [upgrade.purchase.total_cost, upgrade.bound] == pytest.approx([optimum] * 2, 1e-5, 1e-5)
    assert upgrade.purchase.added @ prices.unit_cost == near(upgrade.purchase.total_cost)

    stopped = cheapest_upgrade(problem, prices, outages, "reroute", Deadline.after(0))
    verify_upgrade(problem, prices, stopped, outages)
    assert stopped.bound <= optimum + 1e-5 <= stopped.purchase.total_cost + 2e-5


def igp_upgrade_by_brute_force(problem, prices, outages):
    """Return the least traffic beyond repair, and the least cost with it."""
    candidates = np.flatnonzero(prices.is_candidate).tolist()
    amounts = [problem.demands.amount] if problem.matrices is None else problem.matrices
    found = []
    for size in range(len(candidates) + 1):
        for unbuilt in itertools.combinations(candidates, size):
            unlimited = problem.without_links(frozenset(unbuilt)).with_capacity(
                problem.network.capacity + 1e9
            )
            states = [
                [naive(unlimited, o, amount) for amount in amounts] for o in [INTACT, *outages]
            ]
            needed = np.max([loads for state in states for loads, _ in state], axis=0)
            lost = sum(max(missing.sum() for _, missing in state) for state in states)
            cost = 0
            for link, modules in enumerate(prices.modules):
                if link not in unbuilt:
                    lack = max((needed - problem.network.capacity)[2 * link : 2 * link + 2])
                    lack = max(0, lack - prices.included[link])
                    bought = math.ceil(lack / 10 - 1e-9) * 10 if modules else lack
                    cost += prices.fixed_cost[link] + bought * prices.unit_cost[link]
            found.append((round(lost, 6), cost))
    return min(found)


@fewer
@given(seeds)
def test_the_igp_upgrade_is_the_best_over_all_sets_of_candidates(seed):
    problem = drawn_problem(seed, strict=seed % 3 == 0, matrices=2 * (seed % 2))
    prices = prices_for(problem, seed, candidates=2, module=10 * (seed % 5 < 2))
    problem = problem.with_capacity(problem.network.capacity * ~prices.is_candidate.repeat(2))
    outages = link_outages(problem)
    upgrade = cheapest_upgrade(problem, prices, outages, "reroute", routing="igp")
    verdict = verify_upgrade(problem, prices, upgrade, outages)
    _, least_cost = igp_upgrade_by_brute_force(problem, prices, outages)
    assert upgrade.purchase.total_cost == near(least_cost)
    assert upgrade.bound == near(least_cost)
    assert not any(outcome.full_arcs for outcome in (verdict.intact, *verdict.failures))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(igp, "MOST_SETS", 1)
        searched = cheapest_upgrade(problem, prices, outages, "reroute", routing="igp")
    assert searched.bound <= least_cost + 1e-6
    assert searched.purchase.total_cost == near(least_cost)
