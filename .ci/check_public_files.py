"""The field's public files read with the counts that others found in them.

SVNE_REFERENCE names the folder that has `workloads/`, `data/`, `field/` and `networks/`.
"""

import csv
import json
import os
import re
from pathlib import Path

import pytest
from support import svne_process

import svne_framework as svne
from svne_framework.inputs.inspection import inspect

REFERENCE = Path(os.environ["SVNE_REFERENCE"]).resolve()
WORKLOADS, DATA, FIELD = (REFERENCE / name for name in ("workloads", "data", "field"))
COUNTS = ("nodes", "links", "circuits", "requests", "traffic")


def samples(folder):
    with (folder / "SOURCES.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("sample", samples(FIELD), ids=lambda sample: sample["file"])
def test_a_planner_s_file_reads_with_its_true_counts(sample):
    path = FIELD / sample["file"]
    given = [path.parent if "*" in path.name else path]
    if sample["traffic"] and not sample["links"]:  # a matrix is read beside its network
        graph = path.with_name(f"{path.name.partition('.')[0]}.graph")
        given = [graph if graph.exists() else DATA / "sndlib-xml/abilene.xml", "--traffic", path]
    done = svne_process("inspect", *given, "--json")
    assert done.returncode == 0, done.stderr
    (found,) = json.loads(done.stdout)
    expected = {key: float(sample[key]) for key in COUNTS if sample[key]}
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-3)


def test_a_whole_vine_yard_folder_runs():
    assert svne.run(DATA / "vineyard/r-2000-50-50-20-10-5-25", "dvine+hybrid").requests == 2000


@pytest.mark.parametrize("sample", samples(DATA), ids=lambda sample: sample["file"])
def test_a_public_file_reads_with_its_true_counts_and_runs(sample):
    path, quirks = DATA / sample["file"], sample["quirks"]
    counts = int(sample["nodes"]), int(sample["links"])
    merged = {"substrate.parallel": "merge"} if "parallel extra" in quirks else {}
    workload, found = svne.load(path), inspect(path, settings=merged)  # as the bridges were counted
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
    if demands := re.search(r"(\d+) demands", quirks):
        assert len(workload.traffic) == int(demands[1])
    result = svne.run(workload, "greedy+hybrid")
    assert found["requests"] or 0.05 < result.acceptance_ratio < 0.98


# The files with something unread that does bear on a verdict.
TRUE_DOUBTS = {
    "ta2.txt": ["maxPathLength"],
    "ta2.xml": ["maxPathLength"],
}
NETWORKS = [
    *DATA.glob("[bgrsz]*/*"),
    DATA / "virne/light",
    *FIELD.glob("[agnp]*/*"),
    *FIELD.glob("sndlib/*.txt"),
    *REFERENCE.glob("networks/*.graph"),
    *REFERENCE.glob("networks/*.n2p"),
]


@pytest.mark.parametrize("path", sorted(NETWORKS), ids=lambda path: path.name)
def test_a_public_network_raises_only_true_doubts(path):
    notes = "\n".join(inspect(path)["notes"])
    doubts = re.findall(r"'(.+)' of .* is not used, but looks like", notes)
    assert doubts == TRUE_DOUBTS.get(path.name, [])


def test_a_virne_folder_converts_to_its_workload():
    ours, theirs = svne.load(DATA / "virne/light"), svne.load(WORKLOADS / "virne-light.json.gz")
    assert (ours.substrate, ours.requests) == (theirs.substrate, theirs.requests)
