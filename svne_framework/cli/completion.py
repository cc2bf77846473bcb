"""Completes the names of strategies and policies in the shell."""

from collections.abc import Callable

import click


def complete_policy(ctx: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    """List the policies that begin with what is `typed`. Click passes `ctx` and `parameter`."""
    from ..registry import LINK, NODE, RECOVERY
    from ..standard import open_registry

    entries = open_registry().entries
    names = [f"{node}+{link}" for node in entries[NODE] for link in entries[LINK]]
    if typed.count("+") > 1:
        names = [f"{name}+{recovery}" for name in names for recovery in entries[RECOVERY]]
    return [name for name in names if name.startswith(typed)]


def complete_names(*hooks: str) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """Return a shell completion over the names that these `hooks` provide."""

    def complete(ctx: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
        from ..standard import open_registry

        entries = open_registry().entries
        names = {name for hook in hooks for name in entries[hook]}
        return sorted(name for name in names if name.startswith(typed))

    return complete
