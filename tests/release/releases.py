"""The releases that today's code must stay compatible with. Each has a folder in `recorded/`.

This module does not import svne, so the installation checks can use it too.
"""

import json
import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

RECORDED = Path(__file__).with_name("recorded")


@dataclass(frozen=True)
class Release:
    """A released commit, with its inputs and the files that its own code made of them."""

    commit: str

    def __str__(self):
        return self.commit

    @property
    def folder(self):
        return RECORDED / self.commit

    @property
    def inputs(self):
        return self.folder / "inputs"

    @property
    def commands(self):
        """The commands whose results are pinned, under `json`, `workloads` and `plans`."""
        text = (self.inputs / "commands.toml").read_text(encoding="utf-8")
        return {"plans": {}} | tomllib.loads(text)

    def text(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def table(self, name):
        return json.loads(self.text(name))

    def copy_inputs(self, folder="."):
        """Put what the pinned commands read into a folder."""
        shutil.copytree(self.inputs, folder, dirs_exist_ok=True)
        shutil.copy(self.folder / "workload.json", folder)


RELEASES = [Release(path.name) for path in sorted(RECORDED.iterdir()) if path.is_dir()]


def policies_of(listing):
    """Return policies that between them use every strategy in `svne list-plugins --json`."""
    policies = []
    for entry in listing["svne_node_embedders"]:
        policies.append(f"{entry['name']}+hybrid")
    for entry in listing["svne_link_embedders"]:
        node_embedder = "exact" if entry["name"] == "exact" else "greedy"
        policies.append(f"{node_embedder}+{entry['name']}")
    for entry in listing["svne_recovery_policies"]:
        if entry["name"] != "hybrid":
            policies.append(f"first-fit+hybrid+{entry['name']}")
    return list(dict.fromkeys(policies))
