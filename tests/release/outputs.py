"""What the commands make of a release's inputs, under that release and under today's code alike.

`svne` is a function that runs the command line in the current folder, and returns click's result.
"""

import csv
import hashlib
import json
import shlex
from collections import defaultdict
from pathlib import Path

from release.json_types import json_types

DECIMALS = 5  # This is coarser than the solver's noise.


def rounded(text):
    """Parse JSON so that 1, 1.0 and 1.0000000001 are the same, as are 0.0 and -0.0."""

    def number(digits):
        return round(float(digits), DECIMALS) + 0.0

    return json.loads(text, parse_float=number, parse_int=number)


def trace(svne, policy):
    """Run a policy on workload.json, and return the lines of trace.jsonl."""
    svne("run", "workload.json", "-p", policy, "--trace", "trace.jsonl")
    lines = Path("trace.jsonl").read_text(encoding="utf-8").splitlines()
    return [rounded(line) for line in lines]


def events_digest(svne, policy):
    """Return a short hash of a policy's trace, without its header."""
    events = json.dumps(trace(svne, policy)[1:], sort_keys=True)
    return hashlib.sha256(events.encode()).hexdigest()[:16]


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def printed_json(svne, command, *flags):
    return json.loads(svne(*shlex.split(command), *flags, "--json").stdout)


def types_of_commands(svne, commands):
    """Return the places and types in the JSON of the commands, over all runs of each command."""
    documents = defaultdict(list)
    for command in commands:
        documents[command.split()[0]].append(printed_json(svne, command))
    types = {}
    for name, printed in documents.items():
        types |= json_types(name, printed)
    return types


def run_plans(svne, plans):
    """Run the named `svne plan` commands.

    Returns:
        The JSON of each plan by its name, and the columns of each `--csv` table by its path.
    """
    documents = {}
    columns = {}
    for name, command in plans.items():
        documents[name] = printed_json(svne, command, "--csv", name)
        for table in sorted(Path(name).glob("*.csv")):
            with table.open(newline="", encoding="utf-8") as file:
                columns[table.as_posix()] = next(csv.reader(file))
    return documents, columns


def plan_figures(plan):
    """Return those figures of a plan's JSON that every correct method must agree on."""
    figures = {
        "fits": plan["fits"],
        "survives": plan["survives"],
        "headroom": plan["headroom"],
        "headroom bound": plan["headroom_bound"],
        "lost with nothing down": plan["intact"]["lost"],
    }
    for failure in plan["failures"]:
        name = f"{failure['kind']} {failure['name']}"
        figures[f"lost: {name}"] = failure["lost"]
        if failure["stranded"]:
            figures[f"stranded: {name}"] = failure["stranded"]
    if "upgrade" in plan:
        figures["upgrade cost"] = plan["upgrade"]["cost"]
        figures["upgrade bound"] = plan["upgrade"]["bound"]
    return figures
