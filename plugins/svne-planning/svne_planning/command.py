"""`svne plan`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from svne_framework.cli import input_options, json_option, print_json, seed_option

F = TypeVar("F", bound=Callable[..., Any])


def _file(flag: str, help: str, *short: str) -> Callable[[F], F]:
    return click.option(*short, flag, type=click.Path(), metavar="FILE", help=help)


@click.command("plan")
@click.argument("network", type=click.Path())
@click.option("--scale", type=float, default=1.0, metavar="X", help="Multiply every demand.")
@click.option(
    "--survive",
    multiple=True,
    type=click.Choice(["link", "node", "group", "double"]),
    help="What fails; double is each pair of links. Repeatable.  [default: link, and any --groups]",
)
@_file("--groups", "A table of groups that fail together.")
@click.option("--upgrade", is_flag=True, help="Find the cheapest capacity that makes it survive.")
@click.option(
    "--protection",
    type=click.Choice(["reroute", "restore", "dedicated"]),
    help="Any flow may move, only those hit, or each has a standby.  [default: reroute]",
)
@click.option("--module", metavar="SIZE", help="Buy whole multiples, as 100G; `own`: the file's.")
@_file("--candidates", "A table of links that could be built, each at a fixed cost.")
@_file("--output", "Write the upgraded network: a table of links, or a .json workload.", "-o")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Then take the best upgrade yet.")
@click.option("--availability", is_flag=True, help="Bound each request's share of time up.")
@_file("--rates", "A table of mtbf and mttr.")
@click.option(
    "--cuts", type=float, metavar="RATE", help="Cuts a km and year, where no mtbf is given."
)
@click.option(
    "--mttr", type=float, metavar="HOURS", help="The time to repair, where none is given."
)
@click.option("--states", type=int, metavar="N", help="Try at most this many for --availability.")
@_file("--html", "Write a page to explore and to send on.")
@click.option("--csv", type=click.Path(), metavar="DIR", help="Write the tables into this folder.")
@click.option(
    "--top",
    type=click.IntRange(min=1),
    default=10,
    metavar="N",
    help="Rows of each table.  [default: 10]",
)
@click.option("--check", is_flag=True, help="Exit 1 unless the network, as it is, survives.")
@click.option(
    "-p",
    "--policy",
    metavar="POLICY",
    help="Places what is not pinned.  [default: compact+adaptive]",
)
@seed_option
@json_option
@input_options
def plan_command(network: str, as_json: bool, top: int, **arguments: Any) -> None:
    """Tell what a network survives, and what to buy.

    NETWORK is any topology or workload, with --requests, --traffic or demands of its own. The
    answer holds whoever routes it; `svne stress` tells what one policy does.
    """
    from svne_framework.reports import show

    from .planning import plan
    from .progress import progress_line

    with progress_line() as progress:
        found = plan(network, progress=progress, **arguments)
    if as_json:
        print_json(found.to_dict())
    else:
        from .terminal_tables import plan_report

        show(*plan_report(found.to_dict(), top))
    click.get_current_context().exit(int(arguments["check"] and not found.survives))
