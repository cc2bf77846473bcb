"""Sweeps, their reports, and pictures of networks. Each imports the rest only when it runs."""

import click

from svne_framework import hookimpl
from svne_framework.reports import Painter, Picture

from .commands import report_command, sweep_command

__all__: list[str] = []


class NetworkMap(Painter):
    """A painter that draws the network at its coordinates, with matplotlib."""

    name = "map"
    kinds = ("png", "svg", "pdf")

    def paint(self, picture: Picture, kind: str) -> bytes:
        """Draw a picture in the format `kind`, and return the file's content."""
        from .network_map import draw_map

        return draw_map(picture, kind)


@hookimpl
def svne_painters() -> list[type[Painter]]:
    """Offer the map to `--picture`."""
    return [NetworkMap]


@hookimpl
def svne_commands() -> list[click.Command]:
    """Offer `svne sweep` and `svne report`."""
    return [sweep_command, report_command]
