"""Checks against material outside the project: an independent audit, and public files.

SVNE_REFERENCE names the folder that has `tools/audit.py`, `workloads/` and `data/`.
"""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import random_workload, svne_process, with_circuits

import svne_framework as svne
from svne_framework.inputs.inspection import inspect
from svne_framework.standard import PAPER

REFERENCE = Path(os.environ["SVNE_REFERENCE"]).resolve()
WORKLOADS, DATA = REFERENCE / "workloads", REFERENCE / "data"
OTHERS = (
    "rvine+first-path",
    "dvine-lb+shortest-path+hybrid",
    "compact+adaptive",
    "compact+shared",
    "grc+shortest-path",
    "noderank+adaptive",
    "nrm+shared",
    "exact+exact+adaptive",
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


@pytest.mark.parametrize("policy", PAPER)
@pytest.mark.parametrize("workload", ["paper-1000", "vineyard-2000-failures"])
def test_the_paper_s_six(audited, workload, policy):
    assert audited(WORKLOADS / f"{workload}.json.gz", policy)["accepted"] > 100


@pytest.mark.parametrize("policy", [*PAPER, *OTHERS])
def test_every_feature_of_the_model(tmp_path, policy):
    for seed in range(6):
        workload = random_workload(seed)
        svne.save(with_circuits(workload, seed) if seed % 2 else workload, tmp_path / "w.json")
        result = svne.run(tmp_path / "w.json", policy, trace=tmp_path / "trace.jsonl")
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
    svne.save(svne.load(settings={"requests.count": 400} | shares), tmp_path / "w.json")
    ours, theirs = (audited(tmp_path / "w.json", p) for p in ("compact+adaptive", "greedy+hybrid"))
    assert 1 - ours["availability"] <= (1 - theirs["availability"]) / 2


def test_stress_on_the_worked_example():
    worst = svne.stress(WORKLOADS / "worked.json", "greedy+hybrid", at=5).to_dict()["links"][0]
    figures = [worst[key] for key in ("link", "affected", "restored", "penalty_rate")]
    assert figures == [["A", "B"], 70, 40, 7.5]


def test_dvine_accepts_as_vine_yard_does(audited):
    figures = audited(WORKLOADS / "vineyard-150.json.gz", "dvine+hybrid", "--alpha", 1)
    assert figures["acceptance_ratio"] >= 0.65


def test_a_whole_vine_yard_folder_runs():
    assert svne.run(DATA / "vineyard/r-2000-50-50-20-10-5-25", "dvine+hybrid").requests == 2000


with (DATA / "SOURCES.tsv").open(encoding="utf-8") as file:
    SAMPLES = list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample["file"])
def test_a_public_file_reads_with_its_true_counts_and_runs(sample):
    path, quirks = DATA / sample["file"], sample["quirks"]
    counts = int(sample["nodes"]), int(sample["links"])
    workload, found = svne.load(path), inspect(path)
    if requests := re.match(r"(\d+) requests; cols", quirks):  # the row counts virtual ones
        assert found["requests"] == int(requests[1])
        assert sum(len(request.nodes) for request in workload.requests) == counts[0]
        assert sum(len(request.links) for request in workload.requests) == counts[1]
    else:
        pairs = re.match(r"(\d+) distinct", quirks)
        assert (found["nodes"], found["links"]) == (
            counts[0],
            int(pairs[1]) if pairs else counts[1],
        )
    for key in ("bridges", "components"):
        if stated := re.search(rf"(\d+) {key}", quirks):
            assert found[key] == int(stated[1])
    result = svne.run(workload, "greedy+hybrid")
    assert found["requests"] or 0.05 < result.acceptance_ratio < 0.98


def test_a_virne_folder_converts_to_its_workload():
    ours, theirs = svne.load(DATA / "virne/light"), svne.load(WORKLOADS / "virne-light.json.gz")
    assert (ours.substrate, ours.requests) == (theirs.substrate, theirs.requests)
