"""The command `svne convert`."""

from typing import Any

import click

from . import flags
from .generate_command import write_workload


@click.command("convert")
@click.argument("file", type=click.Path())
@flags.output_option
@flags.seed_option
@flags.json_option
@flags.input_options
def command(file: str, output: str, **arguments: Any) -> None:
    """Save any readable input as a workload file.

    What FILE lacks is drawn as `svne run` would draw it for the same seed and settings.
    """
    write_workload(file, output, **arguments)
