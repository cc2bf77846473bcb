"""`svne new-plugin`."""

import click


@click.command("new-plugin")
@click.argument("name")
@click.option(
    "--hook",
    default="node",
    show_default=True,
    metavar="node|link|path|recovery",
    shell_complete=lambda ctx, parameter, typed: [
        h for h in ("node", "link", "path", "recovery") if h.startswith(typed)
    ],
    help="The strategy's role. A hook's full name works too.",
)
def command(name: str, hook: str) -> None:
    """Start a plugin package in ./svne-NAME.

    It provides a short working strategy called NAME, with its entry point and a test.
    """
    from .package import new_plugin

    folder, module, usage = new_plugin(name, hook)
    click.echo(
        f"Created {folder}; the strategy is in {module}. Next:\n\n"
        f"  pip install -e ./{folder}\n"
        f"  svne check-plugin {name}\n"
        f"  svne run {usage}"
    )
