"""Prints a command's JSON, and keeps its output from overwriting an input."""

import json
import os
from contextlib import suppress
from typing import Any

import click

from ..model.errors import InputError


def print_json(value: object) -> None:
    """Print a result to standard output as indented JSON.

    Args:
        value: The result. What JSON has no type for, such as a path, is written as text.
    """
    import msgspec

    text = json.dumps(value, default=str)
    # With `indent`, json leaves its C encoder and takes six times as long. Only it allows NaN.
    with suppress(msgspec.DecodeError):
        text = msgspec.json.format(text, indent=2)
    click.echo(text)


def keep_inputs(output: str | None, source: str | None, arguments: dict[str, Any]) -> None:
    """Refuse to write over a file that the command reads, also one that a scenario names.

    Args:
        output: The file to be written, if any.
        source: The command's main input.
        arguments: The command's `settings` and `plugins`.

    Raises:
        InputError: If `output` is one of the inputs.
    """
    if not output or not os.path.isfile(output):
        return
    from ..files.workbook import file_behind
    from ..inputs.ask import ask
    from ..inputs.scenario import split_settings

    scenario_settings, _ = split_settings(arguments["settings"])
    question = ask(source, scenario_settings)
    for name in (source, *question.files(), *arguments["plugins"]):
        file = file_behind(name or "")
        if os.path.isfile(file) and os.path.samefile(file, output):
            cause = "that is an input, which would be lost; name another file"
            raise InputError(f"{output}: {cause}")
