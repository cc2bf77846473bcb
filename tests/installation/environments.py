"""New virtual environments outside the checkout. tox runs the checks beside this file."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

from hatchling.build import build_wheel

ROOT = Path(__file__).resolve().parents[2]
PLUGINS = sorted((ROOT / "plugins").glob("svne-*"))
PLANNER_INPUTS = ROOT / "tests/release/recorded/2c92783/inputs"
EPISODE = """
import gymnasium

env = gymnasium.make("svne_gym:Embedding-v0", settings={"requests.count": 5})
_, info = env.reset(seed=0)
over = False
while not over:
    action = env.action_space.sample(info["action_mask"])
    _, _, over, _, info = env.step(action)
assert "profit" in info["result"]
"""


def git(*arguments):
    """Run git in the checkout, and return what it prints."""
    return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).strip()


def export_commit(commit, folder):
    """Write the files of a commit into a new folder, and return that folder."""
    folder.mkdir()
    archive = folder.with_name(f"{folder.name}.tar")
    git("archive", "--output", archive, commit)
    subprocess.run(["tar", "-xf", archive], cwd=folder, check=True)
    return folder


def build_wheels(folder, projects=(ROOT, *PLUGINS)):
    """Build the projects into a folder, and return the wheels in it."""
    folder = folder.resolve()
    for project in projects:
        # Calling the build backend here spares several processes for each project.
        with chdir(project):
            build_wheel(str(folder))
    return sorted(folder.glob("*.whl"))


class Environment:
    """A new virtual environment in `folder`, which is also where its programs run."""

    def __init__(self, folder):
        self.folder = folder
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)

    def run(self, program, *arguments, status=0, variables=None):
        """Run one of the environment's programs, and check its exit status."""
        command = [self.folder / "venv" / "bin" / program, *map(str, arguments)]
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=os.environ | (variables or {}),
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def run_module(self, module, *arguments):
        """Run a module of the checkout's tests folder on the svne that is installed here."""
        variables = {"PYTHONPATH": str(ROOT / "tests")}
        return self.run("python", "-m", module, *arguments, variables=variables)

    def install(self, *requirements):
        log = self.folder / "pip.log"
        self.run("pip", "install", "--no-compile", "--log", log, *requirements)
        assert "to search for versions of svne" not in log.read_text(), "pip asked an index for us"

    def distributions(self):
        """Return the packages whose plugins svne finds. None may be broken."""
        listing = json.loads(self.run("svne", "list-plugins", "--json").stdout)
        assert listing["broken"] == []
        return {entry["distribution"] for entries in listing.values() for entry in entries}

    def check_whole_product(self):
        """Check that the host and all plugins are installed, work, and stay small."""
        assert self.distributions() == {"svne-framework", *(plugin.name for plugin in PLUGINS)}
        report = self.run("svne", "compare", "--set", "requests.count=30").stdout
        assert "dvine+proactive" in report

        planner = shutil.copytree(PLANNER_INPUTS, self.folder / "planner")
        files = [planner / "links.csv", "--traffic", planner / "traffic.csv"]
        self.run("svne", "plan", *files, "--upgrade", "--html", "plan.html")
        assert "<script" in (self.folder / "plan.html").read_text()

        self.run("python", "-c", EPISODE)
        installed = [path for path in (self.folder / "venv/lib").rglob("*") if path.is_file()]
        assert sum(path.stat().st_size for path in installed) < 600e6


if __name__ == "__main__":
    print(*build_wheels(Path(sys.argv[1])), sep="\n")
