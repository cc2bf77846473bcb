"""The new links that are suggested where a failure splits the network."""

import networkx as nx
import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import network, pinned, seeds
from support.arcs import small_network

from svne_framework import Failure, Workload
from svne_planning.analysis.augmentation import mending_links
from svne_planning.inputs.reading import read_case
from svne_planning.routing.optimal import OptimalRouting


def located(substrate, **locations):
    nodes = tuple(replace(node, location=locations.get(node.id)) for node in substrate.nodes)
    return replace(substrate, nodes=nodes)


def suggested(substrate, demands, links="", sites="", max_delay=None):
    """Return the length of each suggested link, by its ends, such as `{"AC": 5}`."""
    requests = tuple(pinned(ends, ends, 1, max_delay=max_delay) for ends in demands.split())
    case = read_case(Workload(substrate, requests))
    failure = Failure(0, 0, tuple(map(tuple, links.split())), tuple(sites))
    outcome = OptimalRouting(case.problem).route_under(case.outage("group", "cut", failure))
    assert outcome.lost
    ids = case.network.ids
    return {ids[u] + ids[v]: length for u, v, length in mending_links(case, outcome)}


SPUR = network("AB BC CA CD")


def test_the_nearest_site_is_chosen_that_is_not_across_the_failed_link():
    substrate = located(SPUR, A=(0, 9), B=(3, 4), C=(1, 0), D=(0, 0))
    assert suggested(substrate, "AD", links="CD") == {"BD": 5}


def test_without_coordinates_the_nearest_site_along_the_links_is_chosen():
    assert suggested(network("AB BC CD DE"), "AE", links="DE") == {"CE": None}
    lengths = {"AB": 10, "BC": 20, "CA": 90, "CD": 10}
    substrate = network("AB BC CA CD", **{ends: {"length": km} for ends, km in lengths.items()})
    assert suggested(substrate, "AD", links="CD") == {"BD": None}


def test_a_site_without_coordinates_is_better_than_the_failed_link_again():
    substrate = located(network("AB BC"), B=(1, 0), C=(0, 0))
    assert suggested(substrate, "AC", links="BC") == {"AC": None}


def test_a_link_runs_beside_the_failed_one_if_no_other_would_do():
    assert suggested(located(network("AB"), A=(0, 0), B=(0, 2)), "AB", links="AB") == {"AB": 2}


@pytest.mark.parametrize("locations", [{}, {"A": (0, 0), "B": (1, 0), "C": (9, 0)}])
def test_no_link_ends_at_a_failed_site(locations):
    substrate = located(network("AB BC"), **locations)
    assert list(suggested(substrate, "AB AC BC", sites="B")) == ["AC"]


def test_parts_that_exchange_no_traffic_are_not_joined():
    star = located(network("AE BE CE DE"), A=(0, 0), B=(9, 0), C=(0, 1), D=(8, 1))
    assert suggested(star, "AB CD", sites="E") == {"AB": 9, "CD": 8}


def test_no_link_is_suggested_where_delay_is_the_only_trouble():
    triangle = network("AB AC CB", AC={"delay": 9})
    assert suggested(triangle, "AB", links="AB", max_delay=5) == {}


@settings(max_examples=settings.default.max_examples // 2)
@given(seeds)
def test_the_links_reconnect_every_demand_and_none_is_spare(seed):
    case = read_case(small_network(seed, sites=7))
    routing = OptimalRouting(case.problem)
    failures = [Failure(0, 0, (), (site,)) for site in case.network.ids[: case.network.sites]]
    for failure in [*failures, *case.network.groups.values()]:
        outage = case.outage("group", "cut", failure)
        new_links = [link[:2] for link in mending_links(case, routing.route_under(outage))]
        assert not any(outage.sites.intersection(ends) for ends in new_links)
        assert connects_all_demands(case, outage, new_links)
        for left_out in new_links:
            assert not connects_all_demands(case, outage, set(new_links) - {left_out})


def connects_all_demands(case, outage, new_links):
    graph = nx.empty_graph(case.network.sites)
    graph.add_edges_from(new_links)
    for link, ends in enumerate(case.network.spans.tolist()):
        if link not in outage.links:
            graph.add_edge(*ends)
    pairs = [(demand.source, demand.target) for demand in case.demands]
    return all(nx.has_path(graph, *pair) for pair in pairs if not outage.sites.intersection(pair))
