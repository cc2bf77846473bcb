"""The command `svne layer`. It imports the rest only when it runs."""

from typing import TYPE_CHECKING, Any

import click

from svne_framework.cli import (
    input_options,
    json_option,
    keep_inputs,
    policy_options,
    print_json,
    seed_option,
)

if TYPE_CHECKING:
    from .recursion import Layer

KINDS = ("link", "node", "group")
"""The kinds of lower failure that can become risk groups."""


@click.command("layer")
@click.argument("workload", type=click.Path())
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(),
    help="The upper workload to write: .json or .json.gz.",
)
@click.option("--request", metavar="ID", help="The request to write.  [default: the only one]")
@policy_options()
@click.option(
    "--each",
    multiple=True,
    type=click.Choice(KINDS),
    help="The lower failures that become risk groups. Repeatable.  [default: all]",
)
@seed_option
@json_option
@input_options
def layer_command(workload: str, output: str, as_json: bool, **arguments: Any) -> None:
    """Turn an embedded request into a substrate.

    WORKLOAD is as for `svne embed`. The request's nodes become sites, and its flows circuits. What
    a failure below leaves short becomes a risk group. The result has no requests: give it some
    with --requests FILE, or draw them with --set requests.count=N, when you use it.
    """
    from svne_framework import save
    from svne_framework.reports import printable, progress_bar

    from .recursion import layer

    keep_inputs(output, workload, arguments)
    with progress_bar("Failures") as progress:
        upper = layer(workload, progress=progress, **arguments)
    save(upper.workload, output)
    if as_json:
        print_json({"output": output} | upper.to_dict())
    else:
        for sentence in _report(upper, output):
            click.echo(printable(sentence))


def _report(upper: "Layer", output: str) -> list[str]:
    """Say what was written, and how much of the lower layer's trouble shows in it."""
    from svne_framework.reports import count

    substrate = upper.workload.substrate
    sites = count(len(substrate.nodes), "site")
    circuits = count(len(substrate.links), "circuit")
    sentences = [
        f"Wrote {output}: the request {upper.request} as {sites} and {circuits}.",
        f"Under {upper.policy}, it feels {len(substrate.groups):,} of "
        f"{count(upper.tried, 'single failure')} below. Each of those is a risk group.",
    ]
    if upper.lower_failures:
        outages = count(len(upper.workload.failures), "outage")
        sentences.append(
            f"Replaying {count(upper.lower_failures, 'failure')} gave {outages} above."
        )
    if upper.refused:
        sentences.append(f"The policy refused {count(len(upper.refused), 'other request')}.")
    sentences.append("To use it, add --requests FILE or --set requests.count=N.")
    return sentences
