"""Shared hosts, service chains and availability targets, as the host enforces them."""

import json

import pytest
from hypothesis import given
from msgspec.structs import replace
from support import network, outage, pinned, random_workload, seeds, with_chains
from support.replay import traced_run

import svne_framework as svne
from svne_framework import (
    Allocation,
    Chain,
    Flow,
    Request,
    SubstrateNode,
    VirtualLink,
    VirtualNode,
    Workload,
)
from svne_framework.toolkit import fewest_hops

TRIANGLE = replace(
    network("AB BC AC", AB={"delay": 2}, BC={"delay": 5}, AC={"delay": 11}),
    nodes=(SubstrateNode("A", 0), SubstrateNode("B", 12), SubstrateNode("C", 0)),
)


def service(max_delay=9, **more):
    """Traffic enters at A, passes two functions that only B can host, and leaves at C."""
    nodes = (
        VirtualNode("in", 0, candidates=("A",)),
        VirtualNode("nat", 3),
        VirtualNode("proxy", 8),
        VirtualNode("out", 0, candidates=("C",)),
    )
    links = (
        VirtualLink("in", "nat", 20, penalty=1),
        VirtualLink("nat", "proxy", 20, penalty=4),
        VirtualLink("out", "proxy", 20, penalty=6),
    )
    chains = (Chain(("in", "nat", "proxy", "out"), max_delay),)
    return Request("web", 0, 50, nodes, links, **{"colocate": True, "chains": chains} | more)


def test_a_chain_worked_by_hand():
    workload = Workload(TRIANGLE, (service(),), (outage(10, 4, nodes="B"),))
    result, events = traced_run(workload, "first-fit+shortest-path")
    allocation = events[0]["changes"]["web"]
    assert allocation["nodes"] == {"in": "A", "nat": "B", "proxy": "B", "out": "C"}
    assert [flow["link"] for flow in allocation["flows"]] == [0, 2]
    assert result.revenue == 50 * (60 + 11)
    assert result.penalty == 4 * (1 + 4 + 6)


def test_a_link_inside_a_host_outlives_the_failure_of_links():
    workload = Workload(TRIANGLE, (service(),), (outage(10, 4, "AB BC"),))
    result, _ = traced_run(workload, "first-fit+shortest-path")
    assert result.penalty == 4 * (1 + 6)


@pytest.mark.parametrize(
    ("request_", "causes"),
    [
        (service(7), {}),
        (service(6.99), {"delay": 1}),
        (service(colocate=False), {"hosts taken": 1}),
    ],
)
def test_what_is_refused(request_, causes):
    assert svne.run(Workload(TRIANGLE, (request_,)), "greedy+hybrid").rejections == causes


class Naive(svne.LinkEmbedder):
    """It takes for granted that hosts differ, and knows no chains."""

    name = "naive"

    def route(self, request, hosts, view, paths):
        assert len(set(hosts)) == len(hosts)
        assert not request.chains
        for embedding in view.embeddings.values():
            assert len(set(embedding.allocation.hosts)) == len(embedding.request.nodes)
        room = view.primary_room.tolist()
        for index, (link, ends) in enumerate(zip(request.links, request.ends(hosts), strict=True)):
            need = link.bandwidth or 1e-9
            path = fewest_hops(view.network, *ends, room, need, link.max_delay)
            if path is None:
                raise svne.Rejection("bandwidth")
            for hop in view.network.links_of(path):
                room[hop] -= link.bandwidth
            yield Flow(index, path, link.bandwidth)


class NaiveRecovery(svne.RecoveryPolicy):
    """It embeds anew whatever it is shown."""

    name = "naive-recovery"

    def recover(self, event, view, paths):
        trial = view.trial()
        changes = {}
        for name in event.affected:
            embedding = view.embeddings[name]
            assert not embedding.request.colocate
            assert not embedding.request.chains
            trial.book(embedding.request, embedding.allocation)
            trial.release(name)
            changes[name] = trial.embed(embedding.request)
        return changes


@given(seeds)
def test_strategies_that_know_neither_run_such_requests(seed):
    workload = with_chains(random_workload(seed), seed)
    traced_run(workload, "greedy+naive+naive-recovery", plugins=[Naive, NaiveRecovery])


def test_the_bound_is_split_where_a_backup_needs_it():
    # The first hop needs 9 for its backup and the second 2; equal shares of 11 would give 5.5.
    delays = {"AD": {"delay": 8}} | {pair: {"delay": 1} for pair in ("AB", "DB", "BC", "BE", "EC")}
    nodes = tuple(VirtualNode(site.lower(), 0, candidates=(site,)) for site in "ABC")
    links = (VirtualLink("a", "b", 5), VirtualLink("b", "c", 5))
    accepted = []
    for bound in (11, 10.9):
        request = Request("r", 0, 1, nodes, links, chains=(Chain(("a", "b", "c"), bound),))
        workload = Workload(network("AB AD DB BC BE EC", **delays), (request,))
        accepted.append(traced_run(workload, "first-fit+proactive")[0].accepted)
    assert accepted == [1, 0]


def knowing(flows):
    class Knowing(svne.LinkEmbedder):
        """It returns the given flows."""

        name = "knowing"
        knows_shared_hosts = True
        knows_chains = True

        def route(self, request, hosts, view, paths):
            assert request == service()
            return flows

    return Knowing


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (Flow(0, (0, 2, 1), 20, "backup"), "takes 21, which exceeds its max_delay of 9"),
        (Flow(1, (1,), 20), "has both ends on one host"),
    ],
)
def test_a_strategy_that_knows_them_is_held_to_the_rules(extra, message):
    strategy = knowing([Flow(0, (0, 1), 20), Flow(2, (2, 1), 20), extra])
    with pytest.raises(svne.StrategyError, match=message):
        svne.run(Workload(TRIANGLE, (service(),)), "first-fit+knowing", plugins=[strategy])


def test_a_node_embedder_is_blamed_for_a_crowded_host():
    class Crowd(svne.NodeEmbedder):
        """It puts both functions on B."""

        name = "crowd"

        def place(self, request, view):
            yield [0, 1, 1, 2]

    small = replace(TRIANGLE, nodes=tuple(replace(node, cpu=10) for node in TRIANGLE.nodes))
    with pytest.raises(svne.StrategyError, match=r"crowd.*need 11, and 10 is free"):
        svne.run(Workload(small, (service(),)), "crowd+shortest-path", plugins=[Crowd])


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (("in",), "at least two nodes"),
        (("in", "natt"), "there is no node 'natt'"),
        (("in", "proxy"), "no virtual link joins 'in' and 'proxy'"),
    ],
)
def test_a_chain_must_follow_the_links(nodes, message):
    with pytest.raises(svne.InputError, match=rf"requests\[0\].chains\[0\]: .*{message}"):
        svne.load(Workload(TRIANGLE, (service(chains=(Chain(nodes, 1),)),)))


@pytest.mark.parametrize(
    ("more", "version"),
    [({}, 1), ({"colocate": True}, 3), ({"availability": 0.9}, 3), ({"chains": None}, 3)],
)
def test_only_such_requests_need_version_3(tmp_path, more, version):
    if "chains" in more:
        more = {"chains": (Chain(("a", "b"), 4),)}
    workload = Workload(network("AB"), (pinned("r", "AB", 5, **more),))
    svne.save(workload, tmp_path / "w.json")
    assert json.loads((tmp_path / "w.json").read_text())["version"] == version
    assert svne.load(tmp_path / "w.json") == workload


def test_the_share_of_targets_that_were_met(svne):
    import svne_framework

    targets = (0.9, 0.95, 0.951, None)
    requests = [pinned(f"r{i}", "AB", 5, availability=target) for i, target in enumerate(targets)]
    workload = Workload(network("AB"), tuple(requests), (outage(10, 5, "AB"),))
    result, _ = traced_run(workload, "first-fit+shortest-path")
    assert (result.with_target, result.targets_met) == (3, 2 / 3)
    svne_framework.save(workload, "w.json")
    report = svne("run", "w.json", "--policy", "first-fit+shortest-path").output
    assert "66.7 %" in report
    assert "of 3 accepted requests with a target" in report


def test_a_recovery_that_overbooks_ram_is_counted():
    class Move(svne.RecoveryPolicy):
        """It moves the request to B, whatever RAM is there."""

        name = "move"

        def recover(self, event, view, paths):
            return {"r": Allocation((1,), ())}

    sites = (SubstrateNode("A", 9, resources={"ram": 4}), SubstrateNode("B", 9))
    request = Request("r", 0, 50, (VirtualNode("v", 1, resources={"ram": 2}),), ())
    failures = (outage(5, 1, nodes="A"), outage(9, 1, nodes="A"))
    workload = Workload(replace(network("AB"), nodes=sites), (request,), failures)
    result = svne.run(workload, "first-fit+shortest-path+move", plugins=[Move])
    assert (result.recoveries_set_aside, result.migrations) == (2, 0)
    assert result.to_dict()["recoveries_set_aside"] == 2
