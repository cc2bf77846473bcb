"""Write a release's recorded files. `record.py` runs this where that release is installed."""

import inspect
import json
import pkgutil
import re
import shlex
import shutil
import sqlite3
import sys
import tempfile
from contextlib import chdir, closing
from importlib import import_module
from pathlib import Path

from release import outputs, surface
from release.in_process import svne
from release.json_types import json_types
from release.releases import Release, policies_of

import svne_framework
from svne_framework.cli import main

HOST_MODULES = ["toolkit", "testing", "readers", "batch", "reports", "cli"]


def write_table(path, table):
    """Write a JSON object with one key a line, so that a change is easy to review."""
    lines = []
    for key, value in table.items():
        lines.append(f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}")
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def write_facts(path, facts_by_subject):
    """Write the subjects that have facts. A signature without parameters is a fact too."""
    table = {}
    for subject, facts in sorted(facts_by_subject.items()):
        if facts or subject.endswith("()"):
            table[subject] = facts
    write_table(path, table)


def public_modules(source):
    """Return the host's public modules, and each plugin's package, if they have an `__all__`."""
    modules = ["svne_framework"]
    modules += [f"svne_framework.{name}" for name in HOST_MODULES]
    modules += sorted(path.name for path in source.glob("plugins/*/svne_*"))
    modules = [name for name in modules if hasattr(import_module(name), "__all__")]
    return [*modules, "svne_experiments.api"]


def keep_only(names, subject, members):
    """Drop a class's other members from the names, with their signatures."""
    for member in list(names[subject]):
        if member not in members and not member.startswith("is:"):
            names[subject].remove(member)
            names.pop(f"{subject}.{member}()", None)


def drop_undocumented_members(names, reference):
    """Of the main module's classes, only the members that the reference lists are public."""
    hooks_section = reference.split("\n## ")[1]
    for name in svne_framework.__all__:
        subject = f"svne_framework.{name}"
        if subject not in names:
            continue
        text = " ".join(line for line in reference.splitlines() if f"`{name}`" in line)
        if f"`{name}`" in hooks_section:
            text += hooks_section
        listed = set(re.findall(r"`(\w+)", text))
        if name == "Result" or name not in surface.MADE_BY_SVNE:
            listed.update(surface.fields(getattr(svne_framework, name)))
        keep_only(names, subject, listed)


def drop_strategy_internals(names):
    """A plugin's strategy is public to pass or to subclass, with the members of its roles."""
    for subject, facts in list(names.items()):
        roles = [fact.removeprefix("is:") for fact in facts if fact.startswith("is:")]
        if subject.startswith("svne_framework") or not roles:
            continue
        if inspect.isabstract(pkgutil.resolve_name(subject)):
            continue  # Users complete this class, so they rely on all of it.
        for member in facts:
            names.pop(f"{subject}.{member}()", None)
        members = set()
        for role in roles:
            members.update(names[f"svne_framework.{role}"])
        keep_only(names, subject, members)


def record_workloads(release):
    for name, command in release.commands["workloads"].items():
        svne(*shlex.split(command), "-o", name)
        shutil.copy(name, release.folder)


def record_traces(release):
    outputs.trace(svne, "greedy+hybrid")
    shutil.copy("trace.jsonl", release.folder)
    policies = policies_of(outputs.printed_json(svne, "list-plugins"))
    digests = {policy: outputs.events_digest(svne, policy) for policy in policies}
    write_table(release.folder / "events.json", digests)


def record_store(release):
    svne("sweep", "experiment.toml", "--out", "store", "-j1")
    svne("report", "store", "--csv", "report.csv", "--latex", "report.tex")
    shutil.copy("report.csv", release.folder)
    shutil.copy("report.tex", release.folder)
    lines = []
    with closing(sqlite3.connect("store/results.sqlite")) as store:
        # A dump leaves out these two marks, which say what the file is.
        for mark in ("application_id", "user_version"):
            (value,) = store.execute(f"PRAGMA {mark}").fetchone()
            lines.append(f"PRAGMA {mark} = {value};")
        lines += store.iterdump()
    (release.folder / "store.sql").write_text("\n".join(lines) + "\n", encoding="utf-8")


def record_surface(release, source):
    names = surface.python_names(public_modules(source))
    drop_undocumented_members(names, (source / "docs/reference.md").read_text(encoding="utf-8"))
    drop_strategy_internals(names)
    write_facts(release.folder / "names.json", names)
    write_facts(release.folder / "commands.json", surface.commands(main))
    write_facts(release.folder / "strategies.json", surface.strategies(svne))
    types = outputs.types_of_commands(svne, release.commands["json"])
    write_table(release.folder / "json-types.json", types)


def has_lasting_figures(plan):
    """Drawn inputs, and an upgrade that is not proven cheapest, may change with the method."""
    if plan["drawn"]:
        return False
    upgrade = plan.get("upgrade")
    return upgrade is None or (upgrade["cost"] == upgrade["bound"] and not upgrade["stopped_early"])


def record_plans(release):
    if not release.commands["plans"]:
        return
    documents, columns = outputs.run_plans(svne, release.commands["plans"])
    figures = {}
    for name, plan in documents.items():
        if has_lasting_figures(plan):
            figures[name] = outputs.plan_figures(plan)
    write_table(release.folder / "plan-figures.json", figures)
    write_table(release.folder / "plan-types.json", json_types("plan", list(documents.values())))
    write_table(release.folder / "plan-tables.json", columns)


def record(release, source):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(release.inputs, ".", dirs_exist_ok=True)
        record_workloads(release)
        record_traces(release)
        record_store(release)
        record_surface(release, source)
        record_plans(release)


if __name__ == "__main__":
    record(Release(sys.argv[1]), Path(sys.argv[2]))
