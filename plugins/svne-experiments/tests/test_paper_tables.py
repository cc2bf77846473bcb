"""Reports show any metric, say how many runs a mean rests on, and fit a page."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest

from svne_experiments.api import report, sweep
from svne_experiments.latex_layout import PAGE_HEIGHT, lay_out
from svne_experiments.study_tables import TextTable
from svne_framework.reports import COLUMNS

PLUGIN = """
from svne_framework.bundled.baselines import FirstFit

class Frail(FirstFit):
    name = "frail"
    def place(self, request, view):
        assert self._seed != 1
        return super().place(request, view)
    def report(self):
        return {"by site": {"a/b": 7}, "word": "none"}

class Long(FirstFit):
    name = "a_policy_whose_name_is_" + "very" * 20 + "_long"
"""
EXPERIMENT = """
policies = ["first-fit+shortest-path", "frail+shortest-path", "LONG+shortest-path"]
seeds = 3
substrate = { nodes = 8, resources = { ram = [50, 100] } }
requests = { count = 8, resources = { ram = [0, 40] }, availability = [0.9, 0.99] }
[vary]
"failures.gamma" = [0.5, 2]
"requests.nodes" = [[2, 3], [2, 4]]
"""


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """A store with short names, and one that also has a very long one."""
    folder = tmp_path_factory.mktemp("tables")
    (folder / "frail.py").write_text(PLUGIN)
    long_name = "a_policy_whose_name_is_" + "very" * 20 + "_long"
    (folder / "e.toml").write_text(EXPERIMENT.replace("LONG", long_name))
    sweep(folder / "e.toml", folder / "long", plugins=[folder / "frail.py"], jobs=1)
    shutil.copytree(folder / "long", folder / "short")
    (folder / "e.toml").write_text(EXPERIMENT.replace(', "LONG+shortest-path"', ""))
    sweep(folder / "e.toml", folder / "short", plugins=[folder / "frail.py"], jobs=1)
    return folder


def test_a_mean_over_fewer_runs_says_how_many(stores, tmp_path):
    report(stores / "short", metrics=["profit"], latex=tmp_path / "t.tex")
    rows = [line for line in (tmp_path / "t.tex").read_text().splitlines() if "+short" in line]
    assert [row.endswith(r"(n = 2) \\") for row in rows] == [False, True] * 4


def test_every_number_of_a_run_is_a_metric(svne, stores):
    study = report(stores / "short")
    assert study.metrics == ["profit", "acceptance_ratio", "targets_met"]
    result = next(row.result for row in study.rows if row.policy.startswith("frail"))
    for name in (result | result["timing"]).keys() - {"policy", "timing", "response_time_by_size"}:
        assert report(stores / "short", metrics=[name]).metrics

    names = ["resource_utilisation.ram", "reports", "hit_bandwidth"]
    flags = [word for name in names for word in ("--metric", name)]
    shown = svne("report", stores / "short", *flags, "--csv", "t.csv", "--figures", "f").stdout
    assert "ram utilisation" in shown
    rows = csv.DictReader(Path("t.csv").read_text().splitlines())
    row = next(row for row in rows if row["policy"].startswith("frail"))
    assert float(row["resource_utilisation.ram"]) == result["resource_utilisation"]["ram"]
    assert row["reports.frail.by site.a/b"] == "7"
    assert Path("f/reports_frail_by_site_a_b-vs-failures_gamma.png").exists()
    error = svne("report", stores / "short", "--metric", "resource_utilisation.rom", status=2)
    assert "resource_utilisation.ram" in error.stderr


@pytest.mark.parametrize(("groups", "rows"), [(1, 130), (30, 5), (8, 6)])
def test_a_long_table_is_divided_and_loses_no_row(groups, rows):
    cells = [
        [["" if row else str(group), f"p{group}-{row}", "1.0"] for row in range(rows)]
        for group in range(groups)
    ]
    font, tabulars = lay_out(TextTable("", ["key", "Policy", "Profit"], 2, cells), 345)
    assert (len(tabulars) == 1) == (groups * rows <= 48)
    assert all(tabular.height(font) <= PAGE_HEIGHT for tabular in tabulars)
    assert all(tabular.groups[0].rows[0][0] for tabular in tabulars)
    shown = [row[1] for tabular in tabulars for group in tabular.groups for row in group.rows]
    assert shown == [row[1] for group in cells for row in group]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("width", [345, 252])
@pytest.mark.parametrize("metric_count", [1, 2, 3, 13])
@pytest.mark.parametrize("store", ["short", "long"])
def test_pdflatex_finds_that_the_table_fits(stores, tmp_path, store, metric_count, width):
    metrics = list(COLUMNS)[:metric_count]
    report(stores / store, metrics=metrics, latex=tmp_path / "t.tex", latex_width=width)
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\textwidth={width}pt"
        r"\begin{document}\input{t}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Overfull" not in done.stdout
