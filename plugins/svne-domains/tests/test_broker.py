"""The broker: what it may know, cases worked by hand, and the independent replay."""

import ast
import inspect
import json
import random
import runpy
from pathlib import Path

import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import random_workload, seeds, with_circuits
from support.replay import traced_run

import svne_framework as svne
from svne_domains import broker, own_policy, partition, providers, published

EXAMPLES = Path(__file__).parents[3] / "examples" / "domains"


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
    result, _ = traced_run(with_domains(workload, seed), policy, settings={"broker.policy": own})
    if "proactive" in policy or not result.accepted:
        assert not result.reports
        return
    report = result.reports["broker"]
    for money in ("revenue", "penalty"):
        total = sum(domain[money] for domain in report["domains"].values())
        assert total == pytest.approx(getattr(result, money), rel=1e-9, abs=1e-6)
    assert sum(row["failures"] for row in report["failures"].values()) == result.failures


def test_the_report_of_a_case_worked_by_hand():
    failures = (cut("w0 w1"), cut("w1 e1", "w2 e2", time=40), cut("e0 e1", "e3 e0", time=90))
    report = svne.run(two_providers(*failures), "broker+broker").reports["broker"]
    # Each domain earns its node and half of w0–w1–e1–e0 for 100 units of time. The penalty rate
    # is 5: the peerings are down for 20 units, and e0 is cut off for the request's last 10.
    assert report["domains"] == {
        "east": pytest.approx(
            {"revenue": 900, "penalty": 100, "penalty_inside": 50, "penalty_between": 50}
        ),
        "west": pytest.approx(
            {"revenue": 700, "penalty": 50, "penalty_inside": 0, "penalty_between": 50}
        ),
    }
    counts = {place: list(row.values()) for place, row in report["failures"].items()}
    assert counts == {"inside": [2, 2, 1, 0], "between": [1, 1, 0, 0]}


def test_a_failed_domain_pays_for_its_outage():
    failure = svne.Failure(10, 20, nodes=("e0", "e1", "e2", "e3"))
    result, _ = traced_run(two_providers(failure), "broker+broker")
    report = result.reports["broker"]
    assert result.penalty == report["domains"]["east"]["penalty_inside"] == pytest.approx(100)
    assert report["domains"]["west"]["penalty"] == 0
    assert report["failures"]["inside"]["failures"] == 1


@pytest.mark.parametrize(
    "more", [{"failures.node_share": 0.3, "failures.domain_share": 0.3}, {"requests.window": 200}]
)
def test_the_accounts_add_up_in_a_scenario(more):
    scenario = {"substrate.domains": 3, "requests.count": 25, "failures.gamma": 3} | more
    result = svne.run("sndlib/nobel-eu", "broker+broker", settings=scenario)
    domains = result.reports["broker"]["domains"].values()
    assert result.penalty > 0
    assert sum(domain["revenue"] for domain in domains) == pytest.approx(result.revenue)
    assert sum(domain["penalty"] for domain in domains) == pytest.approx(result.penalty)


def test_without_domains_one_provider_owns_the_network():
    workload = two_providers(cut("w1 e1"))
    sites = tuple(replace(site, domain=None) for site in workload.substrate.nodes)
    workload = replace(workload, substrate=replace(workload.substrate, nodes=sites))
    result, _ = traced_run(workload, "broker+broker")
    report = result.reports["broker"]
    assert list(report["domains"]) == ["(no domain)"]
    assert report["domains"]["(no domain)"]["revenue"] == pytest.approx(1600)
    assert report["failures"]["inside"]["repaired_by_provider"] == 1
    assert report["failures"]["between"]["failures"] == 0


def test_the_report_is_in_the_terminal_and_in_the_json(svne):
    command = ["run", EXAMPLES / "links.csv", "--policy", "broker+broker"]
    command += ["--requests", EXAMPLES / "requests.toml", "--failures", EXAMPLES / "outages.csv"]
    report = json.loads(svne(*command, "--json").stdout)["reports"]["broker"]
    # Both peerings are down for 5 units of time, at a penalty rate of 5.
    assert [domain["penalty_between"] for domain in report["domains"].values()] == [12.5, 12.5]
    rows = [line.split() for line in svne(*command).stdout.splitlines()]
    assert ["west", "2,000", "12.5", "0", "12.5"] in rows
    assert ["inside", "1", "1", "1", "0"] in rows


def test_the_experiment_prints_the_price_of_autonomy(capsys):
    runpy.run_path(str(EXAMPLES / "autonomy.py"))["main"](["--quick"])
    printed = capsys.readouterr().out
    assert "| broker+broker |" in printed
    assert "Price of autonomy, millions: " in printed
