"""Sweeps, their reports, and pictures of networks. Each imports the rest only when it runs."""

import click

from svne_framework import hookimpl
from svne_framework.reports import Painter, Picture

from .commands import report_command, sweep_command

__all__: list[str] = []


class NetworkMap(Painter):
    """The network at its coordinates, by matplotlib."""

    name = "map"
    kinds = ("png", "svg", "pdf")

    def paint(self, picture: Picture, kind: str) -> bytes:
        from .network_map import draw_map

        return draw_map(picture, kind)


@hookimpl
def svne_painters() -> list[type[Painter]]:
    return [NetworkMap]


@hookimpl
def svne_commands() -> list[click.Command]:
    return [sweep_command, report_command]
