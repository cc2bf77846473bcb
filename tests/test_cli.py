"""The commands, as a user meets them."""

import json
import os

import pytest
from support import ROOT, svne_process

from svne_framework.batch import interval

WORKED = ROOT / "tests" / "stored" / "workload-1.json"
SMALL = ("--set", "requests.count=25")
OURS = ",".join(path.name for path in (ROOT / "plugins").iterdir())


def test_run_reports_the_worked_example(svne):
    figures = json.loads(svne("run", WORKED, "--policy", "SVNE-Greedy-Hybrid", "--json").stdout)
    assert (figures["policy"], figures["penalty"], figures["profit"]) == (
        "greedy+hybrid",
        37.5,
        8962.5,
    )
    report = svne("run", WORKED).stdout
    assert all(word in report for word in ("8,962.5", "57.1 %", "Backup usage", "Response time"))


def test_compare_shows_the_paper_s_six_within_80_columns(svne):
    report = svne("compare", *SMALL, "--jobs", 1).stdout
    for node in ("greedy", "dvine"):
        assert all(f"{node}+{link}" in report for link in ("hybrid", "proactive", "blind"))
    assert "±" in report
    assert "█" in report
    assert "\x1b" not in report
    assert max(map(len, report.splitlines())) <= 80


def test_compare_agrees_with_single_runs_and_any_process_count(svne):
    arguments = ("-p", "rvine+hybrid", "-p", "greedy+blind", "--seeds", 2, *SMALL, "--json")
    one, many = (svne("compare", *arguments, "--jobs", jobs).stdout for jobs in (1, 3))
    assert one == many
    single = svne("run", "-p", "rvine+hybrid", "--seed", 1, *SMALL, "--json").stdout
    assert json.loads(one)["policies"][0]["runs"][1] == json.loads(single)


def test_an_interval_by_hand():
    mean, margin, n = interval([1, 2, None, 3])
    assert (mean, n) == (2, 3)
    assert margin == pytest.approx(4.303 / 3**0.5, abs=1e-3)


def test_the_hash_seed_changes_no_byte(tmp_path):
    for seed in "12":
        arguments = ("run", "-p", "rvine+blind", *SMALL, "--trace", tmp_path / seed)
        assert svne_process(*arguments, PYTHONHASHSEED=seed).returncode == 0
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_a_generated_file_runs_as_its_scenario_does(svne):
    assert "25 requests" in svne("generate", *SMALL, "--seed", 4, "-o", "w.json.gz").stdout
    assert (
        svne("run", "w.json.gz", "--seed", 4, "--json").stdout
        == svne("run", *SMALL, "--seed", 4, "--json").stdout
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "nothing.json"), "nothing.json: no such file"),
        (("run", "-p", "gredy+hybrid"), "did you mean 'greedy'"),
        (("run", "-p", "hybrid+greedy"), "that is a link embedder"),
        (("run", "-p", "greedy"), "write NODE+LINK"),
        (("run", "--alpha", "1.5"), "alpha must be from 0 to 1"),
        (("run", "--alpha", "nan"), "alpha must be from 0 to 1"),
        (("run", "--paths", "k-shortist"), "did you mean 'k-shortest'"),
        (("run", "--set", "k-shortest.k=0"), "k-shortest.k: must be at least 1"),
        (("run", "--set", "k-shortest.k=many"), "expected int, got 'many'"),
        (("run", "--set", "hybrid.balanse=1"), "did you mean 'hybrid.balance'"),
        (("run", "--set", "blind.fallback=evict"), "blind is not part of greedy+hybrid"),
        (("run", "--set", "failure.gamma=1"), "did you mean 'failures.gamma'"),
        (("run", "--set", "gamma"), "write KEY=VALUE"),
        (("run", "--trace", "no/such/folder"), "cannot write it"),
        (("run", WORKED, "--trace", WORKED), "that is an input"),
        (("compair",), "did you mean 'compare'"),
    ],
)
def test_bad_input_exits_2_with_one_line(svne, arguments, message):
    result = svne(*arguments, status=2)
    assert message in result.stderr
    assert (result.stderr.count("\n"), result.stdout) == (1, "")
    assert not os.listdir()


def test_without_plugins_the_built_in_strategies_run():
    for command in ("run", "compare"):
        done = svne_process(command, *SMALL, SVNE_DISABLE=OURS)
        assert done.returncode == 0
        assert "first-fit+shortest-path" in done.stdout
        assert 'pip install ".[standard]"' in done.stderr


def test_a_missing_policy_says_how_to_install_it(svne, monkeypatch):
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: [])
    message = svne("run", "-p", "dvine+hybrid", status=2).stderr
    assert "pip install ./plugins/svne-dvine" in message
    assert "pip install ./plugins/svne-hybrid" in message


def test_a_report_survives_an_ascii_pipe():
    done = svne_process("compare", WORKED, "-p", "greedy+hybrid", PYTHONIOENCODING="ascii")
    assert "####" in done.stdout


@pytest.mark.parametrize("arguments", [["--help"], ["list-plugins"]])
def test_light_commands_load_no_solver_or_plotting_library(arguments):
    done = svne_process(*arguments, PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"cvxopt", "scipy", "matplotlib", "networkx", "dask"}
