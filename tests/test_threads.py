"""BLAS has one thread during a call, and the caller's setting afterwards."""

import json
import os
import subprocess
import sys
import threading

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import svne_framework as svne
from svne_framework.toolkit import distinct_hosts

SMALL = {"requests.count": 2, "substrate.nodes": 10, "requests.nodes": [2, 3]}


def blas_threads():
    libraries = ThreadpoolController().select(user_api="blas").lib_controllers
    return {library.filepath: library.num_threads for library in libraries}


@pytest.fixture
def callers_threads(monkeypatch):
    """Give BLAS three threads, as a caller might, and check that they are left so."""
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "3")
    with threadpool_limits(3, user_api="blas"):
        before = blas_threads()
        if 3 not in before.values():
            pytest.skip("threadpoolctl cannot control this BLAS")
        yield before
        assert before.items() <= blas_threads().items()
        assert os.environ["OPENBLAS_NUM_THREADS"] == "3"


@pytest.fixture
def spy():
    """Return a node embedder that records the numbers of threads that it finds."""

    class Spy(svne.NodeEmbedder):
        name = "spy"
        seen = set()  # noqa: RUF012

        def place(self, request, view):
            self.seen.update(blas_threads().values())
            yield distinct_hosts(request, view)

    return Spy


@pytest.mark.parametrize("function", ["run", "embed", "stress"])
def test_a_strategy_runs_with_one_thread(callers_threads, spy, function):
    getattr(svne, function)(None, (spy, "shortest-path"), settings=SMALL)
    assert spy.seen == {1}


def test_a_comparison_runs_with_one_thread(callers_threads, spy):
    svne.compare(None, [(spy, "shortest-path")], seeds=1, jobs=1, settings=SMALL)
    assert spy.seen == {1}


def test_a_plan_is_made_with_one_thread(callers_threads, tmp_path):
    planning = pytest.importorskip("svne_planning")
    links = tmp_path / "links.csv"
    links.write_text("source,target,capacity\nA,B,10\nB,C,10\nC,A,10\n")
    traffic = tmp_path / "traffic.csv"
    traffic.write_text("source,target,demand\nA,B,1\n")
    seen = set()
    planning.plan(links, traffic=traffic, progress=lambda _: seen.update(blas_threads().values()))
    assert seen == {1}


def test_an_environment_steps_with_one_thread(callers_threads):
    environment = pytest.importorskip("svne_gym.environment")
    seen = set()

    class Refuser(svne.LinkEmbedder):
        name = "refuser"

        def route(self, request, hosts, view, paths):
            seen.update(blas_threads().values())
            raise svne.Rejection("no route")

    env = environment.EmbeddingEnv(links=Refuser, settings=SMALL)
    env.reset(seed=0)
    done = False
    while not done:
        _, _, done, _, _ = env.step(int(env.action_masks().argmax()))
        assert callers_threads.items() <= blas_threads().items()
    assert seen == {1}


def test_an_error_lifts_the_limit(callers_threads):
    with pytest.raises(svne.InputError):
        svne.run(None, "no+such-policy")
    assert callers_threads.items() <= blas_threads().items()


def test_an_inner_block_leaves_the_outer_limit(callers_threads):
    with svne.one_blas_thread():
        with svne.one_blas_thread():
            pass
        assert set(blas_threads().values()) == {1}


def test_the_last_of_two_overlapping_calls_lifts_the_limit(callers_threads):
    second_has_begun = threading.Event()
    first_has_ended = threading.Event()
    seen = set()

    @svne.one_blas_thread()
    def second_call():
        second_has_begun.set()
        first_has_ended.wait()
        seen.update(blas_threads().values())

    thread = threading.Thread(target=second_call, daemon=True)
    with svne.one_blas_thread():
        thread.start()
        assert second_has_begun.wait(timeout=60)
    first_has_ended.set()
    thread.join()
    assert seen == {1}
    assert callers_threads.items() <= blas_threads().items()


def printed_by(script):
    """Run a script in a new process, in which nothing is loaded and no limit is set."""
    environment = {key: value for key, value in os.environ.items() if "NUM_THREADS" not in key}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    return json.loads(output.splitlines()[-1])


def test_a_blas_that_loads_during_the_call_is_limited_and_then_set_free():
    before, during, after, variable = printed_by("""
import json, os, numpy, threadpoolctl, svne_framework

def threads():
    return [library["num_threads"] for library in threadpoolctl.threadpool_info()]

before = threads()
with svne_framework.one_blas_thread():
    import scipy.linalg
    during = threads()
print(json.dumps([before, during, threads(), os.environ.get("OPENBLAS_NUM_THREADS")]))
""")
    if len(during) == len(before):
        pytest.skip("this SciPy has no BLAS of its own")
    assert set(during) == {1}
    assert set(after) == set(before)
    assert variable is None


def test_the_command_line_limits_threads_without_threadpoolctl():
    has_loaded_it, variable = printed_by("""
import json, os, sys
from svne_framework.cli import main

arguments = ["run", "-p", "first-fit+shortest-path", "--set", "requests.count=1", "--json"]
main(arguments, standalone_mode=False)
print(json.dumps(["threadpoolctl" in sys.modules, os.environ["OPENBLAS_NUM_THREADS"]]))
""")
    assert not has_loaded_it
    assert variable == "1"
