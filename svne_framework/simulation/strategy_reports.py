"""Collects the figures that strategies add to a run's result."""

import inspect
from collections.abc import Mapping
from typing import Any

import msgspec

from ..contract.roles import Strategy


def report_of(strategy: Strategy) -> dict[str, Any]:
    """Return what a `strategy` reports, in the types of JSON. It is empty if there is nothing.

    Raises:
        TypeError: If the report holds something that JSON cannot.
    """
    if type(strategy).report is Strategy.report:
        return {}
    # A strategy may use the name `report` for something else, such as an option or a logger.
    try:
        inspect.signature(strategy.report).bind()
    except (TypeError, ValueError):
        return {}
    figures: object = strategy.report()
    if not isinstance(figures, Mapping):
        return {}
    encoded = msgspec.json.encode(figures, enc_hook=_plain)
    return msgspec.json.decode(encoded, type=dict[str, Any])


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # a number or an array of numpy
        return value.tolist()
    raise TypeError(f"a report cannot hold a value of the type {type(value).__name__}")
