"""The page of `--html`: one file that holds its data, style and scripts, and asks for nothing."""

import base64
import hashlib
import json
from collections.abc import Callable
from html import escape
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from svne_framework.batch import write_whole
from svne_framework.reports import printable

from ..records import Record
from ..sheets import File
from .positions import positions

SCRIPTS = ("dom.js", "map.js", "table.js", "details.js", "page.js")
MOST_BYTES = 19_000_000
# What is kept of a list that is cut short for size.
FEW = 50


def write_page(record: Record, path: File) -> None:
    """The figures are those of the record; only their form is shorter."""
    data = _page_data(record)
    text = _as_json(data)
    for what, leave_out in SAVINGS:
        if len(text) > MOST_BYTES:
            for verdict in data["verdicts"]:
                leave_out(verdict)
            before, text = len(text), _as_json(data)
            data["leftOut"] += [what] * (len(text) < before)
    folder = resources.files(__name__)
    script = "\n".join((folder / name).read_text("utf-8") for name in SCRIPTS)
    page = Template((folder / "page.html").read_text("utf-8")).substitute(
        title=_text(Path(record["network"]).name),
        answer=record["answers"]["survives"].replace(" ", "-"),
        verdict=_text(record["summary"][0]),
        summary="".join(f"<li>{_text(line)}</li>" for line in record["summary"][1:]),
        assumptions="".join(f"<li>{_text(line)}</li>" for line in record["assumptions"]),
        left_out="".join(f"<li>Left out for size: {_text(line)}.</li>" for line in data["leftOut"]),
        style=(folder / "page.css").read_text("utf-8"),
        data=text,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with write_whole(path) as file:
        file.write(page.encode())


def _as_json(data: Record) -> str:
    """With no "<" in it, no name can end the element that holds it."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def _text(text: str) -> str:
    return escape(printable(text))


def _page_data(record: Record) -> Record:
    site = {own["id"]: position for position, own in enumerate(record["sites"])}
    ends = np.array([(site[s["source"]], site[s["target"]]) for s in record["links"]])
    locations = np.array([own["location"] or (np.nan, np.nan) for own in record["sites"]], float)
    places = positions(locations, record["coordinates"] == "geographic", ends).round(5).tolist()
    names = [row["request"] for key in ("demands", "availability") for row in record.get(key, ())]
    service = {name: position for position, name in enumerate(dict.fromkeys(names))}
    upgrade = record.get("upgrade")
    verdicts = [_verdict(own, service) for own in (record, upgrade) if own]
    unlisted = max(sum(f["routes"] is None for f in own["failures"]) for own in verdicts)
    return {
        "units": record["units"],
        "geographic": record["coordinates"] == "geographic",
        "sites": [
            [own["name"], *place] for own, place in zip(record["sites"], places, strict=True)
        ],
        "links": [
            [link["name"], u, v, link["capacity"], link["delay"], link["candidate"]]
            for link, (u, v) in zip(record["links"], ends.tolist(), strict=True)
        ],
        "services": list(service),
        "demands": [
            [
                service[d["request"]],
                site[d["source"]],
                site[d["target"]],
                _short(d["bandwidth"]),
                d["max_delay"],
            ]
            for d in record["demands"]
        ],
        "verdicts": verdicts,
        "upgrade": upgrade
        and {key: upgrade[key] for key in ("cost", "bound", "links", "beyond_repair")},
        "siteOf": list(site.items()) if upgrade and upgrade["beyond_repair"] else [],
        "leftOut": [f"the new paths under the {unlisted:,} mildest failures"] * bool(unlisted),
    }


def _verdict(record: Record, service: dict[str, int]) -> Record:
    kept = ("kind", "name", "carried", "lost", "bound", "gap_cause", "stranded", "bottleneck_links")

    def finding(own: Record) -> Record:
        return {key: own.get(key) for key in (*kept, "down_links", "down_sites", "changed")} | {
            "suffering": [
                [service[row["request"]], _short(row["missing"])] for row in own["requests"]
            ],
            "sufferers": len(own["requests"]),
            "loads": [[link, _short(load)] for link, load in own.get("loads", ())],
            "routes": _routes(own.get("routes")),
        }

    return {
        "answers": record["answers"],
        "headroom": record["headroom"],
        "intact": finding(record["intact"]),
        "loads": [*map(_short, record["loads"])],
        "routes": _routes(record["routes"]),
        "failures": [finding(own) for own in record["failures"]],
        "availability": [
            [
                service[row["request"]],
                *map(_short, row["minutes"]),
                [[c["name"], _short(c["minutes"])] for c in row["causes"]],
            ]
            for row in record.get("availability", ())
        ],
    }


def _routes(routes: list[Record] | None) -> list[Any] | None:
    if routes is None:
        return None
    return [[r["demand"], _short(r["bandwidth"]), _short(r["delay"]), *r["links"]] for r in routes]


def _short(value: float) -> float:
    """More digits than the page ever shows."""
    return int(short) if (short := float(f"{value:.10g}")).is_integer() else short


def _without_causes(verdict: Record) -> None:
    for row in verdict["availability"]:
        row[3] = []


def _few_who_suffer(verdict: Record) -> None:
    for failure in verdict["failures"]:
        del failure["suffering"][FEW:]


def _without_new_paths(verdict: Record) -> None:
    for failure in verdict["failures"]:
        failure["routes"] = failure["changed"] = None


def _few_loads(verdict: Record) -> None:
    for failure in verdict["failures"][FEW:]:
        failure["loads"] = None


def _without_paths(verdict: Record) -> None:
    verdict["routes"] = None


SAVINGS: tuple[tuple[str, Callable[[Record], None]], ...] = (
    (f"who suffers from a failure, beyond the {FEW} that miss most", _few_who_suffer),
    ("the causes of each service's downtime", _without_causes),
    ("the new paths under all failures", _without_new_paths),
    (f"the new loads, beyond the {FEW} worst failures", _few_loads),
    ("the services' paths", _without_paths),
)
