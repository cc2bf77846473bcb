"""The five stages in order. The first three run once, and the last two for each seed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..registry import Registry
from .ask import Input, ask
from .check import check
from .complete import Completed, complete
from .join import Blueprint, join
from .read import read


def open_input(
    given: Input,
    values: Mapping[str, Any],
    registry: Registry,
    quick: bool = True,
    own_demands: bool = False,
    series: bool = False,
) -> Blueprint:
    """Read the input and every file that the settings name. `values` are scenario keys."""
    question = replace(ask(given, values, quick), own_demands=own_demands, takes_series=series)
    return join(read(question, registry))


def build(blueprint: Blueprint, seed: int, failures: bool = True) -> Completed:
    """The workload of this seed, and a line for each thing merged, dropped or drawn."""
    return check(complete(blueprint, seed, failures))
