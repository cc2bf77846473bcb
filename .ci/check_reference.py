"""Checks against an independent audit from outside the project.

SVNE_REFERENCE names the folder that has `tools/audit.py` and `workloads/`.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import random_workload, svne_process, with_chains, with_circuits

import svne_framework as svne
from svne_framework.standard import PAPER

REFERENCE = Path(os.environ["SVNE_REFERENCE"]).resolve()
WORKLOADS = REFERENCE / "workloads"
OTHERS = (
    "rvine+first-path",
    "dvine-lb+shortest-path+hybrid",
    "compact+adaptive",
    "compact+shared",
    "grc+shortest-path",
    "noderank+adaptive",
    "nrm+shared",
    "exact+exact+adaptive",
    "greedy+simple",
    "greedy+connected",
    "compact+assured",
    "genetic+first-path",
    "swarm+hybrid",
    "mcts+adaptive",
    "random-hosts+pooled",
    "broker+broker",
)


def audit(workload, trace, figures, policy):
    summary = trace.with_suffix(".summary")
    summary.write_text(json.dumps(figures))
    command = [sys.executable, REFERENCE / "tools/audit.py", workload, trace, "--summary", summary]
    command += ["--backup-quota"] * policy.endswith(("+hybrid", "+proactive"))
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


@pytest.fixture
def audited(tmp_path):
    def run(workload, policy, *more):
        trace = tmp_path / "trace.jsonl"
        done = svne_process("run", workload, "-p", policy, "--trace", trace, "--json", *more)
        assert done.returncode == 0, done.stderr
        audit(workload, trace, json.loads(done.stdout), policy)
        return json.loads(done.stdout)

    return run


def test_the_worked_example(audited):
    figures = audited(WORKLOADS / "worked.json", "greedy+hybrid")
    assert (figures["penalty"], figures["profit"]) == (37.5, 8962.5)


def test_the_example_with_circuits(audited):
    assert audited(WORKLOADS / "circuits.json", "compact+adaptive")["profit"] == 6480


def test_the_example_with_a_chain(audited):
    assert audited(WORKLOADS / "chain.json", "compact+shortest-path")["profit"] == 3850


@pytest.mark.parametrize("policy", ["compact+shared", "compact+assured", "greedy+blind"])
def test_drawn_chains_with_targets(audited, tmp_path, policy):
    settings = {
        "requests.count": 100,
        "requests.chains": 0.8,
        "requests.availability": [0.9, 0.99],
        "failures.node_share": 0.05,
    }
    svne.save(svne.load("sndlib/germany50", settings=settings), tmp_path / "w.json")
    assert audited(tmp_path / "w.json", policy)["accepted"] > 20


# The audit is slow at this size, so each takes one of the two workloads.
@pytest.mark.parametrize(
    ("policy", "workload"),
    list(zip(PAPER, ["paper-1000", "vineyard-2000-failures"] * 3, strict=True)),
)
def test_the_paper_s_six(audited, workload, policy):
    assert audited(WORKLOADS / f"{workload}.json.gz", policy)["accepted"] > 100


@pytest.mark.parametrize("policy", [*PAPER, *OTHERS])
def test_every_feature_of_the_model(tmp_path, policy):
    for seed in range(6):
        workload = random_workload(seed)
        workload = with_circuits(workload, seed) if seed % 2 else workload
        svne.save(with_chains(workload, seed) if seed >= 3 else workload, tmp_path / "w.json")
        rates = {"assured.mtbf": 20, "assured.mttr": 1} if "assured" in policy else {}
        trace = tmp_path / "trace.jsonl"
        result = svne.run(tmp_path / "w.json", policy, settings=rates, trace=trace)
        audit(tmp_path / "w.json", tmp_path / "trace.jsonl", result.to_dict(), policy)


@pytest.mark.parametrize(
    ("workload", "times"), [("paper-1000", 1.8), ("vineyard-2000-failures", 1.4)]
)
def test_compact_and_adaptive_beat_the_paper(audited, workload, times):
    path = WORKLOADS / f"{workload}.json.gz"
    ours, theirs = audited(path, "compact+adaptive"), svne.run(path, "greedy+hybrid")
    assert ours["profit"] >= times * theirs.profit
    assert ours["availability"] >= theirs.availability


@pytest.mark.parametrize(
    ("load", "accepted", "ratio"), [("heavy", 0.86, 0.82), ("light", 0.995, 0.9)]
)
def test_compact_and_adaptive_on_virne_s_workloads(audited, load, accepted, ratio):
    figures = audited(WORKLOADS / f"virne-{load}.json.gz", "compact+adaptive")
    assert figures["acceptance_ratio"] >= accepted
    assert figures["revenue_cost_ratio"] >= ratio


def test_shared_pays_no_penalty_under_single_failures(audited, tmp_path):
    workload = svne.load(settings={"requests.count": 400, "failures.overlap": False})
    svne.save(workload, tmp_path / "w.json")
    figures = audited(tmp_path / "w.json", "compact+shared")
    assert (figures["penalty"], figures["restored_share"]) == (0, 1)


def test_node_and_group_failures(audited, tmp_path):
    shares = {"failures.node_share": 0.5, "failures.group_share": 0.5}
    svne.save(svne.load(settings={"requests.count": 150} | shares), tmp_path / "w.json")
    ours, theirs = (audited(tmp_path / "w.json", p) for p in ("compact+adaptive", "greedy+hybrid"))
    assert 1 - ours["availability"] <= (1 - theirs["availability"]) / 2


@pytest.mark.parametrize("network", [None, "sndlib/germany50"])
def test_the_broker_under_link_node_and_domain_failures(audited, tmp_path, network):
    settings = {
        "requests.count": 150,
        "substrate.domains": 4,
        "failures.node_share": 0.2,
        "failures.domain_share": 0.1,
    }
    svne.save(svne.load(network, settings=settings), tmp_path / "w.json")
    figures = audited(tmp_path / "w.json", "broker+broker")
    assert figures["migrations"] > 0
    domains = figures["reports"]["broker"]["domains"].values()
    for money in ("revenue", "penalty"):
        assert sum(domain[money] for domain in domains) == pytest.approx(figures[money])


def test_time_windows(tmp_path):
    settings = {"requests.count": 200, "requests.window": 300}
    svne.save(svne.load(settings=settings), tmp_path / "w.json")
    result = svne.run(None, "greedy+hybrid", settings=settings, trace=tmp_path / "trace.jsonl")
    audit(tmp_path / "w.json", tmp_path / "trace.jsonl", result.to_dict(), "greedy+hybrid")


@pytest.mark.parametrize(("version", "links"), [("v0", "hybrid"), ("v1", "blind")])
def test_an_episode_of_the_environment(tmp_path, version, links):
    import gymnasium

    source, trace = tmp_path / "w.json", tmp_path / "trace.jsonl"
    svne.save(svne.load(settings={"requests.count": 150}), source)
    env = gymnasium.make(f"svne_gym:Embedding-{version}", source=source, links=links, trace=trace)
    env.action_space.seed(0)
    (_, info), over = env.reset(seed=0), False
    while not over:
        _, _, over, _, info = env.step(env.action_space.sample(info["action_mask"]))
    audit(source, trace, info["result"], f"agent+{links}")


def test_stress_on_the_worked_example():
    worst = svne.stress(WORKLOADS / "worked.json", "greedy+hybrid", at=5).to_dict()["links"][0]
    figures = [worst[key] for key in ("link", "affected", "restored", "penalty_rate")]
    assert figures == [["A", "B"], 70, 40, 7.5]


def test_dvine_accepts_as_vine_yard_does(audited):
    figures = audited(WORKLOADS / "vineyard-150.json.gz", "dvine+hybrid", "--alpha", 1)
    assert figures["acceptance_ratio"] >= 0.65


def test_the_verdict_on_folded_rf1755():
    from svne_planning import plan

    network = REFERENCE / "field/repetita/rf1755_real_hard.graph"
    settings = {"requests.traffic": str(network.with_suffix(".demands"))}
    found = plan(network, scale=0.7 * 0.89779388, settings=settings, fold=True).to_dict()
    losses, total = (
        [f["lost"] for f in found["failures"]],
        sum(d["bandwidth"] for d in found["demands"]),
    )
    assert found["headroom"] == pytest.approx(1 / 0.7)
    assert (sum(map(bool, losses)), round(100 * losses[0] / total, 2)) == (16, 5.86)
