"""The command `svne list-plugins`."""

import click

from . import flags
from .output import print_json


@click.command("list-plugins")
@flags.json_option
@flags.plugin_option
def command(as_json: bool, plugins: tuple[str, ...]) -> None:
    """List strategies, their options and broken plugins.

    To switch plugins off, name them in the environment: SVNE_DISABLE=svne-dvine,other.
    """
    from ..reports.catalogue import catalogue
    from ..standard import open_registry

    listing = catalogue(open_registry(plugins))
    if as_json:
        print_json(listing)
    else:
        from ..reports import show
        from ..reports.plugins_report import plugins_report

        show(*plugins_report(listing))
