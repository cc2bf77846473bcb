"""Settings for the tests of the host and of every plugin."""

import os
import shutil
import site
import subprocess
import venv
from pathlib import Path

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("SVNE_EXAMPLES", "40")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("support")

# The tests in these files start many processes, or run every strategy.
SLOW_FILES = {
    "test_benchmarks.py",
    "test_conformance.py",
    "test_dask.py",
    "test_network_file.py",
    "test_page.py",
    "test_paper_tables.py",
    "test_plan.py",
    "test_plugins.py",
    "test_round_trip.py",
    "test_staleness.py",
    "test_sweep.py",
    "test_v1.py",
    "test_workbooks.py",
}


def pytest_configure(config):
    config.addinivalue_line("markers", 'slow: left out of the quick subset, -m "not slow"')


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as slow the property tests, the tests that use a shell, and those of `SLOW_FILES`."""
    for item in items:
        is_property_test = is_hypothesis_test(item.obj)
        if is_property_test or "shell" in item.fixturenames or item.path.name in SLOW_FILES:
            item.add_marker("slow")


@pytest.fixture
def svne(tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and checks its exit status."""
    from click.testing import CliRunner

    from svne_framework.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture
def shell(tmp_path):
    """Runs shell lines in a scratch environment that sees this one, and reaches no index."""
    scripts, folder = tmp_path / "venv" / "bin", tmp_path / "work"
    venv.create(scripts.parent, symlinks=True)
    (packages,) = scripts.parent.glob("lib/*/site-packages")
    lines = [f"import site; site.addsitedir({path!r})\n" for path in site.getsitepackages()]
    (packages / "outer.pth").write_text("".join(lines))
    for name, module in (("svne", "svne_framework"), ("pip", "pip"), ("pytest", "pytest")):
        (scripts / name).write_text(f'#!/bin/sh\nexec "{scripts}/python" -P -m {module} "$@"\n')
        (scripts / name).chmod(0o755)
    for name in ("examples", "benchmarks"):
        shutil.copytree(Path(__file__).with_name(name), folder / name)
    environment = os.environ | {
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one backwards
    }

    def run(text):
        command = ["bash", "-e", "-c", text]
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, f"{text}\n{done.stdout}{done.stderr}"
        return done.stdout

    run.folder = folder
    return run
