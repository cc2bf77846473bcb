"""`connected` against cases worked by hand, each failure in turn, and an exhaustive search."""

import random
from collections import Counter
from itertools import combinations

import networkx as nx
import pytest

import svne_framework as svne
from svne_framework.testing import situation
from svne_layers.connected import ConnectedEmbedder

SQUARE = ["ab", "bc", "cd", "da"]
COMPLETE = [*SQUARE, "ac", "bd"]
TRIANGLE = ["ab", "bc", "ca"]


def substrate(pairs, room=None, delay=None, groups=None, group_sites=None):
    """Each site is a letter, and each link has its position, as text, for an id."""
    sites = sorted(set("".join(pairs)))
    room = room or [100.0] * len(pairs)
    delay = delay or [1.0] * len(pairs)
    links = [
        svne.SubstrateLink(u, v, room[n], delay[n], id=str(n)) for n, (u, v) in enumerate(pairs)
    ]
    return svne.Substrate(
        nodes=tuple(svne.SubstrateNode(site, 1.0) for site in sites),
        links=tuple(links),
        groups={name: tuple(map(str, members)) for name, members in (groups or {}).items()},
        group_details={
            name: svne.GroupDetails(tuple(members)) for name, members in (group_sites or {}).items()
        },
    )


def request(pairs, bandwidth=None, max_delay=None, splittable=False):
    """Each virtual node has the name of its host."""
    bandwidth = bandwidth or [1.0] * len(pairs)
    nodes = [svne.VirtualNode(site, 0.0) for site in sorted(set("".join(pairs)))]
    links = [svne.VirtualLink(u, v, bandwidth[n], max_delay) for n, (u, v) in enumerate(pairs)]
    return svne.Request("r", 1.0, 1.0, tuple(nodes), tuple(links), splittable)


def route(network, wanted, down=()):
    """Return each flow with its links, or the cause of the refusal."""
    failures = tuple(svne.Failure(0.0, 9.0, (str(link),)) for link in down)
    workload = svne.Workload(substrate=network, requests=(wanted,), failures=failures)
    view, paths = situation(workload, at=0.5)
    hosts = tuple(view.network.index[node.id] for node in wanted.nodes)
    try:
        flows = ConnectedEmbedder().route(wanted, hosts, view, paths)
    except svne.Rejection as rejection:
        return rejection.cause
    return [(flow, view.network.links_of(flow.path)) for flow in flows]


def links_taken(routed):
    return [links for _, links in routed]


def test_a_ring_leaves_the_shortest_path_that_it_would_share():
    # a–c is shortest by way of b, but then the failure of a–b would cut a off.
    routed = route(substrate(["ab", "bc", "cd", "de", "ea"]), request(TRIANGLE))
    assert links_taken(routed) == [(0,), (1,), (2, 3, 4)]


def test_a_bridge_of_a_splittable_request_takes_two_circuits_with_half_each():
    routed = route(substrate(["ab", "ab"]), request(["ab"], [8.0], splittable=True))
    assert [(flow.bandwidth, links) for flow, links in routed] == [(4.0, (0,)), (4.0, (1,))]


def test_each_piece_of_a_request_is_kept_connected_and_an_empty_link_gets_no_flow():
    network = substrate([*TRIANGLE, "de", "ef", "fd"])
    wanted = request([*TRIANGLE, "de", "ef", "fd", "ad"], [1.0] * 6 + [0.0])
    assert links_taken(route(network, wanted)) == [(link,) for link in range(6)]


def test_a_group_may_take_a_host_if_the_others_stay_connected():
    network = substrate(COMPLETE, groups={"g": [1]}, group_sites={"g": "a"})
    assert links_taken(route(network, request(TRIANGLE)))[1] == (5, 2)


def test_a_link_that_is_down_is_neither_used_nor_counted_on():
    assert links_taken(route(substrate(COMPLETE), request(TRIANGLE), down=[0]))[0] == (3, 5)
    assert route(substrate(SQUARE), request(TRIANGLE), down=[3]) == "bridge"


@pytest.mark.parametrize(
    ("network", "wanted", "cause"),
    [
        (substrate(COMPLETE), request(["ab"]), "request bridge"),
        (substrate(COMPLETE), request(TRIANGLE, [1.0, 1.0, 0.0]), "request bridge"),
        (substrate(["ab", "bc"]), request(TRIANGLE), "bridge"),
        (substrate(SQUARE, groups={"g": [0, 3]}), request(TRIANGLE), "cut group"),
        (
            substrate(COMPLETE, group_sites={"g": "b"}),
            request(["ab", "bc"], splittable=True),
            "cut group",
        ),
        (substrate(SQUARE), request(["ac", "cb", "bd", "da"]), "would split"),
        (substrate(SQUARE), request(TRIANGLE, [101.0] * 3), "bandwidth"),
        (substrate(SQUARE), request(TRIANGLE, max_delay=1.5), "delay"),
        (substrate(["ab", "cd"]), request(TRIANGLE), "no path"),
    ],
)
def test_a_refusal_names_its_cause(network, wanted, cause):
    assert route(network, wanted) == cause


def failures_of(network):
    """Yield the links and the sites that each link and each group takes down."""
    for link in range(len(network.links)):
        yield {link}, set()
    for name, members in network.groups.items():
        sites = set(network.group_details.get(name, svne.GroupDetails()).nodes)
        at_sites = [link.id for link in network.links if sites & {link.source, link.target}]
        yield set(map(int, [*members, *at_sites])), sites


def connected_pairs(links, without_sites):
    pieces = nx.connected_components(nx.Graph([(link.source, link.target) for link in links]))
    return {pair for piece in pieces for pair in combinations(sorted(piece - without_sites), 2)}


def test_no_one_failure_splits_what_is_admitted():
    admitted = 0
    for seed in range(80):
        rng = random.Random(seed)
        pairs = [*SQUARE, "ae", "ef", "fg", "gc"]
        pairs += ["".join(rng.sample("abcdefg", 2)) for _ in range(10)]
        network = substrate(
            pairs,
            room=[rng.choice([2.0, 4.0, 9.0]) for _ in pairs],
            delay=[rng.choice([0.0, 1.0, 3.0]) for _ in pairs],
            groups={name: rng.sample(range(len(pairs)), 2) for name in "xyz"},
            group_sites={"x": rng.choice("abcdefg")},
        )
        virtual = rng.sample(["".join(pair) for pair in combinations("abceg", 2)], 6)
        bandwidth = [rng.choice([0.0, 1.0, 2.0, 3.0]) for _ in virtual]
        wanted = request(virtual, bandwidth, rng.choice([None, 4.0]), rng.random() < 0.6)
        down = rng.sample(range(len(pairs)), seed % 2)
        routed = route(network, wanted, down)
        if isinstance(routed, str):
            continue
        admitted += 1

        load = Counter()
        carried = [0.0] * len(virtual)
        for flow, links in routed:
            assert flow.role == "primary"
            assert set(links).isdisjoint(down)
            delay = sum(network.links[link].delay for link in links)
            assert delay <= (wanted.links[flow.link].max_delay or delay)
            load.update(dict.fromkeys(links, flow.bandwidth))
            carried[flow.link] += flow.bandwidth
        assert carried == bandwidth
        assert all(amount <= network.links[link].bandwidth for link, amount in load.items())
        assert wanted.splittable or len(routed) == sum(amount > 0 for amount in bandwidth)

        before = [link for link in wanted.links if link.bandwidth]
        for lost, sites in failures_of(network):
            after = [wanted.links[flow.link] for flow, links in routed if lost.isdisjoint(links)]
            assert connected_pairs(after, sites) == connected_pairs(before, sites), seed
    assert admitted >= 20


def has_disjoint_choice(choices, used=frozenset()):
    """Tell whether one set can be taken from each list so that no two share a member."""
    if not choices:
        return True
    return any(
        has_disjoint_choice(choices[1:], used | risks)
        for risks in choices[0]
        if used.isdisjoint(risks)
    )


def test_it_admits_the_rings_that_an_exhaustive_search_can_route():
    outcomes = Counter()
    for seed in range(24):
        rng = random.Random(seed)
        graph = nx.relabel_nodes(nx.petersen_graph(), dict(enumerate("abcdefghij")))
        pairs = [u + v for u, v in graph.edges]
        groups = {name: rng.sample(range(len(pairs)), 2) for name in "xy"[: seed % 3]}
        risks_of = {}
        for link, pair in enumerate(pairs):
            names = [name for name, members in groups.items() if link in members]
            risks_of[frozenset(pair)] = {link, *names}

        sites = rng.sample(sorted(graph), rng.randint(4, 6))
        ring = [sites[n - 1] + sites[n] for n in range(len(sites))]
        choices = []
        for u, v in ring:
            paths = nx.all_simple_edge_paths(graph, u, v)
            choices.append([set().union(*(risks_of[frozenset(hop)] for hop in p)) for p in paths])
        admitted = not isinstance(route(substrate(pairs, groups=groups), request(ring)), str)
        outcomes[has_disjoint_choice(choices), admitted] += 1
    assert outcomes[False, True] == 0
    assert outcomes[False, False] > 0
    assert outcomes[True, True] >= max(8, 19 * outcomes[True, False])
