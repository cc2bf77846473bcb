"""The broker: what it may know, cases worked by hand, and the independent replay."""

import ast
import inspect
import random

import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import random_workload, seeds, with_circuits
from support.replay import traced_run

import svne_framework as svne
from svne_domains import broker, own_policy, partition, providers, published


def with_domains(workload, seed):
    rng = random.Random(seed)
    names = "abc"[: rng.randint(2, 3)]
    sites = workload.substrate.nodes
    nodes = [
        replace(site, domain=names[position * len(names) // len(sites)])
        for position, site in enumerate(sites)
    ]
    return replace(workload, substrate=replace(workload.substrate, nodes=tuple(nodes)))


def two_providers(*failures, max_delay=None, source=("w0",), bandwidth=10, splittable=True):
    """West is a triangle and east a square. The peering w1–e1 is slow, and w2–e2 is further."""
    names = ["w0", "w1", "w2", "e0", "e1", "e2", "e3"]
    nodes = [svne.SubstrateNode(n, 10, domain="west" if "w" in n else "east") for n in names]
    pairs = ["w0 w1", "w0 w2", "w1 w2", "e0 e1", "e1 e2", "e2 e3", "e3 e0", "w2 e2"]
    links = [svne.SubstrateLink(*pair.split(), 10, 1) for pair in pairs]
    links.append(svne.SubstrateLink("w1", "e1", 10, 9))
    ends = (
        svne.VirtualNode("a", 2, candidates=source),
        svne.VirtualNode("b", 4, candidates=("e0",)),
    )
    link = svne.VirtualLink("a", "b", bandwidth, max_delay, penalty=5)
    request = svne.Request("r", 0, 100, ends, (link,), splittable)
    return svne.Workload(svne.Substrate(tuple(nodes), tuple(links)), (request,), failures)


def cut(*pairs, time=10):
    return svne.Failure(time, 20, tuple(tuple(pair.split()) for pair in pairs))


def paths_over_time(workload):
    _, events = traced_run(workload, "broker+broker")
    changes = [event["changes"]["r"] for event in events if event["changes"].get("r")]
    return [[" ".join(flow["path"]) for flow in change["flows"]] for change in changes]


@pytest.mark.parametrize("module", [broker, partition, published])
def test_the_broker_s_code_knows_no_view_network_or_provider_s_inside(module):
    allowed = {
        "svne_framework": {"Rejection", "Request"},
        "svne_framework.toolkit": {"Floats", "NEARLY"},
    }
    for node in ast.walk(ast.parse(inspect.getsource(module))):
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith("svne") for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level:
            assert node.module in ("partition", "published")
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("svne"):
            assert {alias.name for alias in node.names} <= allowed[node.module]


def test_the_broker_uses_only_the_protocol_and_hears_of_no_inner_site(monkeypatch):
    protocol = {name for name in vars(published.Provider) if not name.startswith("_")}
    heard = set()

    class OnlyPublished:
        def __init__(self, provider):
            vars(self).update({name: getattr(provider, name) for name in protocol})
            self.transit = lambda *question: listen(provider.transit(*question))

    def listen(legs):
        heard.update(leg.end for leg in legs)
        return legs

    monkeypatch.setattr(
        providers, "Broker", lambda domains: broker.Broker([*map(OnlyPublished, domains)])
    )
    assert len(paths_over_time(two_providers(cut("w1 e1")))) == 2
    assert heard == {1, 2, 4, 5, published.inside(1)}  # w1, w2, e1, e2 and the virtual node b


def test_a_provider_repairs_inside_although_another_peering_is_no_longer():
    paths = paths_over_time(two_providers(cut("w0 w1")))
    assert paths == [["w0 w1 e1 e0"], ["w0 w2 w1 e1 e0"]]


@pytest.mark.parametrize("failed", [["w1 e1"], ["w0 w1", "w1 w2"]])
def test_the_broker_takes_another_peering_where_no_provider_can_repair(failed):
    _, (repaired,) = paths_over_time(two_providers(cut(*failed)))
    assert repaired.startswith("w0 w2 e2")


def test_a_delay_bound_holds_at_admission_and_in_recovery():
    ((path,),) = paths_over_time(two_providers(cut("w2 e2"), max_delay=4))
    assert path.startswith("w0 w2 e2")


def test_only_a_splittable_link_takes_both_peerings():
    assert svne.run(two_providers(bandwidth=20), "broker+broker").accepted == 1
    assert svne.run(two_providers(bandwidth=20, splittable=False), "broker+broker").accepted == 0


def test_a_node_moves_within_its_domain_and_else_to_another():
    def hosts(*failed):
        failure = svne.Failure(10, 20, nodes=failed)
        workload = two_providers(failure, source=("w0", "w1", "e3"))
        workload = replace(workload, failures=(svne.Failure(0, 5, nodes=("e3",)), failure))
        _, events = traced_run(workload, "broker+broker")
        return [e["changes"]["r"]["nodes"]["a"] for e in events if e["changes"].get("r")]

    assert hosts("w1") == ["w1", "w0"]
    assert hosts("w0", "w1") == ["w1", "e3"]


def test_each_provider_runs_the_policy_that_is_named_for_it():
    seen = set()

    def spy(name):
        seen.add(name)
        return own_policy.look_up(name)

    settings = {"broker.policy": "first-fit+first-path,east=greedy+hybrid"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("svne_domains.domain.look_up", spy)
        assert svne.run(two_providers(), "broker+broker", settings=settings).accepted == 1
    assert seen == {"first-fit+first-path", "greedy+hybrid"}


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("broker+broker", "other than the broker"),
        ("greedy", "NODE\\+LINK"),
        ("gredy+hybrid", "gredy"),
        ("est=greedy+hybrid", "no domain 'est'"),
    ],
)
def test_a_wrong_policy_is_named(value, cause):
    with pytest.raises(svne.SvneError, match=f"broker.policy: .*{cause}"):
        svne.run(two_providers(), "broker+broker", settings={"broker.policy": value})


def test_without_the_preferred_policy_the_built_in_one_runs(monkeypatch, caplog):
    monkeypatch.setattr(own_policy, "PREFERRED", "absent+absent")
    assert own_policy._default_policy.__wrapped__() == own_policy.BUILT_IN
    assert "is not installed" in caplog.text


@pytest.mark.parametrize(
    ("policy", "own"),
    [
        ("broker+broker", ""),
        ("broker+broker", "greedy+proactive"),
        ("first-fit+broker", "first-fit+shortest-path"),
        ("broker+proactive+broker", ""),
    ],
)
@settings(max_examples=max(5, settings.default.max_examples // 4))
@given(seeds)
def test_runs_across_domains_agree_with_the_replay(policy, own, seed):
    workload = with_circuits(random_workload(seed), seed) if seed % 2 else random_workload(seed)
    traced_run(with_domains(workload, seed), policy, settings={"broker.policy": own})
