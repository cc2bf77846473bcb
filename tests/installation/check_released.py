"""The plugins of the release, from git history, on today's host."""

import json
import os
import subprocess

import pytest
from installation.environments import ROOT, Environment, build_wheels

RELEASE = "470f33c"
FILES = ROOT / "tests" / "release" / "files"
# A further workload is one more line: a file with requests and failures.
WORKLOADS = [
    FILES / "workload.json",
    ROOT / "tests" / "stored" / "workload-2.json",  # parallel circuits, groups and RAM
]
each_workload = pytest.mark.parametrize("workload", WORKLOADS, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    archive = ["git", "archive", "-o", folder / "release.tar", RELEASE, "plugins", "examples"]
    subprocess.run(archive, cwd=ROOT, check=True)
    subprocess.run(["tar", "-xf", "release.tar"], cwd=folder, check=True)
    plugins = sorted((folder / "plugins").glob("svne-*"))
    environment = Environment(folder)
    environment.install(*build_wheels(folder / "dist", [ROOT, *plugins]))
    assert environment.distributions() == {"svne-framework", *(plugin.name for plugin in plugins)}
    return environment


@each_workload
def test_each_policy(released, workload):
    listing = json.loads(released.run("svne", "list-plugins", "--json").stdout)
    nodes, links, recoveries = (
        [entry["name"] for entry in listing[f"svne_{hook}"]]
        for hook in ("node_embedders", "link_embedders", "recovery_policies")
    )
    policies = [
        *(f"{node}+hybrid" for node in nodes),
        *("exact+exact" if link == "exact" else f"greedy+{link}" for link in links),
        *(f"first-fit+hybrid+{recovery}" for recovery in recoveries if recovery != "hybrid"),
    ]
    flags = [f"--policy={policy}" for policy in dict.fromkeys(policies)]
    done = released.run("svne", "compare", workload, *flags, "--seeds=1", "-j1", "--json")
    runs = [run for entry in json.loads(done.stdout)["policies"] for run in entry["runs"]]
    assert len(runs) == len(flags)
    assert all(run["accepted"] and run["failures"] for run in runs)


AUDITED = """
import json, os, subprocess, sys
import svne_framework as svne

for policy in sys.argv[2:]:
    result = svne.run(sys.argv[1], policy, trace="trace.jsonl")
    json.dump(result.to_dict(), open("summary.json", "w"))
    audit = [sys.executable, os.environ["SVNE_REFERENCE"] + "/tools/audit.py", sys.argv[1]]
    subprocess.run([*audit, "trace.jsonl", "--summary", "summary.json"], check=True)
"""


@pytest.mark.skipif(not os.environ.get("SVNE_REFERENCE"), reason="no outside audit is at hand")
def test_their_traces_over_circuits_pass_the_outside_audit(released):
    policies = "dvine+hybrid grc+proactive greedy+blind compact+adaptive nrm+shared exact+exact"
    released.run("python", "-c", AUDITED, WORKLOADS[-1], *policies.split())


@each_workload
def test_a_sweep_and_its_report(released, workload, tmp_path):
    experiment, store = tmp_path / "experiment.toml", tmp_path / "store"
    experiment.write_text(
        f"workload = {json.dumps(str(workload))}\n"
        'policies = ["greedy+hybrid", "greedy+blind"]\nseeds = 1\n[vary]\nalpha = [0.6, 0.9]\n'
    )
    released.run("svne", "sweep", experiment, "--out", store, "-j1")
    table, page = tmp_path / "runs.csv", tmp_path / "report.html"
    released.run("svne", "report", store, "--metric=profit", "--csv", table, "--html", page)
    assert len(table.read_text().splitlines()) == 1 + 4
    assert "greedy+blind" in page.read_text()


@each_workload
@pytest.mark.parametrize("command", ["embed", "stress"])
def test_a_picture(released, workload, command, tmp_path):
    released.run("svne", command, workload, "--picture", tmp_path / "map.png")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_the_python_example(released):
    assert released.run("python", "examples/python_api.py").stdout.count(" accepts ") == 3
