"""The five stages in order. The first three run once, and the last two for each seed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..registry import Registry
from .ask import Input, ask
from .check import check
from .complete import Completed, complete
from .dismissal import without_dismissed
from .idle_settings import idle_settings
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
    """Read an input, and every file that the settings name.

    Args:
        given: The main input.
        values: The scenario keys that the user set.
        registry: Has the readers.
        quick: Whether to draw fewer requests than the paper, unless their number is set.
        own_demands: Whether a network file's demands stand in for drawn requests.
        series: Whether the traffic may be several matrices.

    Returns:
        All that the workload depends on, except the seed.

    Raises:
        InputError: If a file or a setting is wrong.
    """
    question = replace(ask(given, values, quick), own_demands=own_demands, takes_series=series)
    blueprint = join(read(question, registry))
    return replace(blueprint, notes=without_dismissed(blueprint.notes, blueprint.settings))


def build(blueprint: Blueprint, seed: int, failures: bool = True) -> Completed:
    """Make the workload of one seed.

    Args:
        blueprint: What was read.
        seed: The seed of all that is drawn.
        failures: Whether the workload is to have failures.

    Returns:
        The workload, with a note on each thing that was merged, dropped, drawn or set in vain.

    Raises:
        InputError: If the result is no valid workload.
    """
    completed = check(complete(blueprint, seed, failures))
    completed.notes.extend(idle_settings(completed))
    return completed
