"""The plugins of each release, from git history, on today's host."""

import json
import os
import shlex
import shutil

import pytest
from installation.environments import EPISODE, ROOT, Environment, build_wheels, export_commit
from release.outputs import plan_figures
from release.releases import RELEASES, policies_of

# This workload has parallel circuits, groups and RAM, of which the first release knew nothing.
CIRCUITS = ROOT / "tests" / "stored" / "workload-2.json"
# This one has shared hosts, service chains and availability targets, which no release knew.
CHAINS = ROOT / "tests" / "stored" / "workload-3.json"
# A further workload is one more line: a file with requests and failures.
each_workload = pytest.mark.parametrize("workload", ["workload.json", "circuits.json"])

AUDITED = """
import json, os, subprocess, sys
import svne_framework as svne

workload, *policies = sys.argv[1:]
audit = [sys.executable, os.environ["SVNE_REFERENCE"] + "/tools/audit.py", workload]
for policy in policies:
    result = svne.run(workload, policy, trace="trace.jsonl")
    with open("summary.json", "w") as file:
        json.dump(result.to_dict(), file)
    subprocess.run([*audit, "trace.jsonl", "--summary", "summary.json"], check=True)
"""


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """The releases take turns in one environment, so that the libraries are installed once."""
    folder = tmp_path_factory.mktemp("host")
    shutil.copy(CIRCUITS, folder / "circuits.json")
    shutil.copy(CHAINS, folder / "chains.json")
    return Environment(folder)


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request, environment):
    """Install today's host with one release's plugins, beside its inputs and its source."""
    release = request.param
    source = export_commit(release.commit, environment.folder / release.commit)
    plugins = sorted(source.glob("plugins/svne-*"))
    names = [plugin.name for plugin in plugins]
    environment.install(*build_wheels(source / "dist", [ROOT, *plugins]))
    assert environment.distributions() == {"svne-framework", *names}
    release.copy_inputs(environment.folder)
    yield release
    environment.run("pip", "uninstall", "--yes", *names)


def svne(environment, *commands):
    """Run the commands in one process, as starting one takes longest, and return their outputs."""
    return json.loads(environment.run_module("release.in_process", *commands).stdout)


@pytest.mark.parametrize("workload", ["workload.json", "circuits.json", "chains.json"])
def test_each_policy(environment, release, workload):
    (listing,) = svne(environment, "list-plugins --json")
    policies = policies_of(json.loads(listing))
    flags = [f"--policy={policy}" for policy in policies]
    done = environment.run("svne", "compare", workload, *flags, "--seeds=1", "-j1", "--json")
    runs = [run for entry in json.loads(done.stdout)["policies"] for run in entry["runs"]]
    assert len(runs) == len(policies)
    assert all(run["accepted"] and run["failures"] for run in runs)


@pytest.mark.skipif(not os.environ.get("SVNE_REFERENCE"), reason="no outside audit is at hand")
@pytest.mark.parametrize("workload", ["circuits.json", "chains.json"])
def test_their_traces_pass_the_outside_audit(environment, release, workload):
    policies = "dvine+hybrid grc+proactive greedy+blind compact+adaptive nrm+shared exact+exact"
    environment.run("python", "-c", AUDITED, workload, *policies.split())


@each_workload
def test_a_sweep_its_report_and_the_pictures(environment, release, workload, tmp_path):
    (tmp_path / "experiment.toml").write_text(
        f"workload = {json.dumps(str(environment.folder / workload))}\n"
        'policies = ["greedy+hybrid", "greedy+blind"]\n'
        "seeds = 1\n"
        "vary = { alpha = [0.6, 0.9] }\n"
    )
    out = shlex.quote(str(tmp_path))
    svne(
        environment,
        f"sweep {out}/experiment.toml --out {out}/store -j1",
        f"report {out}/store --metric=profit --csv {out}/runs.csv --html {out}/report.html",
        f"embed {workload} --picture {out}/embed.png",
        f"stress {workload} --picture {out}/stress.png",
    )
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 1 + 4
    assert "greedy+blind" in (tmp_path / "report.html").read_text()
    assert (tmp_path / "embed.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "stress.png").read_bytes().startswith(b"\x89PNG")


def test_the_python_example(environment, release):
    example = f"{release.commit}/examples/python_api.py"
    assert environment.run("python", example).stdout.count(" accepts ") == 3


def test_the_planner_gives_its_released_figures(environment, release, tmp_path):
    plans = release.commands["plans"]
    if not plans:
        pytest.skip("this release has no planner")
    released = release.table("plan-figures.json")
    out = shlex.quote(str(tmp_path))
    *printed, report = svne(
        environment,
        *[f"{plans[name]} --json" for name in released],
        f"{plans['candidates']} --html {out}/plan.html --csv {out} -o {out}/upgraded.csv",
    )
    for name, text in zip(released, printed, strict=True):
        figures = plan_figures(json.loads(text))
        assert figures == pytest.approx(released[name], rel=1e-6, abs=1e-6), name
    assert "does not survive" in report
    assert "<script" in (tmp_path / "plan.html").read_text()
    assert (tmp_path / "failures.csv").stat().st_size > 0
    assert (tmp_path / "upgraded.csv").stat().st_size > 0


def test_an_episode_of_the_learning_environment(environment, release):
    if "svne_gym" not in release.table("names.json"):
        pytest.skip("this release has no learning environment")
    environment.run("python", "-c", EPISODE)


def test_a_network_is_read_by_name(environment, release):
    (printed,) = svne(environment, "inspect sndlib/polska")
    assert "polska" in printed
