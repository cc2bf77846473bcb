"""Reports, from a store of version 1 whose figures are small enough to check by hand.

Its profits over three seeds: `base` 10, 20, 30 and `rival` 12, 21, 33.
"""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from svne_experiments.api import report


@pytest.fixture
def store(tmp_path):
    with closing(sqlite3.connect(tmp_path / "results.sqlite")) as db:
        db.executescript(Path(__file__).with_name("store-1.sql").read_text())
    return tmp_path


def test_means_and_paired_differences(svne, store):
    study = report(store)
    (point,) = study.points
    assert study.mean(point, "base+none", "profit") == pytest.approx(
        (20, 4.3027 * 10 / 3**0.5, 3), rel=1e-4
    )
    assert study.difference(point, "rival+none", "profit") == pytest.approx(
        (2, 4.3027 / 3**0.5, 3), rel=1e-4
    )
    assert "-2 ± 2.48" in svne("report", store, "--baseline", "rival+none").stdout
    assert "did you mean" in svne("report", store, "--baseline", "rival", status=2).stderr


def test_users_text_stays_text(svne, store):
    shown = svne("report", store, "--csv", "t.csv", "--latex", "t.tex", "--html", "t.html").stdout
    assert "=[b]<i>$a_&" in shown
    assert ",'=[b]<i>$a_&," in Path("t.csv").read_text()
    assert r"={[}b{]}$<$i$>$\$a\_\& & base+none & 20 $\pm$ 24.8" in Path("t.tex").read_text()
    page = Path("t.html").read_text()
    assert "=[b]&lt;i&gt;$a_&amp;" in page
    assert "<i>" not in page
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}


def test_figures_come_in_three_formats_and_repeat(store):
    for folder in ("a", "b"):
        report(store, metrics=["profit"], figures=store / folder)
    for kind, mark in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        first, second = ((store / f / f"profit-vs-workload.{kind}").read_bytes() for f in "ab")
        assert first.startswith(mark)
        assert first == second


def test_no_output_replaces_the_store(svne, store):
    assert (
        "that is the store"
        in svne("report", store, "--csv", store / "results.sqlite", status=2).stderr
    )
    assert "has no results.sqlite" in svne("report", "nowhere", status=2).stderr
