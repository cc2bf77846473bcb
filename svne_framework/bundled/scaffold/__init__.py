"""Adds `svne new-plugin`, which writes a package with a working strategy and its test."""

import click

from svne_framework import hookimpl

from .new_plugin_command import command


@hookimpl
def svne_commands() -> list[click.Command]:
    """Add the command `new-plugin`."""
    return [command]
