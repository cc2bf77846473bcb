"""`svne embed` and `svne stress`."""

import json
import random
import shutil
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import (
    ROOT,
    network,
    pinned,
    random_request,
    random_substrate,
    random_workload,
    seeds,
    two_on_one_link,
)
from support.replay import rates, resolve, traced_run

import svne_framework as api
from svne_framework import Failure, Request, VirtualLink, VirtualNode, Workload

PLANNER = ("links.csv", "--requests", "requests.toml")


@pytest.fixture
def example(tmp_path):
    shutil.copytree(ROOT / "examples/planner", tmp_path, dirs_exist_ok=True)


def test_stress_on_a_case_worked_by_hand():
    found = api.stress(two_on_one_link(), "greedy+hybrid", at=12).to_dict()
    worst, *others = found["links"]
    assert [worst[k] for k in ("link", "affected", "restored", "penalty_rate")] == [
        ["A", "B"],
        70,
        40,
        7.5,
    ]
    assert worst["requests"] == [
        {"request": "r1", "missing": 30, "penalty_rate": 7.5, "cause": "not restored"}
        | {"late": 0, "split": 0}
    ]
    assert [other["affected"] for other in others] == [0] * 4
    assert (found["single_points_of_failure"], found["survives"]) == ([["A", "B"]], False)


def test_the_workload_s_own_failures_count_only_on_request():
    found = api.stress(two_on_one_link(), "greedy+hybrid", at=12, keep_failures=True).to_dict()
    assert [row["affected"] for row in found["links"]] == [20, 20, 20, 20, 0]


@pytest.mark.parametrize(
    "policy", ["greedy+hybrid", "greedy+proactive", "rvine+blind", "compact+adaptive", "grc+shared"]
)
@settings(max_examples=max(5, settings.default.max_examples // 5))
@given(seeds)
def test_stress_agrees_with_a_full_run_that_holds_that_one_failure(policy, seed):
    workload, rng = replace(random_workload(seed), failures=()), random.Random(seed)
    at = rng.choice([None, rng.uniform(5, 40)])
    found = api.stress(workload, policy, at=at, each=["link", "node"]).to_dict()
    at = found["at"]
    by_id, moment = {request.id: request for request in workload.requests}, 1e-9
    for row in [*found["links"][:2], *found["links"][-1:], *found["nodes"][:2]]:
        parts = ((tuple(row["link"]),), ()) if "link" in row else ((), (row["node"],))
        full, events = traced_run(
            replace(workload, failures=(Failure(at, moment, *parts),)), policy
        )
        assert row["affected"] == pytest.approx(full.hit_bandwidth)
        assert row["restored"] == pytest.approx(full.hit_bandwidth * (full.restored_share or 0))
        held = {}
        for event in [e for e in events if e["time"] <= at]:
            held.pop(event.get("request"), None)
            held |= event["changes"]
        links = [(frozenset((s.source, s.target)), s.id) for s in workload.substrate.links]
        down = {k for k in links if row.get("node") in k[0] or k[0] == set(row.get("link", ""))}
        for allocation in filter(None, held.values()):
            resolve(links, allocation)
        dead = {row.get("node")}
        charged = [rates(by_id[name], held[name], down, dead, workload.economics) for name in held]
        assert row["penalty_rate"] == pytest.approx(sum(c["penalty"] for c in charged), abs=1e-5)


def test_the_busiest_moment_is_the_default():
    requests = (
        pinned("a", "AB", 10, 0, 30),
        pinned("b", "AB", 20, 10, 4),
        pinned("c", "AB", 50, 20, 0),
    )
    assert api.stress(Workload(network("AB"), requests)).to_dict()["at"] == 12


def test_it_says_why_a_failure_hurts():
    workload = Workload(network("AB BC"), (pinned("r", "AC", 10),))
    found = api.stress(workload, "greedy+hybrid", each=["link", "node"]).to_dict()
    causes = {row["name"]: row["requests"][0]["cause"] for row in found["links"] + found["nodes"]}
    assert causes == dict.fromkeys(["A–B", "B–C", "B"], "cut off") | dict.fromkeys(
        "AC", "host down"
    )
    evicting = api.stress(workload, "greedy+blind").to_dict()["links"][0]
    assert (evicting["requests"][0]["cause"], evicting["penalty_rate"]) == ("evicted", 1)


def test_the_exit_status_answers_whether_everything_survives(svne):
    api.save(two_on_one_link(), "w.json")
    assert "Single points of failure: 1" in svne("stress", "w.json").stdout
    svne("stress", "w.json", "--check", status=1)
    assert (
        "Everything survives" in svne("stress", "w.json", "-p", "greedy+shared", "--check").stdout
    )
    assert "nothing was tested" in svne("stress", "w.json", "--at", 500, "--check", status=1).stdout
    assert "from 0 up" in svne("stress", "w.json", "--at", "nan", status=2).stderr


def test_groups_fail_together(svne, example):
    found = json.loads(svne("stress", *PLANNER, "--groups", "groups.csv", "--json").stdout)
    assert not found["links"]
    assert {row["group"] for row in found["groups"]} == {
        "river crossing",
        "Amsterdam east duct",
        "coastal power",
    }
    assert found["groups"][0]["penalty_rate"] > 0


def test_embed_keeps_all_requests_and_gives_paths_and_shares():
    requests = (pinned("r1", "BA", 60, lifetime=1), pinned("r2", "AB", 40, arrival=5))
    found = api.embed(replace(two_on_one_link(), requests=requests), "greedy+hybrid").to_dict()
    assert found["requests"][0]["hosts"] == {"b": "B", "a": "A"}
    paths = [[(p["path"], p["share"]) for p in r["links"][0]["paths"]] for r in found["requests"]]
    assert paths == [[(["B", "A"], 1)], [(["A", "B"], 0.5), (["A", "C", "B"], 0.5)]]
    assert (found["links"][0]["link"], found["links"][0]["utilisation"]) == (["A", "B"], 0.8)


def at(*names):
    return tuple(VirtualNode(f"v{i}", 1, candidates=tuple(n)) for i, n in enumerate(names))


@pytest.mark.parametrize(
    ("nodes", "link", "advice"),
    [
        (
            (VirtualNode("big", 130),),
            (),
            "'big' needs 130 CPU, and the best host it may use, A, is short by 30",
        ),
        (
            (VirtualNode("far", 1, (0, 7), 2),),
            (),
            "nearest it may use is A, so raise max_distance to 7",
        ),
        (
            at("AB", "AB", "AB"),
            (),
            "'v0', 'v1', 'v2' each need their own host, and have only these: A, B",
        ),
        (at("A", "D"), (5,), "v0–v1 runs from A to D, which no path joins"),
        (at("A", "C"), (5, 2.5), "takes at least 3; its max_delay is 2.5"),
        (at("A", "B"), (100,), "link A–B is short by 20: add 25 to its capacity"),
    ],
)
def test_a_refusal_says_what_to_change(nodes, link, advice):
    substrate = network("AB BC DE", BC={"delay": 3})
    sites = tuple(replace(node, location=(x, 0)) for x, node in enumerate(substrate.nodes))
    request = Request("r", 0, 1, nodes, (VirtualLink("v0", "v1", *link),) if link else ())
    layout = api.embed(Workload(replace(substrate, nodes=sites), (request,)), "greedy+hybrid")
    assert advice in layout.to_dict()["requests"][0]["advice"][0]


@given(seeds)
def test_adding_what_the_links_lack_is_enough(seed):
    rng = random.Random(seed)
    substrate = random_substrate(rng, 6, 0.7)
    request = random_request(rng, substrate, unit=4, plain=True)
    request = replace(request, splittable=rng.random() < 0.5)
    (found,) = api.embed(Workload(substrate, (request,)), "greedy+hybrid").to_dict()["requests"]
    if found.get("reason") == "bandwidth":
        more = {tuple(short["link"]): short["add"] for short in found["short_links"]}
        nodes = tuple(replace(n, candidates=(found["hosts_tried"][n.id],)) for n in request.nodes)
        for share, accepted in ((1 + 1e-6, 1), (0.98 if request.splittable else 0, 0)):
            links = tuple(
                replace(s, bandwidth=s.bandwidth + share * more.get((s.source, s.target), 0))
                for s in substrate.links
            )
            workload = Workload(replace(substrate, links=links), (replace(request, nodes=nodes),))
            assert api.run(workload, "greedy+hybrid").accepted == accepted


def test_the_report_of_embed(svne, example):
    text = svne("embed", *PLANNER, "--check", status=1).stdout
    assert "office on Amsterdam" in text
    assert "Link Zwolle–Groningen is short by 18,000 Mbit/s: add 22,500 Mbit/s to its" in text
    assert max(map(len, text.splitlines())) <= 80
    assert "did you mean 'bank'" in svne("embed", *PLANNER, "--request", "bnk", status=2).stderr


def test_pictures(svne, example, tmp_path):
    svne("stress", *PLANNER, "--request", "bank", "--picture", "risk.svg")
    assert "Request bank when" in (tmp_path / "risk.svg").read_text()
    assert ElementTree.parse(tmp_path / "risk.svg").getroot().tag.endswith("svg")
    (tmp_path / "odd.csv").write_text("source,target\n$a^,[b]<\n[b]<,c\nd,e\n")
    svne("embed", "odd.csv", "--set", "requests.count=2", "--picture", "load.png")
    assert (tmp_path / "load.png").read_bytes().startswith(b"\x89PNG")
    assert ".png, .svg" in svne("embed", *PLANNER, "--picture", "load.bmp", status=2).stderr


def test_a_picture_without_its_plugin_says_how_to_get_it(svne, example, monkeypatch):
    monkeypatch.setenv("SVNE_DISABLE", "experiments")
    assert "pip install" in svne("embed", *PLANNER, "--picture", "a.png", status=2).stderr


def test_no_output_replaces_a_file_of_requests(svne, example):
    for command in (("convert", *PLANNER, "-o"), ("run", *PLANNER, "--trace")):
        assert "would be lost" in svne(*command, "requests.toml", status=2).stderr
