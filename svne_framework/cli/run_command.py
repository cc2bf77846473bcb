"""The command `svne run`."""

from typing import Any

import click

from . import flags
from .output import keep_inputs, print_json


@click.command("run")
@flags.workload_argument
@flags.policy_options()
@flags.seed_option
@click.option(
    "--trace", type=click.Path(), metavar="FILE", help="Write every event, as JSON Lines."
)
@flags.json_option
@flags.timing_option
@flags.input_options
def command(workload: str | None, as_json: bool, timing: bool, **arguments: Any) -> None:
    """Run one policy and report what it earned.

    WORKLOAD is a workload in any readable format, a scenario TOML, a bare topology or a
    network's name. Left out, it is the paper's scenario with 200 requests.
    """
    from ..api import run
    from ..reports import progress_bar, show

    keep_inputs(arguments["trace"], workload, arguments)
    with progress_bar("Requests") as progress:
        result = run(workload, progress=progress, **arguments)
    if as_json:
        print_json(result.to_dict(timing))
    else:
        from ..reports.run_report import run_report

        show(*run_report(result, workload or "the paper's scenario"))
