"""Plugins as their authors meet them: unpackaged, scaffolded, and broken in every way."""

import json
import subprocess
import sys

import pytest
from support import ROOT, svne_process, two_on_one_link

import svne_framework
from svne_framework.bundled.baselines.strategies import FirstFit, ShortestPath
from svne_framework.registry import COMMANDS, NODE
from svne_framework.standard import open_registry

SMALL = ("--set", "requests.count=15")
GOOD = """
import svne_framework as svne
from svne_framework.toolkit import match_by_rank

class Mine(svne.NodeEmbedder):
    '''Mine [bold]own.'''
    name = "mine"
    sign: int = svne.option(1, "which way to rank")

    def place(self, request, view):
        print("thinking")
        yield match_by_rank(request, view, [0] * len(request.nodes), self.sign * view.cpu)
"""
HOOK = "\n@svne.hookimpl\ndef svne_node_embedders():\n    return [Mine]\n"
WRAPPER = """
@svne.hookimpl(wrapper=True)
def svne_node_embedders():
    lists = yield
    return [[c for c in own if c.name != "dvine"] for own in lists] + [[Mine]]
"""
OLD_WRAPPER = """
@svne.hookimpl(hookwrapper=True)
def svne_node_embedders():
    outcome = yield
    lists = outcome.get_result()
    outcome.force_result([[c for c in own if c.name != "dvine"] for own in lists] + [[Mine]])
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a module where Python finds it as the installed distribution `a-stranger`."""

    def put(text):
        info = tmp_path / "a_stranger-2.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: a-stranger\nVersion: 2.0\n")
        (info / "entry_points.txt").write_text("[svne]\nstranger = a_stranger\n")
        (tmp_path / "a_stranger.py").write_text(text)
        monkeypatch.syspath_prepend(tmp_path)

    yield put
    sys.modules.pop("a_stranger", None)


def test_an_installed_plugin_is_listed_with_its_options(svne, install):
    install(GOOD + HOOK)
    *_, mine = json.loads(svne("list-plugins", "--json").stdout)["svne_node_embedders"]
    assert (mine["name"], mine["distribution"], mine["version"]) == ("mine", "a-stranger", "2.0")
    assert mine["options"] == {"sign": {"type": "int", "default": 1, "help": "which way to rank"}}
    report = svne("list-plugins").stdout
    assert "mine.sign=1 (int)" in report
    assert "Mine [bold]own." in report


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("import no_such_module", "ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("def (", "SyntaxError"),
        (GOOD + HOOK.replace("()", "(config)"), "wrong signature"),
        (GOOD + HOOK.replace("embedders", "embeders"), "did you mean 'svne_node_embedders'"),
        (GOOD + HOOK.replace("@svne.hookimpl", ""), "lacks the @hookimpl"),
        (GOOD + HOOK.replace("[Mine]", "Mine"), "must return a list"),
        (GOOD + HOOK.replace("[Mine]", "[Mine()]"), "must list subclasses of NodeEmbedder"),
        (GOOD + HOOK.replace("[Mine]", "1 / 0"), "ZeroDivisionError"),
        (GOOD.replace('"mine"', '"greedy"') + HOOK, "duplicate name: svne-greedy has"),
        (GOOD.replace("def place", "def plaice") + HOOK, "must define place()"),
        (GOOD.replace(", view):", "):") + HOOK, "wrong signature: Mine.place"),
        (GOOD, "implements no hook"),
        (GOOD + WRAPPER.replace("[[Mine]]", "1 / 0"), "ZeroDivisionError"),
        (GOOD + WRAPPER.replace("return", "_ ="), "a wrapper of svne_node_embedders must return"),
        (GOOD + WRAPPER.replace("[[Mine]]", "[[Mine, int]]"), "must list subclasses"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_broken_plugin_takes_nothing_else_down(svne, install, text, cause):
    install(text)
    (broken,) = json.loads(svne("list-plugins", "--json").stdout)["broken"]
    assert broken["distribution"] == "a-stranger"
    assert cause in broken["cause"]
    assert "Broken plugins" in svne("list-plugins").stdout
    assert "Profit" in svne("run", *SMALL).stdout
    assert "compare" in svne("--help").stdout


def test_a_plugin_that_is_switched_off_is_not_imported(svne, install, monkeypatch):
    install("raise KeyboardInterrupt")
    monkeypatch.setenv("SVNE_DISABLE", "a-stranger,svne-dvine")
    assert "Disabled plugins" in svne("list-plugins").stdout
    assert "switched off" in svne("run", "-p", "dvine+hybrid", status=2).stderr


def test_a_file_runs_in_worker_processes_as_it_does_here(svne, tmp_path):
    (tmp_path / "my_policy.py").write_text(GOOD)
    arguments = ("compare", "--plugin", "my_policy.py", "-p", "mine+hybrid", *SMALL, "--json")
    one, two = (
        json.loads(svne(*arguments, "--set", "mine.sign=-1", "-j", jobs).stdout) for jobs in (1, 2)
    )
    assert one == two
    assert one != json.loads(svne(*arguments, "-j", 1).stdout)
    assert "15 of 15" in svne("check-plugin", "my_policy.py").stdout


def test_a_class_with_no_module_runs_in_worker_processes():
    cell = {"__name__": "__main__"}  # as in a notebook
    exec(GOOD, cell)
    one, two = (
        svne_framework.compare(
            policies=[(cell["Mine"], "hybrid")], jobs=jobs, settings={"requests.count": 15}
        )
        for jobs in (1, 2)
    )
    assert one == two
    assert list(one.results) == ["mine+hybrid"]


def test_a_class_in_two_roles_is_one_object():
    class Joint(FirstFit, svne_framework.LinkEmbedder):
        name = "joint"

        def place(self, request, view):
            self.placed = request.id
            return super().place(request, view)

        def route(self, request, hosts, view, paths):
            raise svne_framework.Rejection(f"saw {self.placed}")

    assert svne_framework.run(None, (Joint, Joint), settings={"requests.count": 1}).rejections == {
        "saw r0": 1
    }


@pytest.mark.parametrize("command", [("run",), ("compare", "--jobs", 2)])
def test_an_exception_names_plugin_request_and_time(svne, tmp_path, command):
    (tmp_path / "my_policy.py").write_text(GOOD.replace('print("thinking")', "{}['oops']"))
    arguments = (*command, "--plugin", "my_policy.py", "-p", "mine+hybrid", *SMALL)
    message = svne(*arguments, status=1).stderr
    assert "'mine' of my_policy.py raised on request 'r0' at time " in message
    assert "Traceback" not in message
    assert 'my_policy.py", line 11, in place' in svne(*arguments, "--debug", status=1).stderr
    assert "KeyError: 'oops' (my_policy.py, line 11)" in message


@pytest.mark.parametrize("slip", ["view.cpus", "{}['oops']"])
def test_the_checks_show_an_exception_once_with_its_line(svne, tmp_path, monkeypatch, slip):
    monkeypatch.setenv("COLUMNS", "300")
    (tmp_path / "my_policy.py").write_text(GOOD.replace('print("thinking")', slip))
    report = svne("check-plugin", "my_policy.py", status=1).stdout
    assert report.count("Error") == report.count('my_policy.py", line 11') == 1
    assert f"    {slip}\n" in report
    assert "To mend" not in report


def listed(svne, *flags):
    listing = json.loads(svne("list-plugins", "--json", *flags).stdout)
    found = {entry["name"]: entry["distribution"] for entry in listing["svne_node_embedders"]}
    return found, [fault["cause"] for fault in listing["broken"]]


def test_a_hook_of_a_later_host_may_be_optional(svne, install):
    install(GOOD + HOOK + "@svne.hookimpl(optionalhook=True)\ndef svne_later(config): 1 / 0\n")
    found, broken = listed(svne)
    assert (found["mine"], broken) == ("a-stranger", [])


def test_tryfirst_and_trylast_order_the_plugins(svne, install, tmp_path):
    other = GOOD.replace('"mine"', '"other"')
    install(GOOD + HOOK.replace("hookimpl", "hookimpl(trylast=True)"))
    (tmp_path / "plain.py").write_text(other + HOOK)
    (tmp_path / "first.py").write_text(other + HOOK.replace("hookimpl", "hookimpl(tryfirst=True)"))
    assert list(listed(svne, "--plugin", "plain.py")[0])[-2:] == ["other", "mine"]
    assert next(iter(listed(svne, "--plugin", "first.py")[0])) == "other"


@pytest.mark.parametrize("wrapper", [WRAPPER, OLD_WRAPPER], ids=["new", "old"])
def test_a_wrapper_sees_and_changes_what_other_plugins_list(svne, install, wrapper):
    install(GOOD + wrapper)
    found, broken = listed(svne)
    assert "dvine" not in found
    assert (found["mine"], found["rvine"], broken) == ("a-stranger", "svne-dvine", [])
    assert "Profit" in svne("run", "-p", "mine+hybrid", *SMALL).stdout


def test_a_bad_plugin_file_names_its_line(svne, tmp_path):
    (tmp_path / "bad.py").write_text("x = 1\nundefined\n")
    assert "plugin bad.py: line 2: NameError" in svne(
        "run", "--plugin", "./bad.py", status=2
    ).stderr.replace("./", "")


def test_the_shell_completes_policy_names(tmp_path):
    done = svne_process(
        _SVNE_COMPLETE="bash_complete", COMP_WORDS="svne run --policy greedy+hy", COMP_CWORD="3"
    )
    assert done.stdout.split() == ["plain,greedy+hybrid"]


@pytest.mark.parametrize("hook", ["node", "link-embedder", "svne_path_selectors", "recovery"])
def test_a_scaffold_installs_and_passes_its_tests(shell, hook):
    steps = shell(f"svne new-plugin my-idea --hook {hook}").split("\n\n")[1].strip()
    assert "Profit" in shell(f"{steps} --set requests.count=20")
    assert "15 passed" in shell("cd svne-my-idea && pytest")


@pytest.mark.parametrize("arguments", [["../up"], ["greedy"], ["formats"], ["x", "--hook", "nod"]])
def test_a_bad_scaffold_writes_nothing(svne, tmp_path, arguments):
    svne("new-plugin", *arguments, status=2)
    assert not list(tmp_path.iterdir())


def test_a_scaffold_overwrites_nothing(svne):
    svne("new-plugin", "twice")
    assert "already" in svne("new-plugin", "twice", status=2).stderr
    assert "pip install -e ./svne-twice" in svne("check-plugin", "twice", status=2).stderr


def test_one_setting_cannot_have_two_defaults():
    class Placer(FirstFit):
        name = "twin"
        weight: float = svne_framework.option(1.0)

    class Router(ShortestPath):
        name = "twin"
        weight: float = svne_framework.option(2.0)

    with pytest.raises(svne_framework.InputError, match=r"twin\.weight: .*different defaults"):
        svne_framework.run(two_on_one_link(), (Placer, Router))
    assert svne_framework.run(
        two_on_one_link(), (Placer, Router), settings={"twin.weight": 3}
    ).accepted


def test_a_run_loads_only_the_plugins_that_it_uses():
    script = (
        "import sys, svne_framework as svne; from support import two_on_one_link;"
        "svne.run(two_on_one_link(), 'greedy+shortest-path');"
        "print(*sorted({m.split('.')[0] for m in sys.modules if m.startswith('svne_')}))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "tests", text=True)
    assert loaded.split() == ["svne_framework", "svne_greedy"]


def test_the_order_of_asking_does_not_change_the_catalogue():
    asked = open_registry()
    for hook, name in ((NODE, "nrm"), (COMMANDS, "stress"), (NODE, "compact")):
        assert asked.find(hook, name).name == name
    names = [[*own] for own in open_registry().entries.values()]
    assert [[*own] for own in asked.entries.values()] == names
