import pytest
from support import network, outage, pinned, two_on_one_link
from support.replay import traced_run

from svne_framework import Economics, Request, VirtualLink, VirtualNode, Workload

BLIND = "first-fit+blind"


def test_both_requests_are_routed_anew():
    result, _ = traced_run(two_on_one_link(), BLIND)
    assert (result.penalty, result.evicted, result.restored_share) == (0, 0, 1)


@pytest.mark.parametrize(
    ("fallback", "revenue", "penalty"), [("evict", 500, 90), ("degrade", 5000, 5)]
)
def test_the_dearest_goes_first_and_may_use_the_backup_quota(fallback, revenue, penalty):
    substrate = network("AB AC CB", AB={"bandwidth": 200})
    requests = (pinned("cheap", "AB", 40), pinned("dear", "AB", 90, penalty=50))
    workload = Workload(substrate, requests, (outage(10, 5, "AB"),))
    result, _ = traced_run(workload, BLIND, settings={"blind.fallback": fallback})
    assert (result.revenue, result.penalty) == (100 * 100 + revenue, penalty)
    assert result.backup_usage == pytest.approx(2 * 10 * 90 / (400 * 100))


def test_a_node_failure_migrates_and_pays_for_it():
    nodes = (VirtualNode("b", 1, candidates=("B",)), VirtualNode("a", 1))
    request = Request("r", 0, 10, nodes, (VirtualLink("a", "b", 8),))
    workload = Workload(
        network("AB BC"), (request,), (outage(1, 2, nodes="A"),), Economics(migration_cost=7)
    )
    result, _ = traced_run(workload, BLIND)
    assert (result.migrations, result.profit) == (1, 100 - 7)
