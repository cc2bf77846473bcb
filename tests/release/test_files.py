"""The files that each release wrote open whole, and its inputs still give them."""

import shlex
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from release.outputs import rounded, rows, trace
from release.releases import RELEASES

each_release = pytest.mark.parametrize("release", RELEASES, ids=str)
each_workload = pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in release.commands["workloads"]],
    ids=str,
)


def without_additions(today, released):
    """Return today's value without the keys, at any depth, that the released value lacks."""
    if isinstance(today, dict) and isinstance(released, dict):
        kept = [key for key in today if key in released]
        return {key: without_additions(today[key], released[key]) for key in kept}
    if isinstance(today, list) and isinstance(released, list) and len(today) == len(released):
        return list(map(without_additions, today, released))
    return today


def assert_same_workload(path, released_text):
    released = rounded(released_text)
    del released["version"]
    today = rounded(Path(path).read_text(encoding="utf-8"))
    assert without_additions(today, released) == released


@each_workload
def test_a_stored_workload_opens_whole(svne, release, name):
    svne("convert", release.folder / name, "-o", "today.json")
    assert_same_workload("today.json", release.text(name))


@each_workload
def test_an_input_gives_the_same_workload(svne, release, name):
    release.copy_inputs()
    svne(*shlex.split(release.commands["workloads"][name]), "-o", "today.json")
    assert_same_workload("today.json", release.text(name))


@each_release
def test_the_trace_is_written_again(svne, release):
    """No command reads a trace, so its readers rely on the same lines being written."""
    release.copy_inputs()
    released = [rounded(line) for line in release.text("trace.jsonl").splitlines()]
    del released[0]["versions"]
    assert without_additions(trace(svne, "greedy+hybrid"), released) == released


@each_release
def test_the_store_gives_the_same_report(svne, release):
    Path("store").mkdir()
    with closing(sqlite3.connect("store/results.sqlite")) as store:
        store.executescript(release.text("store.sql"))
    svne("report", "store", "--csv", "report.csv", "--latex", "report.tex")
    released = rows(release.folder / "report.csv")
    assert len(released) == 8
    assert without_additions(rows("report.csv"), released) == released
    assert Path("report.tex").read_text(encoding="utf-8") == release.text("report.tex")


@each_release
def test_the_experiment_gives_the_same_runs(svne, release):
    release.copy_inputs()
    svne("sweep", "experiment.toml", "--out", "store", "-j1")
    svne("report", "store", "--csv", "report.csv")
    released_runs = rows(release.folder / "report.csv")
    for released, today in zip(released_runs, rows("report.csv"), strict=True):
        for column, cell in released.items():
            if "_time" not in column and today[column] != cell:
                assert float(today[column]) == pytest.approx(float(cell)), column
