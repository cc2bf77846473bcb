"""`svne inspect`."""

from typing import Any

import click

from . import options


@click.command("inspect")
@click.argument("files", nargs=-1, required=True, type=click.Path(), metavar="FILE...")
@options.seed_option
@options.json_option
@options.input_options
def command(files: tuple[str, ...], as_json: bool, **arguments: Any) -> None:
    """Show what a file holds, and how it was read.

    Size, degrees, capacities, components and bridges, and what was merged, dropped or drawn.
    """
    from ..inspection import inspect

    found = [inspect(file, **arguments) for file in files]
    if as_json:
        options.print_json(found)
    else:
        from ..reports import show
        from ..reports.inspection import inspection_report

        show(*(part for each in found for part in inspection_report(each)))
