"""The result as the plain data of `--json`."""

from typing import Any

import msgspec

from ..model.results import PlanResult

FORMAT = "svne-plan"
VERSION = 1


def as_dict(result: PlanResult) -> dict[str, Any]:
    """Return `result` as dicts and lists, with the answer in words near the top."""
    top = {"format": FORMAT, "version": VERSION, "network": result.network, "summary": []}
    fields: dict[str, Any] = msgspec.to_builtins(result)
    return top | fields
