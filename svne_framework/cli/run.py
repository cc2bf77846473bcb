"""`svne run`."""

from typing import Any

import click

from . import options


@click.command("run")
@options.workload_argument
@options.policy_options()
@options.seed_option
@click.option(
    "--trace", type=click.Path(), metavar="FILE", help="Write every event, as JSON Lines."
)
@options.json_option
@options.timing_option
@options.input_options
def command(workload: str | None, as_json: bool, timing: bool, **arguments: Any) -> None:
    """Run one policy and report what it earned.

    WORKLOAD is a workload in any readable format, a scenario TOML, a bare topology or a
    network's name. Left out, it is the paper's scenario with 200 requests.
    """
    from ..api import run
    from ..reports import progress_bar, show

    options.keep_inputs(arguments["trace"], workload, arguments)
    with progress_bar("Requests") as progress:
        result = run(workload, progress=progress, **arguments)
    if as_json:
        options.print_json(result.to_dict(timing))
    else:
        from ..reports.run import run_report

        show(*run_report(result, workload or "the paper's scenario"))
