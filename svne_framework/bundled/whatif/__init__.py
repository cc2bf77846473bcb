"""Adds `svne embed` and `svne stress`: where requests go, and what each failure then costs."""

import click

from svne_framework import hookimpl

from .commands import embed_command, stress_command


@hookimpl
def svne_commands() -> list[click.Command]:
    """Add the commands `embed` and `stress`."""
    return [embed_command, stress_command]
