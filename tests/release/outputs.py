"""What the commands make of the stored files, for the release and for today's code alike."""

import csv
import hashlib
import json
import sqlite3
from contextlib import closing
from pathlib import Path

from release.surface import FILES, WORKLOAD

NODE_EMBEDDERS = "first-fit compact dvine dvine-lb rvine grc noderank nrm"
LINK_EMBEDDERS = "shortest-path first-path adaptive shared blind hybrid proactive"
POLICIES = [
    *(f"{node}+hybrid" for node in NODE_EMBEDDERS.split()),
    *(f"greedy+{link}" for link in LINK_EMBEDDERS.split()),
    "greedy+hybrid+none",
    "compact+adaptive",
    "compact+shared",
    "exact+exact",
]
DECIMALS = 5  # Coarser than the solver's noise.


def rounded(text):
    """Parsed JSON in which 1, 1.0 and 1.0000000001 are the same, as are 0.0 and -0.0."""

    def number(digits):
        return round(float(digits), DECIMALS) + 0.0

    return json.loads(text, parse_float=number, parse_int=number)


def trace(svne, policy):
    svne("run", WORKLOAD, "-p", policy, "--trace", "trace.jsonl")
    return [rounded(line) for line in Path("trace.jsonl").read_text().splitlines()]


def events_digest(svne, policy):
    events = json.dumps(trace(svne, policy)[1:], sort_keys=True)
    return hashlib.sha256(events.encode()).hexdigest()[:16]


def restore_store(folder):
    Path(folder).mkdir()
    with closing(sqlite3.connect(Path(folder, "results.sqlite"))) as store:
        store.executescript((FILES / "store.sql").read_text())


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
