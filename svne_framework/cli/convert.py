"""`svne convert`."""

from typing import Any

import click

from . import options
from .generate import write_workload


@click.command("convert")
@click.argument("file", type=click.Path())
@options.output_option
@options.seed_option
@options.input_options
def command(file: str, output: str, **arguments: Any) -> None:
    """Save any readable input as a workload file.

    What FILE lacks is drawn as `svne run` would draw it for the same seed and settings.
    """
    write_workload(file, output, **arguments)
