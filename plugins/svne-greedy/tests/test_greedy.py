from support import network

from svne_framework import Request, VirtualNode, Workload
from svne_framework.testing import situation
from svne_greedy import Greedy


def test_the_largest_demand_gets_the_richest_eligible_host():
    # Bandwidth at the nodes: A 130, B 200, C 300, D 30, E 200.
    substrate = network("AC BC CE BE AD", AD={"bandwidth": 30})
    view, _ = situation(Workload(substrate, ()))
    nodes = (
        VirtualNode("s", 1),
        VirtualNode("l", 9),
        VirtualNode("m", 5, candidates=("C", "D", "A")),
    )
    (hosts,) = Greedy().place(Request("r", 0, 1, nodes, ()), view)
    assert [view.network.ids[host] for host in hosts] == ["B", "C", "A"]
