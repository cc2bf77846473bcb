"""The command `svne new-plugin`."""

import click

from svne_framework.cli import json_option, print_json

ROLES = ("node", "link", "path", "recovery")


def _complete_role(ctx: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [role for role in ROLES if role.startswith(typed)]


@click.command("new-plugin")
@click.argument("name")
@click.option(
    "--hook",
    default="node",
    show_default=True,
    metavar="node|link|path|recovery",
    shell_complete=_complete_role,
    help="The strategy's role. A hook's full name works too.",
)
@json_option
def command(name: str, hook: str, as_json: bool) -> None:
    """Start a plugin package in ./svne-NAME.

    It provides a short working strategy called NAME, with its entry point and a test.
    """
    from .package import new_plugin

    folder, module, usage = new_plugin(name, hook)
    next_steps = [f"pip install -e ./{folder}", f"svne check-plugin {name}", f"svne run {usage}"]
    if as_json:
        print_json({"name": name, "folder": str(folder), "module": str(module), "next": next_steps})
        return
    click.echo(f"Created {folder}; the strategy is in {module}. Next:\n")
    for step in next_steps:
        click.echo(f"  {step}")
