"""The page of `--html`: one file that holds its data, style and scripts, and asks for nothing."""

import base64
import hashlib
import json
import os
from collections.abc import Iterable
from html import escape
from importlib import resources
from pathlib import Path
from string import Template

from msgspec import UNSET

from svne_framework.batch import write_whole
from svne_framework.reports import count, printable

from ...model.results import PlanResult
from .data import SAVINGS, PageData, page_data

SCRIPTS = (
    "dom.js",
    "lower.js",
    "plan.js",
    "map.js",
    "table.js",
    "tables.js",
    "series.js",
    "details.js",
    "page.js",
)
MOST_BYTES = 19_000_000


def write_page(result: PlanResult, path: str | os.PathLike[str]) -> None:
    """Write the page for `result`. To keep it small enough to send, it may leave out detail.

    Raises:
        InputError: If the file cannot be written.
    """
    data_text, left_out = _small_enough(page_data(result))
    unlisted = _failures_without_routes(result)
    if unlisted:
        left_out.insert(0, f"the new paths under the {count(unlisted, 'mildest failure')}")
    if not result.routes_listed:
        left_out.insert(0, "the services' paths")
    folder = resources.files(__name__)
    script = "\n".join((folder / name).read_text("utf-8") for name in SCRIPTS)
    page = Template((folder / "page.html").read_text("utf-8")).substitute(
        title=_as_text(Path(result.network).name),
        answer=result.answers.survives.replace(" ", "-"),
        verdict=_as_text(result.summary[0]),
        summary=_list_items(result.summary[1:]),
        assumptions=_list_items(result.assumptions),
        left_out=_list_items(f"Left out for size: {what}." for what in left_out),
        style=(folder / "page.css").read_text("utf-8"),
        data=data_text,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with write_whole(path) as file:
        file.write(page.encode())


def _failures_without_routes(result: PlanResult) -> int:
    networks = [each for each in (result, result.tuning, result.upgrade) if each is not UNSET]
    return max(sum(failure.routes is None for failure in each.failures) for each in networks)


def _small_enough(data: PageData) -> tuple[str, list[str]]:
    """Return the data as JSON of at most `MOST_BYTES` if it can be, and what that leaves out."""
    text = _as_json(data)
    left_out = []
    for what, leave_out in SAVINGS:
        if len(text) <= MOST_BYTES:
            break
        for verdict in data["verdicts"]:
            leave_out(verdict)
        length_before = len(text)
        text = _as_json(data)
        if len(text) < length_before:
            left_out.append(what)
    return text, left_out


def _as_json(data: PageData) -> str:
    # With no "<" in it, no name can end the element that holds it.
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def _as_text(text: str) -> str:
    return escape(printable(text))


def _list_items(lines: Iterable[str]) -> str:
    return "".join(f"<li>{_as_text(line)}</li>" for line in lines)
