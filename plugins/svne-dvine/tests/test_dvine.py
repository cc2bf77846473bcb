"""Column generation against the arc form of the 2009 paper, solved by another solver."""

import random
from collections import defaultdict
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from scipy.optimize import linprog
from support import network, pinned, random_request, random_substrate, seeds

import svne_framework as svne
from svne_dvine import RVine, relaxation
from svne_dvine.relaxation import DELTA, relax
from svne_framework.testing import situation


def arc_form(request, view, balanced):
    eligible, room = view.eligible(request), view.primary_room
    cost, equal, at_most = {}, defaultdict(dict), defaultdict(dict)
    bounds = {("link", s): amount for s, amount in enumerate(room)}
    totals = defaultdict(float)
    for v, (ends, link) in enumerate(zip(request.ends(), request.links, strict=True)):
        for s, (p, q) in enumerate(view.network.ends.tolist()):
            for u, w in ((p, q), (q, p)):
                arc = ("arc", v, u, w)
                cost[arc] = 1 / (room[s] + DELTA) if balanced else 1
                equal["node", v, u][arc], equal["node", v, w][arc] = -1, 1
                at_most["link", s][arc] = 1
        for m, sign in zip(ends, (1, -1), strict=True):
            totals[m] += link.bandwidth
            bounds["demand", v, m] = link.bandwidth
            for w in eligible[m].nonzero()[0]:
                arc = ("meta", v, m, w)
                cost[arc], equal["node", v, w][arc] = 0, sign
                equal["demand", v, m][arc] = at_most["meta", m, w][arc] = 1
    for m, w in zip(*eligible.nonzero(), strict=True):
        x = ("x", m, w)
        cost[x] = request.nodes[m].cpu / (view.cpu[w] + DELTA if balanced else 1)
        equal["one", m][x] = at_most["host", w][x] = bounds["one", m] = bounds["host", w] = 1
        at_most["meta", m, w][x] = -totals[m]
    blocks = []
    for rows in (at_most, equal):
        blocks += [
            [[row.get(c, 0) for c in cost] for row in rows.values()],
            [bounds.get(r, 0) for r in rows],
        ]
    return linprog(list(cost.values()), *blocks)


@pytest.mark.parametrize("balanced", [False, True])
@settings(max_examples=settings.default.max_examples * 3)
@given(seeds)
def test_column_generation_reaches_the_arc_form_s_optimum(balanced, seed):
    rng = random.Random(seed)
    substrate = random_substrate(rng, rng.randint(5, 8), rng.choice([0.3, 0.6]))
    view, _ = situation(svne.Workload(substrate, ()), alpha=rng.choice([0.1, 0.3, 1]))
    request = random_request(rng, substrate, most=5, plain=True)
    # Few hosts each, or both ends of every link share a host and no flow is needed.
    hosts = [node.id for node in substrate.nodes]
    nodes = [
        svne.VirtualNode(n.id, n.cpu, candidates=tuple(rng.sample(hosts, rng.randint(1, 3))))
        for n in request.nodes
    ]
    request = svne.Request("r", 0, 1, tuple(nodes), request.links)
    with patch.object(relaxation, "MANY_COLUMNS", rng.choice([0, 1000])):  # either simplex
        expected, found = arc_form(request, view, balanced), relax(request, view, balanced)
    assert (found is not None) == expected.success
    if found:
        assert found.objective == pytest.approx(expected.fun, rel=1e-5, abs=1e-6)
        assert found.x.sum(axis=1) == pytest.approx(1)
        assert found.x.sum(axis=0).max() <= 1 + 1e-7


def test_it_places_beside_a_pinned_neighbour():
    nodes = (
        svne.VirtualNode("a", 1, candidates=("A",)),
        svne.VirtualNode("b", 1, candidates=("C", "D")),
    )
    request = svne.Request("r", 0, 1, nodes, (svne.VirtualLink("a", "b", 10),))
    result = svne.run(svne.Workload(network("AB BC AD"), (request,)), "dvine+shortest-path")
    assert result.revenue_cost_ratio == 1


def test_an_infeasible_lp_is_a_rejection_with_a_reason():
    workload = svne.Workload(network("AB"), (pinned("r", "AB", 101),))
    assert svne.run(workload, "dvine+shortest-path").rejections == {"LP infeasible": 1}


def test_rvine_draws_by_its_seed():
    nodes = (svne.VirtualNode("a", 1), svne.VirtualNode("b", 1))
    request = svne.Request("r", 0, 1, nodes, (svne.VirtualLink("a", "b", 10),))
    view, _ = situation(svne.Workload(network("AB BC CD DA"), ()))
    draws = [[next(RVine(seed).place(request, view)) for seed in range(12)] for _ in range(2)]
    assert draws[0] == draws[1]
    assert len(set(draws[0])) > 1
