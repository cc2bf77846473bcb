"""Fails each link in turn in NetGraph (`pip install ngraph==0.24.1`).

Usage: netgraph_failures.py QUESTION ROUTING, where QUESTION holds the sites, links and demands of a
plan's JSON, and ROUTING is `optimal` for greedy traffic engineering or `igp` for ECMP by metric.
NetGraph gives both directions of a link one capacity and one metric.
"""

import json
import sys
from pathlib import Path

from ngraph import Link, Network, Node
from ngraph.analysis.functions import build_demand_placement_inputs, demand_placement_analysis
from ngraph.model.flow.policy_config import FlowPolicyPreset

PRESETS = {"optimal": FlowPolicyPreset.TE_WCMP_UNLIM, "igp": FlowPolicyPreset.SHORTEST_PATHS_ECMP}


def main(path: str, routing: str) -> None:
    """Print how many failures lose traffic, and the largest share that one loses."""
    question = json.loads(Path(path).read_text(encoding="utf-8"))
    network = Network()
    # Demands name their sites by regular expressions, so the names are kept simple.
    names = {site["id"]: f"n{position}" for position, site in enumerate(question["sites"])}
    for name in names.values():
        network.add_node(Node(name))
    for link in question["links"]:
        metric = link["metrics"][0] if routing == "igp" else 1
        network.add_link(
            Link(names[link["source"]], names[link["target"]], link["capacity"], metric)
        )
    demands = [
        {
            "source": f"^{names[demand['source']]}$",
            "target": f"^{names[demand['target']]}$",
            "volume": demand["bandwidth"],
            "flow_policy": PRESETS[routing],
            "mode": "pairwise",  # "combine" would add two nodes for each demand
        }
        for demand in question["demands"]
    ]
    context, expansion, ids = build_demand_placement_inputs(network, demands)
    prepared = {"context": context, "expansion": expansion, "resolved_ids": ids}
    shares_carried = [
        demand_placement_analysis(network, set(), {link}, demands, **prepared).summary.overall_ratio
        for link in network.links
    ]
    harmful = sum(share < 1 - 1e-9 for share in shares_carried)
    print(json.dumps({"found": f"{harmful} harmful, worst loses {1 - min(shares_carried):.2%}"}))


if __name__ == "__main__":
    main(*sys.argv[1:])
