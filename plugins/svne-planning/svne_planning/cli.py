"""The command `svne plan`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from svne_framework.cli import InputFile, input_options, json_option, seed_option

Command = TypeVar("Command", bound=Callable[..., Any])


def _input_file(flag: str, help: str) -> Callable[[Command], Command]:
    return click.option(flag, type=InputFile(), metavar="FILE", help=help)


def _output_file(*flags: str, help: str) -> Callable[[Command], Command]:
    return click.option(*flags, type=click.Path(), metavar="FILE", help=help)


@click.command("plan")
@click.argument("network", type=click.Path())
@click.option("--scale", type=float, default=1.0, metavar="X", help="Multiply every demand.")
@click.option(
    "--directed",
    is_flag=True,
    help="Take each row of the traffic matrix one way, even if no pair is listed both ways.",
)
@click.option("--fold", is_flag=True, help="Take each pair's larger direction of traffic each way.")
@click.option(
    "--routing",
    type=click.Choice(["optimal", "igp"]),
    help="The best routes there are, or shortest paths by metric with ECMP.  [default: optimal]",
)
@click.option(
    "--metric",
    type=click.Choice(["hops", "delay", "inverse-capacity"]),
    help="Make the IGP metrics from this, in place of the file's.",
)
@click.option("--max-utilisation", metavar="SHARE", help="A link counts as full here, as at 80%.")
@click.option(
    "--down",
    multiple=True,
    metavar="NAME",
    help="A circuit, A-B, site, group or domain that is out before any failure. Repeatable.",
)
@click.option(
    "--each",
    "--survive",
    "survive",
    multiple=True,
    type=click.Choice(["link", "node", "group", "double", "domain"]),
    help="What fails; double is each pair of links. Repeatable.  [default: link, and any groups]",
)
@_input_file("--groups", help="A table of risk groups (SRLGs), whose members fail together.")
@click.option(
    "--tune-metrics", is_flag=True, help="Find IGP metrics that lower the worst utilisation."
)
@click.option("--upgrade", is_flag=True, help="Find the cheapest capacity that makes it survive.")
@click.option(
    "--protection",
    type=click.Choice(["reroute", "restore", "dedicated"]),
    help="Any flow may move, only those hit, or each has a standby (1+1).  [default: reroute]",
)
@click.option("--module", metavar="SIZE", help="Buy whole multiples, as 100G; `own`: the file's.")
@_input_file("--candidates", help="A table of links that could be built, each at a fixed cost.")
@_output_file(
    "-o",
    "--output",
    help="Write the upgraded or tuned network: a table of links, or a .json workload.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="After this long, take the best metrics, upgrade and bounds on availability so far.",
)
@click.option("--availability", is_flag=True, help="Bound each request's share of time up.")
@_input_file("--rates", help="A table of mtbf and mttr.")
@click.option(
    "--cuts", type=float, metavar="RATE", help="Cuts per km and year, where no mtbf is given."
)
@click.option(
    "--mttr", type=float, metavar="HOURS", help="The time to repair, where none is given."
)
@click.option(
    "--states",
    type=int,
    metavar="N",
    help="Try at most this many combinations of failures for --availability.",
)
@_output_file("--html", help="Write a page to explore and to send on.")
@click.option("--csv", type=click.Path(), metavar="DIR", help="Write the tables into this folder.")
@click.option(
    "--top",
    type=click.IntRange(min=1),
    default=10,
    metavar="N",
    help="Rows of each table.  [default: 10]",
)
@click.option(
    "--check",
    is_flag=True,
    help="Exit 1 unless the network survives as it is, and 2 if an input is in doubt.",
)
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
    answer is for the best routes there are, or with --routing igp for the network's own metrics;
    `svne stress` tells what one policy does.
    """
    # The solvers and rich load only here, so that other commands start quickly.
    from .api import plan
    from .progress_line import progress_line

    with progress_line() as progress:
        found = plan(network, progress=progress, brief=not as_json, **arguments)
    if as_json:
        from .reports.json import print_as_json

        print_as_json(found._result)
    else:
        from .reports.terminal import print_report

        print_report(found._result, top)
    if arguments["check"] and not found.survives:
        click.get_current_context().exit(1)
