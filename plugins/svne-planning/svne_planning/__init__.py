"""`svne plan`: what a network survives, what to buy, and how long each service is down."""

from typing import TYPE_CHECKING

import click

from svne_framework import hookimpl

from .cli import plan_command

if TYPE_CHECKING:
    from .api import Plan, plan

__all__ = ["Plan", "plan"]


@hookimpl
def svne_commands() -> list[click.Command]:
    """Add `svne plan` to the command line."""
    return [plan_command]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load the solvers on first use, so that other commands start quickly."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import api

        return getattr(api, name)
