"""`svne compare`."""

from typing import Any

import click

from . import options


@click.command("compare")
@options.workload_argument
@options.policy_options(multiple=True)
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
@options.json_option
@options.timing_option
@options.input_options
def command(workload: str | None, as_json: bool, timing: bool, **arguments: Any) -> None:
    """Compare policies on identical workloads.

    WORKLOAD is as for `svne run`. Means over seeds come with 95 % intervals.
    """
    from ..api import compare
    from ..reports import progress_bar, show

    if click.get_current_context().meta.get(options.DEBUG):
        arguments["jobs"] = 1  # a worker's traceback lacks the lines of an unpackaged plugin
    with progress_bar("Runs") as progress:
        comparison = compare(workload, progress=progress, **arguments)
    if as_json:
        options.print_json(comparison.to_dict(timing))
    else:
        from ..reports.comparison import comparison_report

        show(*comparison_report(comparison))
