"""The commands `svne embed` and `svne stress`. They import the rest only when they run."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from svne_framework.cli import (
    InputFile,
    input_options,
    json_option,
    keep_inputs,
    policy_options,
    print_json,
    seed_option,
)

F = TypeVar("F", bound=Callable[..., Any])

# A copy of the toolkit's FAILURE_KINDS, as importing that would load numpy for `svne --help`.
KINDS = ("link", "node", "group", "double", "domain")


def _planner_options(check: str) -> Callable[[F], F]:
    """Return a decorator for the flags of both commands. `check` is the help of `--check`."""
    options = (
        click.option(
            "--picture", type=click.Path(), metavar="FILE", help="Draw it, as .png, .svg or .pdf."
        ),
        click.option("--csv", type=click.Path(), metavar="FILE", help="Write the rows as CSV."),
        click.option(
            "--request", metavar="ID", help="The request to single out, and to draw on top."
        ),
        click.option(
            "--top",
            type=click.IntRange(min=1),
            default=10,
            metavar="N",
            help="How many entries of each list to print.  [default: 10]",
        ),
        click.option("--check", is_flag=True, help=check),
    )

    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _keep_inputs(workload: str, arguments: dict[str, Any]) -> None:
    """Refuse a table or a picture that would be written over an input."""
    settings = dict(arguments["settings"])
    if arguments.get("groups"):
        settings["substrate.groups"] = arguments["groups"]
    for output in (arguments["csv"], arguments["picture"]):
        keep_inputs(output, workload, arguments | {"settings": settings})


@click.command("embed")
@click.argument("workload", type=click.Path())
@policy_options()
@seed_option
@_planner_options("Exit 1 if a request is refused, and 2 if an input is in doubt.")
@json_option
@input_options
def embed_command(workload: str, as_json: bool, check: bool, top: int, **arguments: Any) -> None:
    """Place requests together, and show where they go.

    WORKLOAD is as for `svne run`: usually a topology, with --requests. They are tried in order,
    and none leaves. A refusal says what to change.
    """
    from svne_framework.reports import progress_bar, show

    from .layout_report import layout_report
    from .questions import embed

    _keep_inputs(workload, arguments)
    with progress_bar("Requests") as progress:
        layout = embed(workload, progress=progress, check=check, **arguments)
    if as_json:
        print_json(layout.to_dict())
    else:
        show(*layout_report(layout, arguments["request"], top))
    if check and layout.refusals:
        click.get_current_context().exit(1)


@click.command("stress")
@click.argument("workload", type=click.Path())
@policy_options()
@click.option("--at", type=float, metavar="T", help="The moment.  [default: the busiest]")
@click.option(
    "--survive",
    "--each",
    "each",
    multiple=True,
    type=click.Choice(KINDS),
    help="What fails; double is each pair of links. Repeatable.  [default: link, and any groups]",
)
@click.option(
    "--groups", type=InputFile(), metavar="FILE", help="Risk groups to try, in place of the links."
)
@click.option(
    "--keep-failures", is_flag=True, help="Let the workload's own failures happen until then."
)
@click.option(
    "--after", metavar="NAME", help="The failure whose paths to show.  [default: the worst]"
)
@seed_option
@_planner_options("Exit 1 unless all requests are tested and survive, and 2 as for embed.")
@json_option
@input_options
def stress_command(workload: str, as_json: bool, check: bool, top: int, **arguments: Any) -> None:
    """Show what each failure would cost, worst first.

    WORKLOAD is as for `svne run`. At one moment of the run, each link, node, group or domain fails
    alone, and the policy's recovery runs on a copy.
    """
    from svne_framework.reports import progress_bar, show

    from .questions import stress
    from .stress_report import stress_report

    _keep_inputs(workload, arguments)
    with progress_bar("Failures") as progress:
        test = stress(workload, progress=progress, check=check, **arguments)
    if as_json:
        print_json(test.to_dict())
    else:
        show(*stress_report(test, top, arguments["request"]))
    if check and not test.survives:
        click.get_current_context().exit(1)
