"""Writes `files/` with release 470f33c installed: `python -m release.record CHECKOUT`, in tests/.

CHECKOUT is that commit's tree. The TOML files and `groups.csv` are inputs.
"""

import json
import re
import shutil
import sqlite3
import sys
import tempfile
from contextlib import chdir, closing
from pathlib import Path

from click.testing import CliRunner
from release import outputs, surface
from release.surface import FILES

import svne_framework
from svne_framework.cli import main


def svne(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def write(name, table):
    lines = [f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in table.items()]
    (FILES / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def documented(names, reference):
    """Without the members of the main module's classes that the reference does not list."""
    hooks = reference.split("\n## ")[1]
    for name in svne_framework.__all__:
        subject, cls = f"svne_framework.{name}", getattr(svne_framework, name)
        text = " ".join(line for line in reference.splitlines() if f"`{name}`" in line)
        text += hooks if f"`{name}`" in hooks else ""
        listed = set(re.findall(r"`(\w+)", text))
        if name not in surface.MADE_BY_THE_HOST - {"Result"}:
            listed.update(surface.fields(cls))
        for member in list(names.get(subject, ())):
            if member not in listed and not member.startswith("is:"):
                names[subject].remove(member)
                names.pop(f"{subject}.{member}()", None)
    for subject in [s for s in names if not s.startswith("svne_framework") and "." in s]:
        # A policy's class is public to pass or subclass: its members are those of its role.
        if roles := [f[3:] for f in names.get(subject, ()) if f.startswith("is:")]:
            listed = {member for role in roles for member in names[f"svne_framework.{role}"]}
            for member in [m for m in names[subject] if not m.startswith("is:")]:
                names.pop(f"{subject}.{member}()", None)
                if member not in listed:
                    names[subject].remove(member)
    return names


def record(checkout):
    svne("generate", FILES / "scenario.toml", "-o", "workload.json")
    shutil.copy("workload.json", FILES)
    svne("convert", "workload.json", "--requests", FILES / "requests.toml", "-o", "requests.json")
    outputs.trace(svne, "greedy+hybrid")
    shutil.copy(FILES / "experiment.toml", ".")
    svne("sweep", "experiment.toml", "--out", "store", "-j1")
    svne("report", "store", "--csv", "report.csv", "--latex", "report.tex")
    for name in ("requests.json", "trace.jsonl", "report.csv", "report.tex"):
        shutil.copy(name, FILES)
    with closing(sqlite3.connect("store/results.sqlite")) as store:
        marks = [
            f"PRAGMA {mark} = {store.execute(f'PRAGMA {mark}').fetchone()[0]};"
            for mark in ("application_id", "user_version")
        ]
        (FILES / "store.sql").write_text("\n".join([*marks, *store.iterdump(), ""]))
    write("events.json", {p: outputs.events_digest(svne, p) for p in outputs.POLICIES})
    parts = {
        "names": documented(surface.python_names(), (checkout / "docs/reference.md").read_text()),
        "commands": surface.commands(main),
        "json-keys": surface.json_keys(svne),
        "strategies": surface.strategies(svne),
    }
    for name, part in parts.items():
        write(f"{name}.json", {k: v for k, v in sorted(part.items()) if v or k.endswith("()")})


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        record(checkout)
