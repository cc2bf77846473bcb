"""`embed` and `stress`: where one policy puts requests, and what each failure then costs."""

import click

from svne_framework import hookimpl

from .commands import embed_command, stress_command


@hookimpl
def svne_commands() -> list[click.Command]:
    return [embed_command, stress_command]
