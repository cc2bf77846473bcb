"""`svne stress`."""

from typing import Any

import click

from . import options


@click.command("stress")
@click.argument("workload", type=click.Path())
@options.policy_options()
@click.option("--at", type=float, metavar="T", help="The moment.  [default: the busiest]")
@click.option(
    "--each",
    multiple=True,
    type=click.Choice(["link", "node"]),
    help="What fails alone. Repeatable.  [default: link, unless there are --groups]",
)
@click.option(
    "--groups", type=click.Path(), metavar="FILE", help="A CSV of groups that fail together."
)
@click.option(
    "--keep-failures", is_flag=True, help="Let the workload's own failures happen until then."
)
@options.seed_option
@options.planner_options("Exit 1 unless requests are running and all survive.")
@options.json_option
@options.input_options
def command(workload: str, as_json: bool, check: bool, top: int, **arguments: Any) -> None:
    """Show what each failure would cost, worst first.

    WORKLOAD is as for `svne run`. At one moment of the run, each link, node or group fails alone,
    and the policy's recovery runs on a copy.
    """
    from ..planning.api import stress
    from ..reports import progress_bar, show
    from ..reports.stress import stress_report

    with progress_bar("Failures") as progress:
        test = stress(workload, progress=progress, **arguments)
    if as_json:
        options.print_json(test.to_dict())
    else:
        show(*stress_report(test, top))
    passed = test.survives and bool(test.engine.ledger.embeddings)
    click.get_current_context().exit(int(check and not passed))
