"""The command `svne compare`."""

from typing import Any

import click

from . import flags
from .output import print_json


@click.command("compare")
@flags.workload_argument
@flags.policy_options(multiple=True)
@click.option(
    "--seeds",
    type=click.IntRange(min=1),
    metavar="N",
    help="Run seeds 0 to N−1.  [default: 3, or 1 if a file has the requests]",
)
@click.option(
    "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Processes.  [default: all cores]"
)
@click.option("--bound", is_flag=True, help="Add an upper bound on revenue, to show what is left.")
@flags.json_option
@flags.timing_option
@flags.input_options
def command(workload: str | None, as_json: bool, timing: bool, **arguments: Any) -> None:
    """Compare policies on identical workloads.

    WORKLOAD is as for `svne run`. Means over seeds come with 95 % intervals.
    """
    from ..api import compare
    from ..reports import progress_bar, show

    if click.get_current_context().meta.get(flags.DEBUG):
        arguments["jobs"] = 1  # a worker's traceback lacks the lines of an unpackaged plugin
    with progress_bar("Runs") as progress:
        comparison = compare(workload, progress=progress, **arguments)
    if as_json:
        print_json(comparison.to_dict(timing))
    else:
        from ..reports.comparison_report import comparison_report

        show(*comparison_report(comparison))
