"""New virtual environments outside the checkout. tox runs the checks beside this file."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PLUGINS = sorted((ROOT / "plugins").glob("svne-*"))
EPISODE = """
import gymnasium
env = gymnasium.make("svne_gym:Embedding-v0", settings={"requests.count": 5})
(_, info), over = env.reset(seed=0), False
while not over:
    _, _, over, _, info = env.step(env.action_space.sample(info["action_mask"]))
assert "profit" in info["result"]
"""


def build_wheels(folder, projects=(ROOT, *PLUGINS)):
    for project in projects:
        command = [
            sys.executable,
            "-m",
            "build",
            "--no-isolation",
            "--wheel",
            "-o",
            folder,
            project,
        ]
        subprocess.run(command, check=True, capture_output=True)
    return sorted(folder.glob("*.whl"))


class Environment:
    def __init__(self, folder):
        self.folder = folder
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)

    def run(self, program, *arguments, status=0):
        command = [self.folder / "venv" / "bin" / program, *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def install(self, *requirements):
        log = self.folder / "pip.log"
        self.run("pip", "install", "--no-compile", "--log", log, *requirements)
        assert "to search for versions of svne" not in log.read_text(), "pip asked an index for us"

    def distributions(self):
        listing = json.loads(self.run("svne", "list-plugins", "--json").stdout)
        assert listing["broken"] == []
        return {entry["distribution"] for entries in listing.values() for entry in entries}

    def check_whole_product(self):
        assert self.distributions() == {"svne-framework", *(plugin.name for plugin in PLUGINS)}
        report = self.run("svne", "compare", "--set", "requests.count=30").stdout
        assert "dvine+proactive" in report
        planner = shutil.copytree(ROOT / "examples/planner", self.folder / "planner")
        files = planner / "links.csv", "--traffic", planner / "traffic.csv"
        self.run("svne", "plan", *files, "--upgrade", "--html", "plan.html")
        assert "<script" in (self.folder / "plan.html").read_text()
        self.run("python", "-c", EPISODE)
        installed = [path for path in (self.folder / "venv/lib").rglob("*") if path.is_file()]
        assert sum(path.stat().st_size for path in installed) < 600e6


if __name__ == "__main__":
    print(*build_wheels(Path(sys.argv[1])), sep="\n")
