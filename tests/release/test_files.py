"""The files of release 470f33c open whole."""

from pathlib import Path

import pytest
from release.outputs import restore_store, rounded, rows, trace
from release.surface import FILES, WORKLOAD


def within(old, new):
    """`new` without the keys that have been added since `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: within(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(within, old, new))
    return new


@pytest.mark.parametrize(
    ("command", "stored"),
    [
        (("convert", WORKLOAD), "workload.json"),
        (("generate", FILES / "scenario.toml"), "workload.json"),
        (("convert", WORKLOAD, "--requests", FILES / "requests.toml"), "requests.json"),
    ],
    ids=["workload", "scenario", "requests"],
)
def test_an_input_gives_the_same_workload(svne, command, stored):
    svne(*command, "-o", "today.json")
    old, new = rounded((FILES / stored).read_text()), rounded(Path("today.json").read_text())
    del old["version"]
    assert within(old, new) == old


def test_the_trace_is_written_again(svne):
    """No command reads a trace, so its readers rely on the same lines being written."""
    old = [rounded(line) for line in (FILES / "trace.jsonl").read_text().splitlines()]
    del old[0]["versions"]
    assert within(old, trace(svne, "greedy+hybrid")) == old


def test_the_store_gives_the_same_report(svne):
    restore_store("store")
    svne("report", "store", "--csv", "report.csv", "--latex", "report.tex")
    old = rows(FILES / "report.csv")
    assert len(old) == 8
    assert within(old, rows("report.csv")) == old
    assert Path("report.tex").read_text() == (FILES / "report.tex").read_text()


def test_the_experiment_gives_the_same_runs(svne):
    svne("sweep", FILES / "experiment.toml", "--out", "store", "-j1")
    svne("report", "store", "--csv", "report.csv")
    for old, new in zip(rows(FILES / "report.csv"), rows("report.csv"), strict=True):
        for column in (c for c in old if "_time" not in c and old[c] != new[c]):
            assert float(new[column]) == pytest.approx(float(old[column])), column
