"""Parallel circuits and further resources, in the network, the ledger and the files."""

import json

import pytest
from hypothesis import given
from msgspec.structs import replace
from support import network, pinned, random_workload, seeds, with_circuits
from support.replay import traced_run

import svne_framework as svne
from svne_framework import Economics, Failure, Network, Substrate, SubstrateLink, Workload
from svne_framework.bundled.baselines import NoRecovery

SITES = tuple(svne.SubstrateNode(name, 10, resources={"ram": 8}) for name in "ABC")
WIDE, NARROW = (
    SubstrateLink("A", "B", 90, 1, id="wide"),
    SubstrateLink("B", "A", 30, 2, id="narrow"),
)


def with_ram(request, amount):
    first, *rest = request.nodes
    return replace(request, nodes=(replace(first, resources={"ram": amount}), *rest))


@pytest.mark.parametrize("links", [(WIDE, NARROW), (NARROW, WIDE)], ids=["first", "second"])
@pytest.mark.parametrize(("down", "penalty"), [("wide", 4 * 10 * 20 / 50), (("A", "B"), 4 * 10)])
def test_a_circuit_fails_alone_and_a_pair_is_all_of_them(links, down, penalty):
    requests = with_ram(pinned("r", "AB", 50, penalty=10), 6), with_ram(pinned("s", "AB", 1), 3)
    prices = Economics(resource_prices={"ram": 2})
    workload = Workload(Substrate(SITES, links), requests, (Failure(5, 4, (down,)),), prices)
    result, events = traced_run(workload, "compact+adaptive")
    assert (result.revenue, result.penalty) == (100 * (50 + 10 + 2 * 6), penalty)
    assert (result.rejections, result.revenue_cost_ratio) == ({"ram": 1}, 1)
    assert events[0]["changes"]["r"]["flows"][0]["via"] == ["wide"]


def test_paths_over_circuits():
    net = Network(Substrate(SITES, (WIDE, NARROW, SubstrateLink("B", "C", 5, 4))))
    assert (net.between(0, 1), net.between(2, 1), net.between(0, 2)) == ((0, 1), (2,), ())
    for source, links, sites in [(0, (1, 2), (0, 1, 2)), (2, (2, 1), (2, 1, 0)), (1, (0,), (1, 0))]:
        path = net.path_over(source, links)
        assert (net.links_of(path), net.sites_of(path)) == (links, sites)
    assert net.delay_of(net.path_over(0, (1, 2))) == 6
    assert net.at_nodes(net.bandwidth)[:3].tolist() == [120, 125, 5]
    assert ([*map(net.link_name, (1, 2))], net.bridges) == (["B–A (narrow)", "B–C"], {2})
    assert net.taken_down(Failure(0, 0, nodes=("A",))) == ({0, 1}, {0})


@given(seeds)
def test_version_2_is_written_only_where_it_is_needed(tmp_path_factory, seed):
    path, plain = tmp_path_factory.mktemp("w") / "w.json", random_workload(seed)
    for workload, version in ((plain, 1), (with_circuits(plain, seed), 2)):
        svne.save(workload, path)
        assert json.loads(path.read_text())["version"] == version
        assert svne.load(path) == workload
        assert len({workload.substrate, svne.load(path).substrate, *workload.requests}) == 21


@pytest.mark.parametrize(
    ("substrate", "cause"),
    [
        (Substrate(SITES, (WIDE, replace(NARROW, id=None))), r"links\[1\].*each need an id"),
        (Substrate(SITES, (WIDE, replace(NARROW, id="wide"))), "'wide' is empty, or used twice"),
        (Substrate(SITES, (WIDE,), groups={"duct": ("wid",)}), "duct.*did you mean 'wide'"),
        (Substrate((replace(SITES[0], resources={"cpu": 1}),), ()), "cpu has a key of its own"),
    ],
)
def test_a_bad_substrate(substrate, cause):
    with pytest.raises(svne.InputError, match=cause):
        svne.load(Workload(substrate, ()))


@pytest.mark.parametrize("weighs", [False, True])
def test_a_recovery_that_knows_only_cpu_cannot_overbook_ram(weighs):
    class MovesToC(NoRecovery):
        name, triggers, weighs_resources = "moves", ("failure",), weighs

        def recover(self, event, view, paths):
            return {"r": svne.Allocation((2,), ())}

    substrate = network("AB BC")
    substrate = replace(substrate, nodes=(SITES[0], *substrate.nodes[1:]))
    request = svne.Request("r", 0, 9, (svne.VirtualNode("v", 1, resources={"ram": 1}),), ())
    workload = Workload(substrate, (request,), (Failure(1, 1, nodes=("A",)),))
    if weighs:
        with pytest.raises(svne.StrategyError, match="overbooks the ram of node 'C'"):
            svne.run(workload, ("first-fit", "shortest-path", MovesToC))
    else:
        assert svne.run(workload, ("first-fit", "shortest-path", MovesToC)).migrations == 0
