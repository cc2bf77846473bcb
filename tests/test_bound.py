"""The upper bound on revenue."""

import json

import pytest
from hypothesis import given
from msgspec.structs import replace
from scipy.optimize import linprog
from support import network, pinned, random_workload, seeds

from svne_framework import Economics, Request, Substrate, SubstrateNode, VirtualNode, Workload, run
from svne_framework.batch.bound import _has_hosts, revenue_bound
from svne_framework.contract import Network


def test_by_hand():
    # Half of `short` fits beside `long`; `later` comes as `long` leaves.
    requests = (
        pinned("long", "AB", 60),
        pinned("short", "AB", 80, 1, 10),
        pinned("later", "AB", 90, 100, 1),
    )
    assert revenue_bound(Workload(network("AB"), requests)) == pytest.approx(7000 + 450 + 100)
    assert revenue_bound(Workload(network("AB"), ())) == 0


@given(seeds)
def test_it_equals_the_plain_lp_and_no_run_exceeds_it(seed):
    workload = replace(random_workload(seed), failures=())
    net, rate = Network(workload.substrate), workload.economics.revenue_rate
    requests = [request for request in workload.requests if _has_hosts(request, net)]
    totals = {"cpu": net.cpu.sum(), "bandwidth": net.bandwidth.sum()}
    rows = [
        [
            (r.arrival <= t < r.arrival + r.lifetime) * getattr(r, key) / (total or 1e-9)
            for r in requests
        ]
        for t in range(41)
        for key, total in totals.items()
    ]
    revenues = [r.lifetime * rate(r) for r in requests]
    if totals["bandwidth"]:
        shares = linprog(
            [-r / max(revenues) for r in revenues], rows, [1] * len(rows), bounds=(0, 1)
        ).x
        assert revenue_bound(workload) == pytest.approx(shares @ revenues, rel=1e-5)
    assert run(workload, "compact+adaptive").revenue <= revenue_bound(workload) * (1 + 1e-6)


@pytest.mark.parametrize("unit", [1, 1e9])
def test_each_resource_limits_it(unit):
    def needing(name, **resources):
        return Request(name, 0, 1, (VirtualNode("v", 1, resources=resources),), ())

    # 20 of RAM hold two and a half of the four. No host has 11 of it, nor any GPU.
    hosts = tuple(SubstrateNode(name, 100, resources={"ram": 10 * unit}) for name in "AB")
    requests = [needing(name, ram=8 * unit) for name in "abcd"]
    requests += [needing("large", ram=11 * unit), needing("other", gpu=1)]
    economics = Economics(resource_prices={"ram": 1 / unit})
    workload = Workload(Substrate(hosts, ()), tuple(requests), (), economics)
    assert revenue_bound(workload) == pytest.approx(2.5 * 9)


def test_compare_shows_it(svne):
    command = ("compare", "-p", "greedy+hybrid", "-j", 1, "--set", "requests.count=20", "--bound")
    assert "upper bound" in svne(*command).stdout
    found = json.loads(svne(*command, "--json").stdout)
    assert len(found["revenue_bounds"]) == 3
    assert found["revenue_bound"] >= found["policies"][0]["revenue"]
