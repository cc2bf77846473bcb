"""Sweeps and their reports. The commands import the rest only when they run."""

import click

from svne_framework import hookimpl

from .commands import report_command, sweep_command

__all__: list[str] = []


@hookimpl
def svne_commands() -> list[click.Command]:
    return [sweep_command, report_command]
