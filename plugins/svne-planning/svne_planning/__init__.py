"""`svne plan`: what a network survives, what to buy, and how long each service is down."""

from typing import TYPE_CHECKING

import click

from svne_framework import hookimpl

from .command import plan_command

if TYPE_CHECKING:
    from .planning import Plan, plan

__all__ = ["Plan", "plan"]


@hookimpl
def svne_commands() -> list[click.Command]:
    return [plan_command]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The solvers load on first use, so that other commands start quickly."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import planning

        return getattr(planning, name)
