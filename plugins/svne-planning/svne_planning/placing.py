"""Gives each virtual node a host, so that each virtual link becomes a demand between two sites."""

from dataclasses import replace as with_fields

from msgspec.structs import replace

from svne_framework import Network, Placement, Rejection, Request, Workload
from svne_framework.batch import Engine, Policy
from svne_framework.toolkit import distinct_hosts


def pins_of(request: Request, network: Network) -> Placement | None:
    """Its hosts, if it leaves no choice."""
    hosts = [n.candidates[0] for n in request.nodes if n.candidates and not n.candidates[1:]]
    return (
        tuple(map(network.index.__getitem__, hosts)) if len(hosts) == len(request.nodes) else None
    )


def pinned(request: Request, hosts: Placement, network: Network) -> Request:
    """The request with no choice but these hosts."""
    seats = zip(request.nodes, hosts, strict=True)
    return replace(request, nodes=tuple(replace(n, candidates=(network.ids[h],)) for n, h in seats))


def place(
    workload: Workload, network: Network, policy: Policy, seed: int
) -> dict[str, Placement | Rejection]:
    """Those that are pinned go first. A lack of bandwidth refuses nobody: that is the question."""
    lavish = {key: 0.0 if key.endswith(".thrift") else v for key, v in policy.options.items()}
    engine = Engine(workload, with_fields(policy, options=lavish), seed)
    pins = [(request, pins_of(request, network)) for request in workload.requests]
    any_choice, found = any(hosts is None for _, hosts in pins), dict[str, Placement | Rejection]()
    for request, hosts in sorted(pins, key=lambda pair: pair[1] is None):
        if any_choice:
            found[request.id] = _admit(engine, replace(request, arrival=0.0), network)
        elif hosts and _needs_nothing(request, hosts):
            found[request.id] = hosts
        else:
            found[request.id] = _admit(engine, replace(request, arrival=0.0, links=()), network)
    return found


def _needs_nothing(request: Request, hosts: Placement) -> bool:
    plain = not any(n.cpu or n.resources or n.max_distance is not None for n in request.nodes)
    return plain and len(set(hosts)) == len(hosts)


def _admit(engine: Engine, request: Request, network: Network) -> Placement | Rejection:
    step = engine.admit(request)
    if step.rejection and request.links and engine.view.eligible(request).any(axis=1).all():
        try:
            hosts = step.tried or distinct_hosts(request, engine.view)
        except Rejection as rejection:
            return rejection
        step = engine.admit(replace(pinned(request, hosts, network), links=()))
    return step.rejection or engine.view.embeddings[request.id].allocation.hosts
