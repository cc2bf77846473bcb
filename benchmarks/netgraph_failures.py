"""Each link of a workload file fails in turn, in NetGraph (`pip install ngraph==0.24.1`)."""

import json
import sys
from pathlib import Path

from ngraph import Link, Network, Node
from ngraph.analysis.functions import build_demand_placement_inputs, demand_placement_analysis
from ngraph.model.flow.policy_config import FlowPolicyPreset


def main(path: str) -> None:
    workload, network = json.loads(Path(path).read_text(encoding="utf-8")), Network()
    names = {node["id"]: f"n{i}" for i, node in enumerate(workload["substrate"]["nodes"])}
    for name in names.values():
        network.add_node(Node(name))
    for link in workload["substrate"]["links"]:
        network.add_link(Link(names[link["source"]], names[link["target"]], link["bandwidth"]))
    demands = []
    for request in workload["requests"]:
        source, target = (f"^{names[node['candidates'][0]]}$" for node in request["nodes"])
        volume, preset = request["links"][0]["bandwidth"], FlowPolicyPreset.TE_WCMP_UNLIM
        demand = {"source": source, "target": target, "volume": volume, "flow_policy": preset}
        demands.append(demand | {"mode": "pairwise"})  # "combine" adds two nodes for each
    context, expansion, ids = build_demand_placement_inputs(network, demands)
    prepared = {"context": context, "expansion": expansion, "resolved_ids": ids}
    ratios = [
        demand_placement_analysis(network, set(), {link}, demands, **prepared).summary.overall_ratio
        for link in network.links
    ]
    print(
        json.dumps({"harmful": sum(ratio < 1 - 1e-9 for ratio in ratios), "worst": 1 - min(ratios)})
    )


if __name__ == "__main__":
    main(sys.argv[1])
