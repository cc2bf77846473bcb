"""`svne embed`."""

from typing import Any

import click

from . import options


@click.command("embed")
@click.argument("workload", type=click.Path())
@options.policy_options()
@options.seed_option
@options.planner_options("Exit 1 if a request is refused.")
@options.json_option
@options.input_options
def command(workload: str, as_json: bool, check: bool, top: int, **arguments: Any) -> None:
    """Place requests together, and show where they go.

    WORKLOAD is as for `svne run`: usually a topology, with --requests. They are tried in order,
    and none leaves. A refusal says what to change.
    """
    from ..planning.api import embed
    from ..reports import progress_bar, show
    from ..reports.layout import layout_report

    with progress_bar("Requests") as progress:
        layout = embed(workload, progress=progress, **arguments)
    if as_json:
        options.print_json(layout.to_dict())
    else:
        show(*layout_report(layout, arguments["request"], top))
    click.get_current_context().exit(int(check and bool(layout.refusals)))
