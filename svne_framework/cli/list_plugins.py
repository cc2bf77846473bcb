"""`svne list-plugins`."""

import click

from . import options


@click.command("list-plugins")
@options.json_option
@options.plugin_option
def command(as_json: bool, plugins: tuple[str, ...]) -> None:
    """List strategies, their options and broken plugins.

    To switch plugins off, name them in the environment: SVNE_DISABLE=svne-dvine,other.
    """
    from ..catalogue import catalogue

    listing = catalogue(plugins)
    if as_json:
        options.print_json(listing)
    else:
        from ..reports import show
        from ..reports.plugins import plugins_report

        show(*plugins_report(listing))
