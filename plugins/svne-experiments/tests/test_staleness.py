"""A stored run is never taken for another."""

import hashlib
import importlib
import os
import sys
import time
from pathlib import Path

import pytest
from support import svne_process

from svne_experiments.api import report, sweep
from svne_framework import InputError, StrategyError, compare, run
from svne_framework.batch import Worker, contents, plan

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
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setattr(contents, "COARSEST_TICK", 2e7)  # so that fresh files are remembered too
    Path("e.toml").write_text(EXPERIMENT)
    Path("own/deep").mkdir(parents=True)
    yield
    for name in [name for name in sys.modules if name.partition(".")[0] in ("own", "beside")]:
        del sys.modules[name]


def edit(file, old, new):
    """As sly as can be: size and time of the last write stay."""
    status, text = os.stat(file), Path(file).read_text()
    assert old in text and len(old) == len(new)
    Path(file).write_text(text.replace(old, new))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))


def cell(code):
    """A notebook's names after this code."""
    exec(code, names := {"__name__": "__main__"})
    return names


def code_of(plugin):
    return plan(None, ["mine+shortest-path"], 1, plugins=[plugin])[0].describe()["code"]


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
    Path("beside.py").write_text("from own.deep import N")  # `own` is a namespace
    Path("own/deep/__init__.py").write_text("from .limit import N")
    Path("own/deep/limit.py").write_text("N = 1")
    assert swept() == (2, 1)
    Path("unrelated.py").write_text("N = 1")
    assert swept() == (0, 1)
    edit("own/deep/limit.py", "1", "2")
    assert swept() == (2, 2)


@pytest.mark.parametrize("in_file", [True, False])
@pytest.mark.parametrize(
    ("top", "local"),
    [
        ("", "from own.deep.limit import N"),
        ("from own.deep import limit as module", "N = module.N"),
        ("import importlib", "N = importlib.import_module('own.deep.limit').N"),
        ("from importlib import import_module as load", "N = load(name='own.deep.limit').N"),
        ("import importlib; NAME = 'own.deep.limit'", "N = importlib.import_module(NAME).N"),
        ("import importlib", "N = importlib.import_module('.limit', 'own.deep').N"),
        ("from own.deep.limit import cached", "N = cached()"),
    ],
)
def test_each_way_to_import_counts(top, local, in_file):
    sys.path.append(os.getcwd())
    Path("own/deep").rename("linked")
    Path("own/deep").symlink_to("../linked")
    Path("linked/limit.py").write_text(
        "import functools\nN = 1\n@functools.cache\ndef cached(): return N"
    )
    Path("beside.py").write_text(f"{top}\ndef limit():\n    {local}\n    return N")
    Path("mine.py").write_text(strategy("limit()", top="from beside import limit"))
    code = strategy("limit()", top=Path("beside.py").read_text())
    plugin = "mine.py" if in_file else cell(code)["Mine"]
    before = code_of(plugin)
    assert code_of(plugin) == before
    edit("linked/limit.py", "1", "2")
    assert code_of(plugin) != before


def test_a_new_process_does_not_trust_old_bytecode():
    Path("mine.py").write_text(strategy("N", top="from beside import N"))
    Path("beside.py").write_text("N = 1")
    assert swept() == (2, 1)
    edit("beside.py", "1", "2")
    svne_process("sweep", "e.toml", "--out", "out", "--plugin", "mine.py", "-j", "1")
    assert report("out").rows[0].result["accepted"] == 2


def test_plugin_files_with_helpers_of_one_name_each_get_their_own():
    for limit in "12":
        Path(limit).mkdir()
        Path(limit, "mine.py").write_text(strategy("beside.N", top="import beside"))
        Path(limit, "beside.py").write_text(f"N = {limit}")
    assert [swept(f"{limit}/mine.py") for limit in "121"] == [(2, 1), (2, 2), (0, 1)]
    Path("2/other.py").write_text(strategy("1", top="import beside").replace("mine", "other"))
    with pytest.raises(InputError, match=r"mine\.py: the module beside .* has a namesake"):
        sweep("e.toml", "out", plugins=["1/mine.py", "2/other.py"])


def test_an_editable_install_counts(shell):
    project = """[build-system]\nrequires = ["hatchling"]\nbuild-backend = "hatchling.build"
        [project]\nname = "own"\nversion = "1"\nentry-points.svne.own = "own"
        """
    hook = "\n@svne.hookimpl\ndef svne_node_embedders(): return [Mine]"
    (source := shell.folder / "project/src/own").mkdir(parents=True)
    (shell.folder / "project/pyproject.toml").write_text(project)
    (source / "__init__.py").write_text(strategy("N", top="from .limit import N") + hook)
    (source / "limit.py").write_text("N = 1")
    shell("pip install -q --no-deps --no-build-isolation --no-index -e ./project")
    command = f"svne sweep {Path('e.toml').absolute()} --out out -j 1"

    def swept_there():
        ran = shell(command).split()[2]
        return int(ran), report(shell.folder / "out").rows[0].result["accepted"]

    assert [swept_there(), swept_there()] == [(2, 1), (0, 1)]
    edit(source / "limit.py", "1", "2")
    assert swept_there() == (2, 2)


def test_a_data_file_counts():
    body = 'data_files = ["limit"]; limit: str = svne.option("limit.txt")'
    Path("mine.py").write_text(strategy("int(open(self.limit).read())", body=body))
    with pytest.raises(InputError, match=r"limit\.txt: mine names it in data_files"):
        swept()
    for limit, expected in (("1", (2, 1)), ("2", (2, 2)), ("1", (0, 1))):
        Path("limit.txt").write_text(limit)
        assert swept() == expected


def test_unchanged_data_is_hashed_once_and_no_edit_is_missed(monkeypatch):
    hashed, digest = [], hashlib.file_digest
    monkeypatch.setattr(hashlib, "file_digest", lambda *a: hashed.append(a) or digest(*a))
    Path("own/deep/n").write_text("1")
    body = 'data_files = ["own"]'
    Path("mine.py").write_text(strategy("int(open('own/deep/n').read())", body=body))
    time.sleep(0.05)
    assert (swept(), len(hashed)) == ((2, 1), 1)
    edit("own/deep/n", "1", "2")
    assert swept() == (2, 2)


def test_a_class_without_a_file_counts_with_what_it_uses():
    def mine(limit, step=0):
        top = f"LIMITS = {{'a': {limit}}}\ndef limit(): return LIMITS['a'] + {step}"
        return cell(strategy("limit()", top=top))["Mine"]

    found = [swept(mine(*numbers)) for numbers in ((1,), (1,), (2,), (1, 1))]
    assert found == [(2, 1), (0, 1), (2, 2), (2, 2)]


@pytest.mark.parametrize(
    "top",
    [
        "class Base:\n    def n(self): return %d\nclass used(Base): pass",
        "import re; used = re.compile('%d')",
        "import collections; used = collections.defaultdict(lambda: %d)",
        "import functools; used = functools.cache(lambda: %d)",
        "import functools; used = functools.partial(max, %d)",
        "import functools, json; used = functools.wraps(json.loads)(lambda: %d)",
        "import numpy; used = numpy.full(5000, 0); used[2500] = %d",
        "import numpy; used = [numpy.add, numpy.minimum, numpy.maximum][%d]",
        "import types; used = types.ModuleType('made'); used.n = %d",
        "import enum; used = enum.Enum('used', {'n': %d})",
        "import dataclasses; used = dataclasses.make_dataclass('used', [('n', int, %d)])",
        "used = {%d: 0}.keys()",
        "class Table(dict):\n    def __missing__(self, key): return %d\nused = Table()",
    ],
)
def test_each_kind_of_value_at_the_prompt_counts(top):
    one, same, other = (code_of(cell(strategy("used", top % n))["Mine"]) for n in (1, 1, 2))
    assert one == same != other


def test_a_function_from_before_a_reload_is_not_taken_for_the_new_one():
    sys.path.append(os.getcwd())
    Path("beside.py").write_text("def limit(): return 1")
    code = strategy("limit()", top="from beside import limit")
    old = cell(code)["Mine"]
    Path("beside.py").write_text("def limit(): return 1 + 1")
    importlib.reload(sys.modules["beside"])
    assert [swept(old), swept(cell(code)["Mine"])] == [(2, 1), (2, 2)]


def test_the_identity_is_the_same_under_any_hash_seed(monkeypatch):
    top = "NAMES = {'a', 'b', 'c', ('d', 1)}"
    Path("mine.py").write_text(strategy("len(NAMES) - (request.id in {'x', 'y'})", top=top))
    for seed, expected in (("1", "2 run now"), ("2", "0 run now")):
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        done = svne_process("sweep", "e.toml", "--out", "out", "--plugin", "mine.py", "-j", "1")
        assert expected in done.stdout


@pytest.mark.parametrize("text", ["N = 2", "N = 1"], ids=["kept", "undone"])
def test_an_edit_during_a_sweep_stops_it(text):
    Path("mine.py").write_text(strategy("beside.N", local="import beside"))
    Path("beside.py").write_text("N = 1")
    os.utime("beside.py", (0, 0))
    with pytest.raises(InputError, match="changed during the sweep"):
        swept(progress=lambda done, total: Path("beside.py").write_text(text))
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


def accepted_by_process_count(plugin, name="mine"):
    arguments = {"seeds": 2, "settings": {"requests.count": 6}, "plugins": [plugin]}
    policy = f"{name}+shortest-path"
    comparisons = [compare(None, [policy], jobs=jobs, **arguments) for jobs in (1, 2)]
    return [comparison.results[policy][0].accepted for comparison in comparisons]


HELPER = """
import dataclasses, functools, threading, time
N = 1
TABLE = {"n": 1}
STARTED = time.time_ns()
LOCK = threading.Lock()
@dataclasses.dataclass
class Settings:
    n: int = 1
    of_class = 1
    @functools.cached_property
    def unused(self): return N
SETTINGS = Settings()
def step(): return 1
def limit(): return N * TABLE["n"] * SETTINGS.n * Settings.of_class * step()
"""


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("beside.N = 2", "N"),
        ("beside.TABLE['n'] = 2", "TABLE"),
        ("beside.SETTINGS.n = 2", "SETTINGS"),
        ("beside.Settings.of_class = 2", "Settings.of_class"),
        ("beside.step = lambda: 2", "step"),
    ],
)
def test_a_value_that_a_script_sets_in_a_helper_is_carried_along(line, name):
    Path("mine.py").write_text(strategy("beside.limit()", top="import beside"))
    Path("beside.py").write_text(HELPER)
    assert swept() == (2, 1)
    cell(f"import beside; {line}")
    assert accepted_by_process_count("mine.py") == [2, 2]
    assert [swept(), swept()] == [(2, 2), (0, 2)]
    assert list(report("out").rows[0].settings["values"]) == [f"beside.{name}"]


def test_a_value_that_the_plugin_file_sets_is_carried_along():
    Path("mine.py").write_text(strategy("beside.limit()", top="import beside; beside.N = 2"))
    Path("beside.py").write_text(HELPER)
    for expected in ("2 run now", "0 run now"):
        done = svne_process("sweep", "e.toml", "--out", "out", "--plugin", "mine.py")
        assert expected in done.stdout
    assert report("out").rows[0].result["accepted"] == 2


def test_a_value_that_cannot_be_sent_is_named():
    Path("mine.py").write_text(strategy("beside.limit()", top="import beside"))
    Path("beside.py").write_text(HELPER)
    code_of("mine.py")
    cell("import beside, threading; beside.TABLE['lock'] = threading.Lock()")
    with pytest.raises(StrategyError, match=r"beside\.TABLE was set after its module was imported"):
        accepted_by_process_count("mine.py")


def test_a_worker_keeps_no_value_of_an_earlier_job():
    Path("mine.py").write_text(strategy("beside.limit()", top="import beside"))
    Path("beside.py").write_text(HELPER)
    settings = {"requests.count": 6}
    (job,) = plan(None, ["mine+shortest-path"], 1, settings=settings, plugins=["mine.py"])
    with Worker() as worker:
        for limit in (2, 1):
            sys.modules["beside"].N = limit
            assert worker.run(job).accepted == limit


def test_running_the_standard_policies_sets_no_value():
    policies = ["dvine+hybrid", "compact+shared", "grc+blind", "greedy+pooled", "swarm+proactive"]
    for job in plan(None, policies, 1, settings={"requests.count": 5, "substrate.nodes": 12}):
        job.run()
        assert "values" not in job.describe()


@pytest.mark.parametrize("in_file", [True, False])
@pytest.mark.parametrize("cache", ["functools.cache", "functools.lru_cache(maxsize=2)"])
def test_a_cached_helper_runs_in_workers(cache, in_file):
    top = f"import functools\n@{cache}\ndef depth(n): return n and 1 + depth(n - 1)"
    body = f"limit = functools.cached_property(lambda self: depth(1)); one = {cache}(lambda s: 1)"
    code = strategy("self.limit + self.one()", top=top, body=body)
    Path("mine.py").write_text(code)
    assert accepted_by_process_count("mine.py" if in_file else cell(code)["Mine"]) == [2, 2]


def test_a_subclass_may_inherit_its_name():
    code = strategy("self.limit", body="limit = 1")
    names = cell(code + "class Heir(Mine): limit = 2")
    settings = {"requests.count": 6}
    alone = run(None, (names["Heir"], "shortest-path"), settings=settings)
    assert (alone.policy, alone.accepted) == ("mine+shortest-path", 2)

    both = [(names[name], "shortest-path") for name in ("Heir", "Mine")]
    results = compare(None, both, seeds=1, settings=settings).results
    accepted = {policy: result.accepted for policy, (result,) in results.items()}
    assert accepted == {"Heir+shortest-path": 2, "mine+shortest-path": 1}

    Path("beside.py").write_text(code)
    Path("mine.py").write_text("import beside\nclass Heir(beside.Mine): limit = 2")
    assert swept() == (2, 2)
    Path("mine.py").write_text(code.replace('name = "mine"', ""))
    assert accepted_by_process_count("mine.py", "Mine") == [1, 1]
