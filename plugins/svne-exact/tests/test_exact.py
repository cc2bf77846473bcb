import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from msgspec.structs import replace
from scipy.optimize import linprog
from support import graph_of, random_request, random_substrate, random_workload, seeds
from support.replay import traced_run

import svne_framework as svne
from svne_exact import Exact
from svne_framework.testing import situation
from svne_framework.toolkit import LinearProgram


def brute_force(request, view):
    """The least bandwidth × hops over all placements and all simple paths."""
    network, eligible, best = view.network, view.eligible(request), math.inf
    for hosts in itertools.permutations(range(len(network.ids)), len(request.nodes)):
        if eligible[range(len(hosts)), hosts].all():
            loads = [
                [
                    link.bandwidth * np.bincount(network.links_of(p), minlength=len(network.ends))
                    for p in nx.all_simple_paths(graph_of(network), *ends)
                    if link.max_delay is None or network.delay_of(p) <= link.max_delay
                ]
                for link, ends in zip(request.links, request.ends(hosts), strict=True)
                if link.bandwidth
            ]
            if all(loads):
                route = split if request.splittable else unsplit
                best = min(best, route(loads, view.primary_room) if loads else 0)
    return best


def unsplit(loads, room):
    totals = map(sum, itertools.product(*loads))
    return min((total.sum() for total in totals if (total <= room).all()), default=math.inf)


def split(loads, room):
    columns = np.array([load for own in loads for load in own]).T
    owners = np.eye(len(loads)).repeat([len(own) for own in loads], axis=1)
    found = linprog(columns.sum(axis=0), columns, room, owners, np.ones(len(loads)))
    return found.fun if found.success else math.inf


@pytest.mark.parametrize("splittable", [True, False])
@given(seeds)
def test_it_finds_the_optimum_of_brute_force(splittable, seed):
    rng, unit = random.Random(seed), [1, 0.01, 1e9][seed % 3]
    substrate = random_substrate(rng, 5, 0.6, unit)
    request = random_request(rng, substrate, most=3, unit=1.6 * unit, plain=splittable)
    request = replace(request, splittable=splittable)
    view, paths = situation(svne.Workload(substrate, ()))
    try:
        exact = Exact()
        (hosts,) = exact.place(request, view)
        # The second embedder has not seen the placement, so it routes by itself.
        routings = [e.route(request, hosts, view, paths) for e in (exact, Exact())]
        costs = [sum(f.bandwidth * (len(f.path) - 1) for f in flows) for flows in routings]
    except svne.Rejection:
        costs = [math.inf] * 2
    if unit == 1e9:  # beyond the oracle's own tolerances
        links = tuple(replace(s, bandwidth=s.bandwidth / unit) for s in substrate.links)
        view, _ = situation(svne.Workload(replace(substrate, links=links), ()))
        links = tuple(replace(v, bandwidth=v.bandwidth / unit) for v in request.links)
        request, costs = replace(request, links=links), [cost / unit for cost in costs]
    assert costs == [pytest.approx(brute_force(request, view))] * 2


def test_a_program_that_the_presolver_solves_whole_does_not_abort_glpk():
    for policy in ("first-fit+exact", "exact+exact"):
        assert traced_run(random_workload(41), policy, alpha=0.8)[0].accepted


LARGE = {"requests.count": 1, "requests.nodes": 12, "exact.time_limit": 0.001}


def test_the_clock_stops_a_run_rather_than_change_its_result():
    with pytest.raises(svne.SolverError, match=r"12 virtual nodes.*exact\.on_timeout=best"):
        svne.run(None, "exact+exact", settings=LARGE)


def test_asked_to_go_on_it_names_the_time_limit_as_the_cause():
    result = svne.run(None, "exact+exact", settings=LARGE | {"exact.on_timeout": "best"})
    assert result.rejections == {"time limit": 1}


def test_asked_to_go_on_it_takes_an_unproven_solution(monkeypatch):
    solve = LinearProgram.solve_binary
    monkeypatch.setattr(LinearProgram, "solve_binary", lambda *a: solve(*a)._replace(proven=False))
    small = {"requests.count": 1, "requests.nodes": 2}
    assert svne.run(None, "exact+exact", settings=small | {"exact.on_timeout": "best"}).accepted
    with pytest.raises(svne.SolverError):
        svne.run(None, "exact+exact", settings=small)
