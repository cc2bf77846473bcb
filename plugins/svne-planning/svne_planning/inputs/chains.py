"""Turns the service chains of placed requests into delay bounds on their demands."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from svne_framework import Placement, Rejection, Request

from ..model.chains import Chain, Chains
from ..model.least_delays import FastestPaths
from ..model.network import INTACT
from ..model.problem import Problem


def with_chains(
    problem: Problem, requests: Iterable[Request], hosts: Mapping[str, Placement | Rejection]
) -> Problem:
    """Add the requests' chains to a problem, and split their bounds for as many failures as can be.

    Args:
        problem: Its demands are the virtual links that need a flow, request by request.
        requests: The requests.
        hosts: By request id, its hosts, or why it has none.
    """
    found = _chains_of(requests, hosts)
    if not found:
        return problem
    network = problem.network
    demands = problem.demands
    chains = Chains(found, demands.max_delay)
    choices = []
    # Only a chain that today's links cannot keep counts on those that could be bought.
    for usable in (network.capacity > 0, network.arcs_up(INTACT)):
        paths = FastestPaths(network, usable)
        for protected in (True, False):
            choices.append(paths.delays(demands.source, demands.target, chains.demands, protected))
    split = replace(demands, max_delay=chains.split(choices))
    return replace(problem, demands=split, chains=chains)


def _chains_of(
    requests: Iterable[Request], hosts: Mapping[str, Placement | Rejection]
) -> list[Chain]:
    chains = []
    demand_count = 0
    for request in requests:
        placement = hosts[request.id]
        if isinstance(placement, Rejection):
            continue
        demand_of_link = {}
        for position, (source, target) in enumerate(request.ends(placement)):
            if request.links[position].bandwidth and source != target:
                demand_of_link[position] = demand_count
                demand_count += 1
        for chain in request.chains:
            hops = []
            for links in request.hops_of(chain):
                if routed := [demand_of_link[link] for link in links if link in demand_of_link]:
                    hops.append(tuple(routed))
            if hops:
                chains.append(Chain(tuple(hops), chain.max_delay))
    return chains
