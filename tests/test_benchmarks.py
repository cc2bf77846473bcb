"""The benchmarks' baselines do the same work as what they are timed against."""

import json
import subprocess
import sys

import pytest
from support import ROOT

import svne_framework as svne


def test_the_plain_simulator_accepts_what_grc_does(tmp_path):
    settings = {"requests.max_distance": float("inf"), "requests.count": 60, "failures.gamma": 0}
    workload = svne.load("sndlib/germany50", settings=settings)
    svne.save(workload, tmp_path / "w.json")
    command = [sys.executable, ROOT / "benchmarks/plain_networkx.py", tmp_path / "w.json"]
    theirs = json.loads(subprocess.check_output(command))["acceptance_ratio"]
    assert theirs == pytest.approx(
        svne.run(workload, "grc+shortest-path").acceptance_ratio, abs=0.1
    )


def test_the_arc_form_places_as_column_generation_does():
    # Hosts far apart, so that the LP has one optimum: the nearest pair.
    nodes = (
        svne.VirtualNode("a", 1, candidates=("0", "1")),
        svne.VirtualNode("b", 1, candidates=("3", "5")),
    )
    sites = tuple(svne.SubstrateNode(str(i), 9) for i in range(6))
    line = svne.Substrate(sites, tuple(svne.SubstrateLink(str(i), str(i + 1), 9) for i in range(5)))
    request = svne.Request("r", 0, 1, nodes, (svne.VirtualLink("a", "b", 2),))
    for name in ("arc-dvine", "dvine"):
        plugins = [ROOT / "benchmarks/arc_dvine.py"]
        layout = svne.embed(svne.Workload(line, (request,)), f"{name}+hybrid", plugins=plugins)
        assert layout.to_dict()["requests"][0]["hosts"] == {"a": "1", "b": "3"}


def test_a_drawn_traffic_matrix_can_be_stressed(shell):
    shell("python benchmarks/traffic_matrix.py 6 drawn.json")
    found = json.loads(shell("svne stress drawn.json -p compact+adaptive --json 2>/dev/null"))
    assert (found["running"] + found["refused"], len(found["links"])) == (6 * 43, 12)


def test_the_planning_benchmark(shell):
    shell("svne convert sndlib/polska --set substrate.bandwidth=100 -o polska.json")
    assert "exact" in shell("COLUMNS=150 python benchmarks/planning.py polska.json --shrink 100")
