"""Places all requests together for `embed`, and keeps the reason for each refusal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from svne_framework import Chain, Embedding, Flow, Network, Request, View, VirtualLink, Workload
from svne_framework.batch import Engine, Policy, Progress
from svne_framework.reports import Grounds
from svne_framework.toolkit import Floats, chain_delay, slowest_flows

from .naming import link_keys, path_keys, units_of
from .refusal import Refusal, explain


@dataclass(frozen=True)
class Layout:
    """The network once every request has been tried, as `embed` returns it.

    Attributes:
        workload: What reports call the input.
        policy: What placed the requests.
        view: The network with the requests that were placed.
        requests: All requests, in the order in which they were tried.
        refusals: Why each of the others was refused, by its id.
        grounds: The reasons to doubt the answer.
    """

    workload: str
    policy: Policy
    view: View
    requests: list[Request]
    refusals: dict[str, Refusal]
    grounds: Grounds

    @property
    def utilisation(self) -> Floats:
        """The share of each link's capacity that is booked."""
        booked = self.view.primary + self.view.backup
        # A link without capacity has nothing booked, and so comes to 0.
        return booked / np.maximum(self.view.network.bandwidth, 1e-300)

    def fullest(self) -> list[int]:
        """Return the links that are in use, fullest first."""
        shares = self.utilisation
        fullest_first = (-shares).argsort(kind="stable").tolist()
        return [link for link in fullest_first if shares[link]]

    def to_dict(self) -> dict[str, Any]:
        """Return the layout as `svne embed --json` prints it. Nodes go by their ids."""
        view = self.view
        network = view.network
        shares = self.utilisation
        return {
            "workload": self.workload,
            "policy": self.policy.name,
            "alpha": self.policy.alpha,
            "units": units_of(network),
            "drawn": self.grounds.to_list(),
            "unread": self.grounds.unread_to_list(),
            "accepted": len(view.embeddings),
            "refused": len(self.refusals),
            "requests": [self._request_dict(request) for request in self.requests],
            "links": [
                {
                    **link_keys(network, link),
                    "primary": view.primary.item(link),
                    "backup": view.backup.item(link),
                    "bandwidth": network.bandwidth.item(link),
                    "utilisation": shares.item(link),
                }
                for link in self.fullest()
            ],
        }

    def _request_dict(self, request: Request) -> dict[str, Any]:
        network = self.view.network
        embedding = self.view.embeddings.get(request.id)
        if embedding is None:
            details = self.refusals[request.id].to_dict(network)
        else:
            details = _embedding_dict(embedding, network)
        return {"id": request.id, "accepted": embedding is not None} | details


def lay_out(
    name: str,
    workload: Workload,
    policy: Policy,
    seed: int,
    grounds: Grounds,
    progress: Progress | None,
) -> Layout:
    """Admit the requests in order of arrival. None leaves, and nothing fails.

    Args:
        name: What reports call the input.
        workload: The network and its requests.
        policy: What places them.
        seed: The seed of the policy's draws.
        grounds: The reasons to doubt the answer.
        progress: Is told how many of how many requests have been tried.
    """
    engine = Engine(workload, policy, seed)
    refusals = {}
    requests = sorted(workload.requests, key=lambda request: request.arrival)
    for done, request in enumerate(requests, start=1):
        step = engine.admit(request)
        if step.rejection:
            refusals[request.id] = explain(request, step.rejection, step.tried, engine)
        if progress:
            progress(done, len(requests))
    return Layout(name, policy, engine.view, requests, refusals, grounds)


def flows_by_link(embedding: Embedding) -> list[list[Flow]]:
    """Return each virtual link's flows, with paths that run from its source to its target."""
    request = embedding.request
    allocation = embedding.allocation
    ends = request.ends(allocation.hosts)
    flows: list[list[Flow]] = [[] for _ in request.links]
    for flow in allocation.flows:
        path = flow.path if flow.path[0] == ends[flow.link][0] else flow.path[::-1]
        flows[flow.link].append(Flow(flow.link, path, flow.bandwidth, flow.role))
    return flows


def chain_delays(embedding: Embedding, network: Network) -> list[tuple[Chain, float]]:
    """Return each chain of a request with its delay, on the slowest flows."""
    request = embedding.request
    delays = slowest_flows(network, embedding.allocation.flows)
    return [(chain, chain_delay(request, chain, delays)) for chain in request.chains]


def _embedding_dict(embedding: Embedding, network: Network) -> dict[str, Any]:
    request = embedding.request
    hosts = zip(request.nodes, embedding.allocation.hosts, strict=True)
    links = zip(request.links, flows_by_link(embedding), strict=True)
    return {
        "hosts": {node.id: network.ids[host] for node, host in hosts},
        "links": [
            {
                "source": link.source,
                "target": link.target,
                "bandwidth": link.bandwidth,
                "paths": [_flow_dict(flow, link, network) for flow in flows],
            }
            for link, flows in links
        ],
        "chains": [
            {"nodes": list(chain.nodes), "delay": delay, "max_delay": chain.max_delay}
            for chain, delay in chain_delays(embedding, network)
        ],
    }


def _flow_dict(flow: Flow, link: VirtualLink, network: Network) -> dict[str, Any]:
    return {
        **path_keys(network, flow.path[0], network.links_of(flow.path)),
        "role": flow.role,
        "bandwidth": flow.bandwidth,
        "share": flow.bandwidth / (link.bandwidth or 1.0),
        "delay": network.delay_of(flow.path),
    }
