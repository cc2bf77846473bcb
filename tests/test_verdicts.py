"""`embed` and `stress` claim no more than they tested."""

import csv
import json
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from msgspec.structs import replace
from support import network, outage, pinned, random_workload, seeds, with_circuits

import svne_framework as api
from svne_experiments.network_map import link_lines, positions
from svne_framework import (
    Allocation,
    Detour,
    Failure,
    Network,
    RecoveryPolicy,
    SubstrateLink,
    Units,
    Workload,
)

ADAPTIVE = "compact+adaptive"
LOCAL = {"policy": "greedy+hybrid", "alpha": 0.5}
TRIANGLE = network("AB BC AC")
SLOW = network("AB BC AC", AB={"delay": 1}, BC={"delay": 40}, AC={"delay": 40})
TWO_CIRCUITS = replace(
    network("AB"),
    links=(SubstrateLink("A", "B", 100, 1, id="north"), SubstrateLink("B", "A", 70, 3, id="south")),
)


def words(result):
    return " ".join(result.stdout.split())


def files(**texts):
    for name, text in texts.items():
        Path(f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")


def worst(substrate, request, **arguments):
    return api.stress(Workload(substrate, (request,)), **arguments).to_dict()["links"][0]


def test_a_detour_beyond_the_delay_bound_is_harm_that_costs_no_money(svne):
    api.save(Workload(SLOW, (pinned("r", "AB", 10, max_delay=2),)), "w.json")
    found = json.loads(svne("stress", "w.json", "--check", "--json", status=1).stdout)
    row = found["links"][0]
    assert row["requests"] == [
        {"request": "r", "missing": 0, "penalty_rate": 0, "cause": "delay", "late": 10, "split": 0}
    ]
    assert row["after"][0]["paths"] == [
        {"path": ["A", "C", "B"], "role": "primary", "bandwidth": 10, "delay": 80}
    ]
    assert (found["survives"], row["room"]) == (False, False)
    assert "After A–B fails" in (text := words(svne("stress", "w.json")))
    assert "10 80 > 2 A – C – B" in text
    assert not worst(SLOW, pinned("r", "AB", 10, max_delay=80))["requests"]


def test_splitting_an_unsplittable_link_is_harm():
    ways = network("AB AC CB AD DB", bandwidth=60, AB={"bandwidth": 200})
    (harm,) = worst(ways, pinned("r", "AB", 60, splittable=False), **LOCAL)["requests"]
    assert (harm["cause"], harm["split"], harm["missing"]) == ("split", pytest.approx(30), 0)
    assert not worst(ways, pinned("r", "AB", 60), **LOCAL)["requests"]


def test_what_is_partly_restored_and_late_shows_both():
    (harm,) = worst(SLOW, pinned("r", "AB", 50, max_delay=2), policy="greedy+hybrid")["requests"]
    assert harm["cause"] == "not restored"
    assert [harm["missing"], harm["late"]] == pytest.approx([30, 20])


def test_a_standby_flow_takes_over_unsplit():
    row = worst(SLOW, pinned("r", "BA", 10, splittable=False), policy="greedy+proactive")
    assert not row["requests"]
    assert row["after"][0]["paths"] == [
        {"path": ["B", "C", "A"], "role": "backup", "bandwidth": 10, "delay": 80}
    ]


class Backwards(RecoveryPolicy):
    """Takes each link that is down by its first detour, written from the other end."""

    name = "backwards"

    def recover(self, event, view, paths):
        old = view.embeddings["r"].allocation
        (flow,) = old.flows
        detours = [Detour(s, paths.around(s)[0][::-1], flow.bandwidth) for s in sorted(event.links)]
        return {"r": Allocation(old.hosts, (flow.with_detours(tuple(detours)),))}


@pytest.mark.parametrize(("bound", "causes"), [(7, ["delay"]), (8, [])])
def test_the_delays_of_two_detours_on_one_flow_add_up(bound, causes):
    substrate = network("AB BC AD DB BE EC")
    substrate = replace(
        substrate,
        links=tuple(replace(s, delay=1 + (i > 1)) for i, s in enumerate(substrate.links)),
        groups={"duct": (("A", "B"), ("B", "C"))},
    )
    workload = Workload(substrate, (pinned("r", "AC", 10, max_delay=bound),))
    (row,) = api.stress(workload, ("greedy", "hybrid", Backwards), each="group").to_dict()["groups"]
    assert [harm["cause"] for harm in row["requests"]] == causes
    assert [(p["path"], p["delay"]) for p in row["after"][0]["paths"]] == [([*"ADBEC"], 8)]


def test_requests_that_were_not_running_are_named(svne):
    requests = (
        pinned("gone", "AB", 1, 0, 1),
        pinned("big", "AB", 50, 5),
        pinned("huge", "AB", 500, 5),
        pinned("later", "AC", 10, 2000),
    )
    api.save(Workload(TRIANGLE, requests), "w.json")
    command = ("stress", "w.json", "-p", ADAPTIVE, "--check")
    found = json.loads(svne(*command, "--json", status=1).stdout)
    assert [[*entry.values()] for entry in found["untested"]] == [
        ["gone", "departed"],
        ["huge", "refused"],
        ["later", "not yet arrived"],
    ]
    assert (found["survives"], found["harmless"], found["refused"]) == (False, True, 1)
    text = words(svne(*command, status=1))
    assert "Untested (not yet arrived): later." in text
    assert "Everything survives" not in text


def test_harm_that_is_already_there_is_no_all_clear():
    workload = Workload(network("AB CD"), (pinned("r", "AB", 10),), (outage(1, 50, "AB"),))
    found = api.stress(workload, ADAPTIVE, at=5, keep_failures=True).to_dict()
    assert (found["survives"], found["already_harmed"]) == (False, ["r"])


def test_the_quota_is_blamed_only_where_the_network_has_room(svne):
    ring, request = network("AB BC CD DA"), pinned("s", "AC", 60)
    api.save(Workload(ring, (request,)), "w.json")
    text = words(svne("stress", "w.json"))
    assert "Single points of failure: 2" in text
    assert "The network has room; hybrid's backup quota is the cause" in text
    assert f"Try -p {ADAPTIVE}" in text
    svne("stress", "w.json", "-p", ADAPTIVE, "--check")
    narrow = worst(network("AB BC CD DA", CD={"bandwidth": 59}), request, policy="greedy+hybrid")
    assert (narrow["room"], narrow["quota"]) == (False, False)
    idle = worst(ring, request, policy="greedy+hybrid+none")
    assert (idle["room"], idle["quota"]) == (True, False)


def test_each_circuit_fails_alone_and_is_named(svne):
    workload = Workload(TWO_CIRCUITS, (pinned("r", "AB", 60),))
    found = api.stress(workload, ADAPTIVE).to_dict()
    assert found["survives"]
    assert [(row["link"], row["circuit"]) for row in found["links"]] == [
        (["A", "B"], "north"),
        (["B", "A"], "south"),
    ]
    (path,) = found["links"][0]["after"][0]["paths"]
    assert (path["path"], path["via"], path["delay"]) == (["A", "B"], ["south"], 3)
    assert [row["node"] for row in api.stress(workload, each="node").to_dict()["nodes"]] == [*"AB"]
    api.save(workload, "w.json")
    text = words(svne("stress", "w.json", "--after", "south"))
    assert "After B–A (south) fails" in text
    assert "did you mean" in svne("stress", "w.json", "--after", "A–B (nort)", status=2).stderr


def test_embed_names_circuits_units_and_resources(svne):
    hungry = pinned("hungry", "AB", 1)
    hungry = replace(hungry, nodes=tuple(replace(n, resources={"ram": 4}) for n in hungry.nodes))
    requests = (pinned("r", "AB", 160), pinned("wide", "AB", 30), hungry)
    api.save(Workload(replace(TWO_CIRCUITS, units=Units("Mbit/s", "ms")), requests), "w.json")
    text = words(svne("embed", "w.json", "-p", ADAPTIVE, "--picture", "map.svg"))
    assert "bandwidth in Mbit/s" in text
    assert "A –(south)– B" in text
    assert ") is short by 20 Mbit/s" in text
    assert "'a' needs 4 ram, and the best host it may use, A, is short by 4" in text
    assert "&lt;south" not in Path("map.svg").read_text()


def test_a_picture_draws_circuits_apart():
    net = Network(TWO_CIRCUITS)
    north, south = link_lines(net, at := positions(net))
    assert len(at) == 2
    assert np.allclose([north[[0, -1]], south[[0, -1]]], at)
    assert np.hypot(*(north - south).T).max() > 0.04


def test_the_workload_s_own_groups(svne):
    ducted = replace(TWO_CIRCUITS, groups={"duct": ("north", "south")})
    api.save(Workload(ducted, (pinned("r", "AB", 10),)), "w.json")
    assert "Not tried: 1 risk group" in words(svne("stress", "w.json", "--each", "link"))
    assert "0 of 2 link failures and 1 of 1 group failure" in words(svne("stress", "w.json"))
    assert "cut off" in svne("stress", "w.json", "--each", "group", "--json").stdout
    api.save(Workload(TRIANGLE, (pinned("r", "AB", 10),)), "w.json")
    assert "no risk groups" in svne("stress", "w.json", "--each", "group", status=2).stderr


def test_a_group_is_one_whatever_its_letter_case(svne):
    files(
        links="source,target,bandwidth / Ulm,Hof,9 / Hof,Aue,9 / Aue,Ulm,9",
        wanted="source,target,bandwidth / ulm ,AUE,1",
        ducts="group,link / Duct 1,Ulm-Aue / duct 1,Ulm-Hof",
    )
    command = ("stress", "links.csv", "--requests", "wanted.csv", "--groups", "ducts.csv")
    (row,) = json.loads(svne(*command, "--check", "--json", status=1).stdout)["groups"]
    assert row["requests"][0]["cause"] == "cut off"


@pytest.mark.parametrize("command", ["embed", "stress"])
def test_no_verdict_on_drawn_capacities(svne, command):
    files(links="source,target,girth / A,B,1 / B,C,1 / A,C,1", wanted="from,to,bandwidth / A,B,5")
    given = (command, "links.csv", "--requests", "wanted.csv")
    error = svne(*given, "--check", status=2).stderr
    assert "no file gives the capacity of 3 links" in error
    assert "girth" in error
    verdict = svne(*given).stdout.split("\n\n")[-1]
    assert "on drawn values (the capacity of 3 links)" in " ".join(verdict.split())
    found = json.loads(svne(*given, "--json").stdout)
    assert ([entry["what"] for entry in found["drawn"]], found.get("survives", False)) == (
        ["bandwidth"],
        False,
    )
    assert "drawn" in svne(*given, "--set", "substrate.bandwidth=[50,60]", "--check").stdout


@pytest.mark.parametrize(
    ("links", "wanted", "lacking"),
    [
        ("A,B,9,1", "nodes=[{id='a',site='A',cpu=1}]\nlinks=[]", "the CPU of"),
        ("A,B,9,1 / B,C,9,", "links=[{source='A',target='C',bandwidth=1,max_delay=5}]", "delay"),
        ("A,B,9,", "links=[{source='A',target='B',bandwidth=1,max_delay=5}]", "delay"),
        ("A,B,9,1 / B,C,9,", "links=[{source='A',target='C',bandwidth=1}]", None),
    ],
)
def test_cpu_and_delay_count_where_a_request_depends_on_them(svne, links, wanted, lacking):
    files(links=f"source,target,bandwidth,delay / {links}")
    Path("r.toml").write_text(f"[[requests]]\nid='r'\n{wanted}\n")
    done = svne("embed", "links.csv", "--requests", "r.toml", "--check", status=2 * bool(lacking))
    assert lacking in done.stderr.splitlines()[-1] if lacking else "drawn" not in done.stdout


def test_csv_keeps_names_as_text(svne):
    requests = (pinned("=1+1\x1b", "AB", 10, max_delay=2), pinned(" @wide", "AB", 999))
    api.save(Workload(replace(SLOW, units=Units("Mbit/s", "ms")), requests), "w.json")

    def rows(command):
        svne(command, "w.json", "--csv", "out.csv")
        return [*csv.DictReader(Path("out.csv").read_text(encoding="utf-8").splitlines())]

    placed, refused = rows("embed")
    assert (placed["request"], placed["bandwidth (Mbit/s)"]) == (r"'=1+1\x1b", "10.0")
    assert (refused["request"], refused["status"]) == ("' @wide", "refused")
    harmed, *_, untested = rows("stress")
    assert [harmed[k] for k in ("cause", "delay (ms)", "paths")] == ["delay", "80.0", "A – C – B"]
    assert (untested["request"], untested["status"]) == ("' @wide", "untested")
    assert "would be lost" in svne("stress", "w.json", "--csv", "w.json", status=2).stderr


@pytest.mark.parametrize("policy", ["greedy+hybrid", "greedy+proactive", "grc+blind", ADAPTIVE])
@settings(max_examples=max(5, settings.default.max_examples // 5))
@given(seeds)
def test_with_circuits_the_paths_after_a_failure_bear_out_the_verdict(policy, seed):
    workload = replace(with_circuits(random_workload(seed), seed), failures=())
    substrate, requests = workload.substrate, {r.id: r for r in workload.requests}
    links = {link.id: link for link in substrate.links}
    found = api.stress(workload, policy, each=["link", "group"]).to_dict()
    assert sorted(row["circuit"] for row in found["links"]) == sorted(links)
    assert found["running"] + len(found["untested"]) == len(requests)
    for row in found["links"] + found["groups"]:
        down = {row["circuit"]} if "link" in row else set(substrate.groups[row["group"]])
        harms = {harm["request"]: harm for harm in row["requests"]}
        graph = nx.Graph([(s.source, s.target) for s in links.values() if s.id not in down])
        for link in row["after"]:
            timely, bound = [], link["max_delay"]
            for path in link["paths"]:
                assert down.isdisjoint(path["via"])
                assert nx.is_path(graph, path["path"])
                assert path["delay"] == pytest.approx(sum(links[s].delay for s in path["via"]))
                timely += [path["bandwidth"]] * (bound is None or path["delay"] <= bound + 1e-6)
            whole = (sum if requests[link["request"]].splittable else max)([0, *timely])
            assert link["request"] in harms or whole >= link["bandwidth"] * (1 - 1e-5) - 1e-6
    if found["links"]:
        row = random.Random(seed).choice(found["links"][:3])
        failure = Failure(found["at"], 1e-9, (row["circuit"],))
        full = api.run(replace(workload, failures=(failure,)), policy)
        assert row["affected"] == pytest.approx(full.hit_bandwidth)
        assert row["restored"] == pytest.approx(full.hit_bandwidth * (full.restored_share or 0))
