"""Sweeps on a real scheduler, whose workers are processes in a folder of their own."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import svne_framework
from svne_experiments.api import report, sweep

distributed = pytest.importorskip("distributed")

EXPERIMENT = 'policies = ["mine+shortest-path"]\nseeds = 4\nrequests.count = 12\n'
PLUGIN = """
import svne_framework as svne
from svne_framework.bundled.baselines import FirstFit
from limits import LIMIT

class Mine(FirstFit):
    name = "mine"

    def place(self, request, view):
        from tools.pause import pause
        pause(self._seed)
        if len(view.embeddings) >= LIMIT:
            raise svne.Rejection("policy", "enough")
        yield from super().place(request, view)
"""


class Cluster:
    def __init__(self, folder):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.folder, self.address, self.processes = folder, f"tcp://127.0.0.1:{port}", []
        self.start("scheduler", "--port", str(port))
        self.client = distributed.Client(self.address, timeout=90, set_as_default=False)

    def start(self, *arguments):
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *quiet]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))

    def add_workers(self, count):
        for _ in range(count):
            self.start("worker", self.address, "--nthreads", "1", "--no-nanny")
        self.client.wait_for_workers(count, timeout=90)


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    for name in ("client/tools", "elsewhere/tools"):
        (tmp_path / name).mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "client")
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("e.toml").write_text(EXPERIMENT)
    Path("mine.py").write_text(PLUGIN)
    Path("limits.py").write_text("LIMIT = 3")
    for old in ("limits.py", "tools/__init__.py"):
        (tmp_path / "elsewhere" / old).write_text("raise ValueError('an old copy')")
    Path("tools/pause.py").write_text("def pause(seed): pass")
    made = Cluster(tmp_path / "elsewhere")
    yield made
    made.client.close()
    for process in made.processes:
        process.kill()
        process.wait()
    sys.modules.pop("limits", None)


def figures(folder):
    return [
        row.result and (row.result["accepted"], row.result["profit"]) for row in report(folder).rows
    ]


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_plugin_file_and_a_script_give_the_same_figures_though_a_worker_is_killed(cluster):
    svne_framework.save(svne_framework.load(settings={"requests.count": 12}), "w.json")
    Path("e.toml").write_text(EXPERIMENT.replace("requests.count = 12", 'workload = "w.json"'))
    cluster.add_workers(2)

    def kill_one(done, total):
        if done == 1:
            cluster.processes[1].kill()

    sweep("e.toml", "file", scheduler=cluster.address, plugins=["mine.py"], progress=kill_one)
    call = f"sweep('e.toml', 'script', scheduler={cluster.address!r}, plugins=[Mine])"
    Path("script.py").write_text(f"{PLUGIN}\nfrom svne_experiments.api import sweep\n{call}")
    subprocess.run([sys.executable, "script.py"], check=True)
    sweep("e.toml", "local", plugins=["mine.py"], jobs=1)
    assert all(figures("local"))
    assert figures("file") == figures("script") == figures("local")

    Path("mine.py").write_text(PLUGIN + '    data_files = ["w.json"]')
    with pytest.raises(svne_framework.InputError, match=r"worker lacks .*w\.json"):
        sweep("e.toml", "file", scheduler=cluster.address, plugins=["mine.py"])
    (cluster.folder / "w.json").write_text("{}")
    with pytest.raises(svne_framework.InputError, match="the data of mine: missing, or another"):
        sweep("e.toml", "file", scheduler=cluster.address, plugins=["mine.py"])


def test_no_workers_gets_a_message_and_ctrl_c_ends_the_tasks_and_keeps_the_finished(cluster):
    mark = Path("hanging").absolute()
    hang = f"Path({str(mark)!r}).write_text(str(os.getpid())); time.sleep(600)"
    pause = f"import os, time\nfrom pathlib import Path\ndef pause(seed):\n    if seed: {hang}"
    Path("tools/pause.py").write_text(pause)
    command = ["sweep", "e.toml", "--out", "out", "--plugin", "mine.py", "--scheduler"]
    with subprocess.Popen(
        [sys.executable, "-m", "svne_framework", *command, cluster.address],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        try:
            assert any("has no workers" in line for line in process.stderr)
            cluster.add_workers(2)
            wait_for(lambda: mark.exists() and mark.read_text() and figures("out")[0])
        finally:
            process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130

    def has_ended():
        with suppress(ProcessLookupError):
            return bool(os.kill(int(mark.read_text() or os.getpid()), 0))
        return True

    wait_for(has_ended)
    wait_for(lambda: not any(cluster.client.processing().values()))
    assert [bool(row) for row in figures("out")] == [True, False, False, False]
