"""A stored run is never taken for another."""

import sys
from pathlib import Path

import pytest
from support import svne_process

from svne_experiments.api import report, sweep
from svne_framework import InputError

EXPERIMENT = 'policies = ["mine+shortest-path"]\nseeds = 2\nrequests.count = 6\n'
# Takes as many requests as `LIMIT` says.
STRATEGY = """
import svne_framework as svne
from svne_framework.bundled.baselines import FirstFit

class Mine(FirstFit):
    name = "mine"
    BODY
    def place(self, request, view):
        LOCAL
        if len(view.embeddings) >= LIMIT:
            raise svne.Rejection("policy", "enough")
        yield from super().place(request, view)
"""


def strategy(limit, top="", local="", body=""):
    return top + STRATEGY.replace("LIMIT", limit).replace("LOCAL", local).replace("BODY", body)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("e.toml").write_text(EXPERIMENT)
    Path("own/deep").mkdir(parents=True)
    yield
    for name in [name for name in sys.modules if name.partition(".")[0] in ("own", "beside")]:
        del sys.modules[name]


def swept(plugin="mine.py", **arguments):
    ran, study = sweep("e.toml", "out", plugins=[plugin], jobs=1, **arguments)
    return ran, study.rows[0].result["accepted"]


@pytest.mark.parametrize(
    "plugin",
    [
        strategy("N", top="from beside import N"),
        strategy("beside.N", local="import beside"),
        strategy("importlib.import_module('beside').N", top="import importlib"),
    ],
    ids=["at the top", "in a method", "by name"],
)
def test_a_module_two_imports_away_counts(plugin):
    Path("mine.py").write_text(plugin)
    Path("beside.py").write_text("from own.deep.limit import N")
    Path("own/deep/limit.py").write_text("N = 1")
    assert swept() == (2, 1)
    Path("unrelated.py").write_text("N = 1")
    assert swept() == (0, 1)
    Path("own/deep/limit.py").write_text("N = 2")
    assert swept() == (2, 2)


def test_a_data_file_counts():
    body = 'data_files = ["limit"]; limit: str = svne.option("limit.txt")'
    Path("mine.py").write_text(strategy("int(open(self.limit).read())", body=body))
    with pytest.raises(InputError, match=r"limit\.txt: mine names it in data_files"):
        swept()
    for limit, expected in (("1", (2, 1)), ("2", (2, 2)), ("1", (0, 1))):
        Path("limit.txt").write_text(limit)
        assert swept() == expected


def test_a_class_without_a_file_counts_with_what_it_uses():
    def cell(limit, step=0):
        names = {"__name__": "__main__"}
        top = f"LIMITS = {{'a': {limit}}}\ndef limit(): return LIMITS['a'] + {step}"
        exec(strategy("limit()", top=top), names)
        return names["Mine"]

    found = [swept(cell(*numbers)) for numbers in ((1,), (1,), (2,), (1, 1))]
    assert found == [(2, 1), (0, 1), (2, 2), (2, 2)]


def test_the_identity_is_the_same_under_any_hash_seed(monkeypatch):
    top = "NAMES = {'a', 'b', 'c', ('d', 1)}"
    Path("mine.py").write_text(strategy("len(NAMES) - (request.id in {'x', 'y'})", top=top))
    for seed, expected in (("1", "2 run now"), ("2", "0 run now")):
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        done = svne_process("sweep", "e.toml", "--out", "out", "--plugin", "mine.py", "-j", "1")
        assert expected in done.stdout


def test_an_edit_during_a_sweep_stops_it():
    Path("mine.py").write_text(strategy("beside.N", local="import beside"))
    Path("beside.py").write_text("N = 1")
    with pytest.raises(InputError, match="changed during the sweep"):
        swept(progress=lambda done, total: Path("beside.py").write_text("N = 2"))
    assert [row.result for row in report("out").rows] == [None, None]


def test_a_second_sweep_into_a_folder_is_refused():
    Path("mine.py").write_text(strategy("1"))
    Path("f.toml").write_text(EXPERIMENT.replace("mine", "greedy"))

    def intrude(done, total):
        if not done:
            second = svne_process("sweep", "f.toml", "--out", "out")
            assert second.returncode == 2
            assert "a sweep of e.toml (process" in second.stderr

    assert swept(progress=intrude) == (2, 1)
    assert {row.policy for row in report("out").rows} == {"mine+shortest-path"}
    assert sweep("f.toml", "out", jobs=1)[0] == 2
