"""The command `svne inspect`."""

from typing import Any

import click

from . import flags
from .output import print_json


@click.command("inspect")
@click.argument("files", nargs=-1, required=True, type=click.Path(), metavar="FILE...")
@flags.seed_option
@flags.json_option
@flags.input_options
def command(files: tuple[str, ...], as_json: bool, **arguments: Any) -> None:
    """Show what a file holds, and how it was read.

    Size, degrees, capacities, components and bridges, and what was merged, dropped or drawn.
    """
    from ..inputs.inspection import inspect

    inspections = [inspect(file, **arguments) for file in files]
    if as_json:
        print_json(inspections)
    else:
        from ..reports import show
        from ..reports.inspection_report import inspection_report

        parts = []
        for facts in inspections:
            parts += inspection_report(facts)
        show(*parts)
