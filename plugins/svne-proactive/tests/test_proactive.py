import pytest
from support import DIAMOND, network, outage, pinned
from support.replay import traced_run

from svne_framework import Workload

PROACTIVE = "first-fit+proactive"


def test_the_standby_takes_over_without_any_change():
    result, events = traced_run(
        Workload(DIAMOND, (pinned("r", "AB", 30),), (outage(5, 5, "AB"),)), PROACTIVE
    )
    assert (result.penalty, result.hit_bandwidth, result.restored_share) == (0, 30, 1)
    assert result.revenue_cost_ratio == pytest.approx((10 + 30) / (10 + 30 + 60))
    assert events[1]["changes"] == {}


@pytest.mark.parametrize(("coverage", "accepted", "penalty"), [(1, 0, 0), (0.5, 1, 2.5), (0, 1, 5)])
def test_coverage_is_the_share_that_must_be_backed_up(coverage, accepted, penalty):
    workload = Workload(DIAMOND, (pinned("r", "AB", 60),), (outage(5, 5, "AB"),))
    result, _ = traced_run(workload, PROACTIVE, settings={"proactive.coverage": coverage})
    assert (result.accepted, result.penalty) == (accepted, penalty)


def test_a_link_across_a_bridge_is_refused():
    result, _ = traced_run(Workload(network("AB BC AC CD"), (pinned("r", "AD", 1),)), PROACTIVE)
    assert result.rejections == {"backup": 1}


def test_a_disjoint_path_beyond_the_candidates_is_found():
    workload = Workload(network("AB BC CD DA"), (pinned("r", "AB", 1),))
    _, events = traced_run(workload, PROACTIVE, settings={"k-shortest.k": 1})
    assert events[0]["changes"]["r"]["flows"][1]["path"] == list("ADCB")
