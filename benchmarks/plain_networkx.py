"""The simulator that one would write in an afternoon: GRC and shortest paths, on networkx.

Usage: plain_networkx.py WORKLOAD.json. It ignores failures and location bounds, and checks nothing.
"""

import json
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

import networkx as nx

Holding = list[tuple[dict[str, float], str, float]]
"""What a request has taken: the attributes of a node or link, the key, and the amount."""


def as_graph(part: dict[str, Any]) -> Any:
    graph: Any = nx.Graph()
    graph.add_nodes_from((node["id"], {"cpu": node["cpu"]}) for node in part["nodes"])
    graph.add_weighted_edges_from((s["source"], s["target"], s["bandwidth"]) for s in part["links"])
    return graph


def best_first(graph: Any) -> list[str]:
    """GRC is PageRank over the bandwidths, with jumps in proportion to CPU."""
    rank = nx.pagerank(graph, 0.85, dict(graph.nodes(data="cpu")), max_iter=1000)
    return sorted(graph, key=lambda node: -rank[node])


def settle(holding: Holding, sign: int) -> None:
    for attributes, key, amount in holding:
        attributes[key] += sign * amount


def with_room(substrate: Any, need: float) -> Any:
    return nx.subgraph_view(substrate, filter_edge=lambda u, v: substrate[u][v]["weight"] >= need)


def embed(substrate: Any, request: Any) -> Holding | None:
    ranked, hosts, taken = best_first(substrate), {}, Holding()
    for node in best_first(request):
        cpu = request.nodes[node]["cpu"]
        host = next((host for host in ranked if substrate.nodes[host]["cpu"] >= cpu), None)
        if host is None:
            return None
        ranked.remove(host)
        hosts[node] = host
        taken.append((substrate.nodes[host], "cpu", cpu))
    settle(taken, -1)
    for u, v, need in sorted(request.edges(data="weight"), key=lambda edge: -edge[2]):
        try:
            path = nx.shortest_path(with_room(substrate, need), hosts[u], hosts[v])
        except nx.NetworkXNoPath:
            settle(taken, 1)
            return None
        hops = [(substrate[a][b], "weight", need) for a, b in pairwise(path)]
        settle(hops, -1)
        taken += hops
    return taken


def acceptance(workload: dict[str, Any]) -> float:
    substrate, running, accepted = as_graph(workload["substrate"]), list[tuple[float, Holding]](), 0
    for request in workload["requests"]:
        running.sort(key=lambda entry: -entry[0])
        while running and running[-1][0] <= request["arrival"]:
            settle(running.pop()[1], 1)
        if holding := embed(substrate, as_graph(request)):
            running.append((request["arrival"] + request["lifetime"], holding))
            accepted += 1
    return accepted / len(workload["requests"])


if __name__ == "__main__":
    print(json.dumps({"acceptance_ratio": acceptance(json.loads(Path(sys.argv[1]).read_bytes()))}))
