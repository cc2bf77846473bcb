"""The command `svne generate`."""

from typing import Any

import click

from . import flags
from .output import keep_inputs, print_json


@click.command("generate")
@click.argument("scenario", required=False, type=click.Path())
@flags.output_option
@flags.seed_option
@flags.json_option
@flags.input_options
def command(scenario: str | None, output: str, settings: dict[str, Any], **arguments: Any) -> None:
    """Draw a workload from a scenario and save it.

    SCENARIO is a TOML file, a bare topology or a network's name. Left out, it is the paper's
    scenario in full, with 1,000 requests.
    """
    from ..inputs.scenario import RequestScenario

    if scenario is None:
        settings = {"requests.count": RequestScenario().count} | settings
    write_workload(scenario, output, settings=settings, **arguments)


def write_workload(source: str | None, output: str, as_json: bool, **arguments: Any) -> None:
    """Load an input, save it as a workload file, and say what was written.

    Args:
        source: The input; None for the paper's scenario.
        output: The file to write.
        as_json: Whether to say it as JSON.
        arguments: The further arguments of `load`.

    Raises:
        InputError: If the input is wrong, or `output` is an input or cannot be written.
    """
    from ..api import load
    from ..inputs.notes import printable
    from ..inputs.workload_file import save
    from ..reports.numbers import count

    keep_inputs(output, source, arguments)
    workload = load(source, **arguments)
    save(workload, output)
    sizes = {
        "node": len(workload.substrate.nodes),
        "link": len(workload.substrate.links),
        "request": len(workload.requests),
        "failure": len(workload.failures),
    }
    if as_json:
        print_json({"output": output} | {f"{noun}s": size for noun, size in sizes.items()})
    else:
        listed = ", ".join(count(size, noun) for noun, size in sizes.items())
        click.echo(f"Wrote {printable(output)}: {listed}.")
