"""Sweeps: what runs, what does not run again, and what survives a crash."""

import csv
import json
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest
from support import two_on_one_link

import svne_framework
from svne_experiments.api import report, sweep

GRID = """
policies = ["greedy+hybrid", "greedy+blind"]
seeds = [0, 1]
[requests]
count = 12
[vary]
alpha = [0.6, 0.8]
"""
# Marks each run's start, and misbehaves as its option says.
PLUGIN = """
import os, time
import svne_framework as svne
from svne_framework.bundled.baselines import FirstFit

class Odd(FirstFit):
    name = "odd"
    does: str = svne.option("nothing")

    def setup(self):
        if self.does == "raise":
            raise RuntimeError("=<b>oops_$&")
        if self.does == "abort":
            os.abort()
        time.sleep({"hang": 600, "dawdle": 0.25}.get(self.does, 0))
"""
SLOW = """
policies = ["odd+shortest-path"]
seeds = 10
options.odd.does = "dawdle"
requests.count = 12
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("grid.toml", GRID), ("odd.py", PLUGIN), ("slow.toml", SLOW)):
        Path(name).write_text(text)


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))


def table(folder):
    report(folder, csv=f"{folder}.csv")
    return list(csv.DictReader(Path(f"{folder}.csv").read_text().splitlines()))


def stored(folder):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{folder}/results.sqlite?mode=ro", uri=True)) as db,
    ):
        return db.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_each_cell_is_the_run_it_stands_for_whatever_the_process_count():
    sweep("grid.toml", "one", jobs=1)
    sweep("grid.toml", "many", jobs=3)
    assert table("one") == table("many")
    assert len(table("one")) == 8
    for row in table("one"):
        result = svne_framework.run(
            None,
            row["policy"],
            alpha=float(row["alpha"]),
            seed=int(row["seed"]),
            settings={"requests.count": 12},
        )
        assert float(row["profit"]) == result.profit


def test_only_what_is_missing_runs():
    assert [sweep("grid.toml", "out")[0] for _ in range(2)] == [8, 0]
    edit("grid.toml", "[0.6, 0.8]", '[0.6, 0.8, 1]\n"blind.fallback" = ["evict", "degrade"]')
    assert (
        sweep("grid.toml", "out")[0] == 4 + 6
    )  # hybrid has no such option, and evict is the default
    assert len(table("out")) == 24
    edit("grid.toml", "count = 12", "count = 11")
    ran, study = sweep("grid.toml", "out")
    assert (ran, study.others) == (18, 18)
    assert {row["requests"] for row in table("out")} == {"11"}


def test_another_input_or_plugin_is_another_run():
    Path("in").mkdir()
    Path("in/e.toml").write_text('policies = ["odd+hybrid"]\nseeds = 1\nworkload = "w.json"')
    svne_framework.save(two_on_one_link(), "in/w.json")
    counts = [sweep("in/e.toml", "out", plugins=["odd.py"])[0]]
    for change in (
        lambda: shutil.move("in", "moved") and shutil.copytree("moved", "in"),
        lambda: edit("in/w.json", '"bandwidth":40', '"bandwidth":41'),
        lambda: edit("odd.py", "0.25", "0.5"),
    ):
        change()
        counts.append(sweep("in/e.toml", "out", plugins=["odd.py"])[0])
    assert counts == [1, 0, 1, 1]


def test_failed_runs_are_recorded_and_the_rest_go_on(svne):
    Path("e.toml").write_text(
        SLOW.replace("10", "1") + 'vary.odd.does = ["raise", "abort", "hang", "nothing"]'
    )
    arguments = (
        "sweep",
        "e.toml",
        "--out",
        "out",
        "--plugin",
        "odd.py",
        "--time-limit",
        2,
        "-j",
        1,
    )
    assert "4 run now, 0 already stored, 3 failed" in svne(*arguments, status=1).stdout
    rows = table("out")
    assert [row["status"] for row in rows] == ["failed"] * 3 + ["ok"]
    for row, cause in zip(
        rows, ("RuntimeError", "aborted its worker", "time limit of 2 s", ""), strict=True
    ):
        assert cause in row["error"]
    assert (
        "Runs that failed, left out of the means: 3"
        in svne("report", "out", "--html", "p.html").stdout
    )
    assert "=&lt;b&gt;oops" in Path("p.html").read_text()
    assert "0 run now" in svne(*arguments, status=1).stdout
    edit("e.toml", '"hang", ', "")
    assert "2 run now" in svne(*arguments, "--retry-failed", status=1).stdout


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes(how):
    command = ["sweep", "slow.toml", "--out", "out", "--plugin", "odd.py", "--jobs", "1"]
    with subprocess.Popen(
        [sys.executable, "-m", "svne_framework", *command],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        wait_for(lambda: stored("out") >= 2)
        process.send_signal(how)
        assert b"Traceback" not in process.communicate()[1]  # returns once the worker has gone too
    assert "Runs still to do" in report("out").remarks()[0]
    done = stored("out")
    assert sweep("slow.toml", "out", plugins=["odd.py"])[0] == 10 - done
    assert len(table("out")) == 10


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("policies", "polices", "did you mean 'policies'"),
        ("greedy+blind", "greedy+blint", "did you mean 'blind'"),
        ("[0, 1]", '"two"', "seeds: expected a count or a list"),
        ("[0, 1]", "[-1]", "seeds: expected whole numbers"),
        ("[0, 1]", "1_000_000_000", "limit of 1,000,000 runs"),
        ("[0.6, 0.8]", "0.6", "vary.alpha: expected a list"),
        ("[0.6, 0.8]", "[0.6, 1.8]", "alpha must be from 0 to 1"),
        ("[0.6, 0.8]", "[0.6, 0.6]", "listed twice"),
        ("alpha", '"failures.gama"', "did you mean 'gamma'"),
        ("[vary]", '[report]\nmetrics = ["proffit"]\n[vary]', "did you mean 'profit'"),
    ],
)
def test_a_bad_experiment_runs_nothing(svne, old, new, message):
    edit("grid.toml", old, new)
    error = svne("sweep", "grid.toml", "--out", "out", status=2).stderr
    assert "grid.toml" in error
    assert message in error
    assert not Path("out").exists()


def test_a_foreign_or_newer_store_is_left_alone(svne):
    Path("out").mkdir()
    Path("out/results.sqlite").write_text("my notes" * 100)
    assert "cannot use the store" in svne("sweep", "grid.toml", "--out", "out", status=2).stderr
    assert Path("out/results.sqlite").read_text() == "my notes" * 100
    sweep("grid.toml", "new")
    with closing(sqlite3.connect("new/results.sqlite")) as db:
        assert (
            "svne-greedy"
            in json.loads(db.execute("SELECT settings FROM runs").fetchone()[0])["versions"]
        )
        db.execute("PRAGMA user_version = 2")
    assert "reads version 1, not 2" in svne("report", "new", status=2).stderr
