"""Planning once more, as plainly as possible: a variable for each demand, route and failure."""

import dataclasses
import itertools
import math
import random
from unittest import mock

import highspy
import networkx as nx
import numpy as np
from msgspec.structs import replace

from svne_framework import (
    Request,
    Substrate,
    SubstrateLink,
    SubstrateNode,
    VirtualLink,
    VirtualNode,
    Workload,
)

ONE_WAY = "one-way "


def small_network(seed, strict=False, sites=5, directed=False):
    """Draw a network with parallel circuits, a group and rates.

    If `strict`, it has delay bounds and unsplittable demands. If `directed`, capacities differ by
    direction, and the requests whose ids start with `ONE_WAY` are meant to go one way only.
    """
    rng = random.Random(seed)
    names = "ABCDEFG"[: rng.randint(3, sites)]
    pairs = [*itertools.pairwise(names), *(rng.sample(names, 2) for _ in range(rng.randint(1, 4)))]
    links = tuple(
        SubstrateLink(
            u,
            v,
            rng.choice([0, 10, 10, 20, 35]),
            rng.randint(1, 3),
            id=f"c{i}",
            cost=rng.choice([1, 2, 3.5]),
            mtbf=rng.choice([20, 100]),
            mttr=2,
        )
        for i, (u, v) in enumerate(pairs)
    )
    requests = []
    for i in range(rng.randint(1, 4)):
        ends = rng.sample(names, 2)
        bound = rng.choice([None, 3, 6]) if strict else None
        link = VirtualLink(*ends, rng.choice([4, 7, 12, 18.5]), bound, rng.choice([1, 5, 9]))
        nodes = tuple(VirtualNode(end, 0, candidates=(end,)) for end in ends)
        requests.append(Request(f"r{i}", 0, 1, nodes, (link,), not strict or rng.random() < 0.5))
    nodes = tuple(SubstrateNode(name, 1) for name in names)
    groups = {"duct": tuple(link.id for link in rng.sample(links, 2))}
    if directed:
        links = tuple(
            link.with_capacities(link.bandwidth, rng.choice([0, 10, 20, 35, link.bandwidth]))
            for link in links
        )
        requests = [
            replace(request, id=ONE_WAY + request.id) if rng.random() < 0.7 else request
            for request in requests
        ]
    return Workload(Substrate(nodes, links, groups=groups), tuple(requests))


def planned(workload, **arguments):
    """Return the JSON of `plan`, with the requests that are named so going one way only."""
    from svne_planning import api

    read_case = api.read_case
    one_way = frozenset(r.id for r in workload.requests if r.id.startswith(ONE_WAY))

    def read_with_directions(*given, **named):
        return dataclasses.replace(read_case(*given, **named), one_way=one_way)

    with mock.patch.object(api, "read_case", read_with_directions):
        return api.plan(workload, **arguments).to_dict()


def routes_of(workload, request, down=()):
    """Return each simple route in time as the set of its arcs: (link, 0 forward or 1 backward)."""
    links = workload.substrate.links
    (wanted,) = request.links
    graph = nx.MultiGraph()
    graph.add_nodes_from(node.id for node in workload.substrate.nodes)
    graph.add_edges_from((s.source, s.target, i) for i, s in enumerate(links) if i not in down)
    routes = []
    for path in nx.all_simple_edge_paths(graph, wanted.source, wanted.target):
        if sum(links[link].delay for _, _, link in path) > (wanted.max_delay or np.inf):
            continue
        arcs = {(link, int(tail != links[link].source)) for tail, _, link in path}
        if not request.id.startswith(ONE_WAY):
            arcs |= {(link, 1 - direction) for link, direction in arcs}
        routes.append(frozenset(arcs))
    return routes


def is_hit(route, down):
    return any(link in down for link, _ in route)


def capacity_of(workload, arc):
    link, direction = arc
    return workload.substrate.links[link].capacities[direction]


class Model:
    """A MILP whose variables and rows go by name."""

    def __init__(self):
        self.cost, self.whole, self.rows = {}, set(), []

    def row(self, terms, low=-np.inf, high=np.inf):
        self.rows.append((terms, low, high))

    def carry(self, key, request, routes, loads):
        """Variables for a demand's amount on each route. Returns them."""
        names = [(key, request.id, route) for route in routes]
        for name in names:
            for arc in name[2]:
                loads.setdefault(arc, {})[name] = 1
            if not request.splittable:
                self.whole.add(("uses", name))
                self.row({name: 1, ("uses", name): -1000}, high=0)
        self.row({("uses", name): 1 for name in names if not request.splittable}, high=1)
        return dict.fromkeys(names, 1)

    def least(self):
        # Not SciPy's `milp`: the HiGHS inside SciPy 1.11 gets some of these models wrong.
        names = list(dict.fromkeys([*self.cost, *(n for terms, *_ in self.rows for n in terms), 0]))
        column, model = {name: i for i, name in enumerate(names)}, highspy.Highs()
        model.silent()
        model.setOptionValue("mip_rel_gap", 1e-9)
        for name in names:
            model.addCol(self.cost.get(name, 0), 0, np.inf, 0, [], [])
            if name in self.whole:
                model.changeColIntegrality(column[name], highspy.HighsVarType.kInteger)
        for terms, low, high in self.rows:
            model.addRow(low, high, len(terms), [column[n] for n in terms], list(terms.values()))
        model.run()
        solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return model.getObjectiveValue() if solved else None


def least_loss(workload, down, dead=(), at_most=None):
    """The least bandwidth lost; or, losing `at_most`, the least penalty."""
    model, loads = Model(), {}
    alive = [r for r in workload.requests if not {n.id for n in r.nodes} & set(dead)]
    for r in alive:
        carried = model.carry("", r, routes_of(workload, r, down), loads)
        model.row(carried | {r.id: 1}, r.bandwidth, r.bandwidth)
        model.cost[r.id] = 1 if at_most is None else r.links[0].penalty / r.bandwidth
    for arc, terms in loads.items():
        model.row(terms, high=capacity_of(workload, arc))
    if at_most is not None:
        model.row({r.id: 1 for r in alive}, high=at_most + 1e-7)
    return model.least()


def headroom(workload):
    model, loads = Model(), {}
    model.cost["factor"] = -1
    for r in workload.requests:
        model.row(
            model.carry("", r, routes_of(workload, r), loads) | {"factor": -r.bandwidth}, 0, 0
        )
    for arc, terms in loads.items():
        model.row(terms, high=capacity_of(workload, arc))
    return -model.least()


def least_cost(workload, failures, protection, module=None):
    """Of the capacity to add, for failures that are each a set of links."""
    model, links, states = Model(), workload.substrate.links, {}
    for r in workload.requests:
        routes, intact = routes_of(workload, r), states.setdefault(frozenset(), {})
        survived = [down for down in failures if routes_of(workload, r, down)]
        if protection == "dedicated":
            pairs = itertools.combinations_with_replacement(routes, 2)
            routes = {
                p | q
                for p, q in pairs
                if not any(is_hit(p, down) and is_hit(q, down) for down in survived)
            }
        working = model.carry("working", r, routes, intact)
        model.row(working, low=r.bandwidth * bool(routes))
        for down in dict.fromkeys(failures) if protection != "dedicated" else ():
            loads = states.setdefault(down, {})
            spared = {n: 1 for n in working if protection == "restore" and not is_hit(n[2], down)}
            for name in spared:
                for arc in name[2]:
                    loads.setdefault(arc, {})[name] = 1
            moved = model.carry(down, r, routes_of(workload, r, down), loads)
            model.row(spared | moved, low=r.bandwidth * (down in survived))
    for position, link in enumerate(links):
        model.cost["add", position] = link.cost * (module or 1)
        model.whole |= {("add", position)} if module else set()
        purchase = {("add", position): -(module or 1)}
        for loads, direction in itertools.product(states.values(), (0, 1)):
            terms = loads.get((position, direction), {}) | purchase
            model.row(terms, high=link.capacities[direction])
    return model.least()


def recheck(record, verdict):
    """Check that every printed route keeps to capacity, delay and the failure, and adds up."""
    links, demands = record["links"], record["demands"]
    capacity = np.array([link["capacities"] for link in links], dtype=float)
    if verdict is not record:
        for bought in verdict["links"]:
            capacity[bought["link"]] += bought["add"]
    for failure in [verdict["intact"] | {"changed": [], "routes": []}, *verdict["failures"]]:
        routes = [r for r in verdict["routes"] if r["demand"] not in failure["changed"]]
        loads, carried = np.zeros((len(links), 2)), np.zeros(len(demands))
        for route in (routes := routes + failure["routes"]):
            demand, path = demands[route["demand"]], route["path"]
            assert (path[0], path[-1]) == (demand["source"], demand["target"])
            assert len(set(path)) == len(path)
            for link, hop in zip(route["links"], itertools.pairwise(path), strict=True):
                assert {links[link]["source"], links[link]["target"]} == set(hop)
                assert link not in failure["down_links"]
                direction = int(hop[0] != links[link]["source"])
                loads[link, direction] += route["bandwidth"]
                if not demand["one_way"]:
                    loads[link, 1 - direction] += route["bandwidth"]
            delay = sum(links[link]["delay"] for link in route["links"])
            assert math.isclose(route["delay"], delay, rel_tol=1e-12)
            assert route["delay"] <= (demand["max_delay"] or np.inf) * (1 + 1e-8)
            assert demand["splittable"] or not carried[route["demand"]]
            carried[route["demand"]] += route["bandwidth"]
        assert (loads <= capacity * (1 + 1e-7)).all()
        printed = np.array(verdict["loads"])
        for link, load in failure.get("loads", ()):
            printed[link] = load
        assert np.allclose(printed, loads.max(axis=1), atol=1e-6 * loads.max() + 1e-9)
        printed = np.array(verdict["loads_by_direction"])
        for link, forward, backward in failure.get("loads_by_direction", ()):
            printed[link] = forward, backward
        assert np.allclose(printed, loads, atol=1e-6 * loads.max() + 1e-9)
        total = sum(demand["bandwidth"] for demand in demands)
        assert abs(total - carried.sum() - failure["lost"] - failure["stranded"]) <= 1e-6 * total
