"""Declares the flags that several commands share."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import click

from .completion import complete_names, complete_policy
from .settings import SHORTHANDS, gather_settings

F = TypeVar("F", bound=Callable[..., Any])
# The key in click's `ctx.meta` that tells whether `--debug` was given.
DEBUG = "svne.debug"


class InputFile(click.Path):
    """The type of a flag that names one file to read.

    Such a flag is refused if it is repeated, as all files but the last would go unread.
    """


def _note_debug(ctx: click.Context, parameter: click.Parameter, value: bool) -> None:
    if value:
        ctx.meta[DEBUG] = True


def debug_option(command: F) -> F:
    """Add `--debug`, which may stand before or after the command's name."""
    return click.option(
        "--debug",
        is_flag=True,
        expose_value=False,
        callback=_note_debug,
        help="Show the traceback of an error.",
    )(command)


def _stacked(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    """Return one decorator that adds all these options, in this order."""

    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


seed_option = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="Seeds all that is drawn.  [default: 0]",
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON in place of the report."
)
timing_option = click.option(
    "--timing", is_flag=True, help="Add measured CPU times to the JSON; they differ between runs."
)
output_option = click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(),
    help="The workload to write: .json or .json.gz.",
)
plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=click.Path(),
    metavar="FILE",
    help="A Python file with strategies of your own. Repeatable.",
)
workload_argument = click.argument("workload", required=False, type=click.Path())


def input_options(command: F) -> F:
    """Add the flags that describe the input: `--set`, its shorthands, `--column` and `--plugin`.

    Args:
        command: A command's function. It gets the files of `--plugin` as `plugins`, and all the
            other flags together as `settings`.

    Returns:
        The function with these flags, for `click.command`.
    """

    @functools.wraps(command)
    def with_settings(pairs: tuple[str, ...], columns: tuple[str, ...], **arguments: Any) -> Any:
        shorthands = {flag: arguments.pop(flag) for flag in SHORTHANDS}
        return command(settings=gather_settings(shorthands, columns, pairs), **arguments)

    add_options: Callable[[Any], Any] = _stacked(
        click.option(
            "--set",
            "pairs",
            multiple=True,
            metavar="KEY=VALUE",
            help="A scenario key (failures.gamma=2) or an option (k-shortest.k=16). Repeatable.",
        ),
        click.option(
            "--format",
            metavar="NAME",
            shell_complete=complete_names("svne_readers"),
            help="The input's format, if its content does not tell.",
        ),
        click.option(
            "--substrate",
            type=InputFile(),
            metavar="FILE",
            help="The substrate for a folder of requests.",
        ),
        click.option(
            "--nodes", type=InputFile(), metavar="FILE", help="The node table for a CSV of links."
        ),
        click.option(
            "--over",
            type=InputFile(),
            metavar="FILE",
            help="The layer below, such as fibres, in which the links have their routes.",
        ),
        click.option(
            "--requests",
            type=InputFile(),
            metavar="FILE",
            help="Your own requests: TOML or a table.",
        ),
        click.option(
            "--traffic",
            multiple=True,
            type=click.Path(),
            metavar="FILE",
            help="A traffic matrix, whose demands become requests. Repeat it for a series.",
        ),
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="ROLE=NAME",
            help="What a column holds, as bandwidth=Speed, or ignore=NAME. Repeatable.",
        ),
        click.option(
            "--failures", type=InputFile(), metavar="FILE", help="A CSV log of failures to replay."
        ),
        plugin_option,
    )
    return cast(F, add_options(with_settings))


def policy_options(multiple: bool = False) -> Callable[[F], F]:
    """Make a decorator that adds `--policy`, `--alpha` and `--paths` to a command.

    Args:
        multiple: Whether `--policy` may be repeated. The command then gets `policies` in place
            of `policy`.

    Returns:
        The decorator.
    """
    if multiple:
        default = "Repeatable.  [default: the paper's six, and compact+adaptive]"
    else:
        default = " [default: greedy+hybrid]"
    return _stacked(
        click.option(
            "-p",
            "--policy",
            "policies" if multiple else "policy",
            multiple=multiple,
            metavar="POLICY",
            shell_complete=complete_policy,
            help=f"NODE+LINK or NODE+LINK+RECOVERY. {default}",
        ),
        click.option(
            "--alpha",
            type=float,
            metavar="A",
            help="Each link's share for primary flows, 0 to 1.  [default: the link embedder's]",
        ),
        click.option(
            "--paths",
            default="k-shortest",
            show_default=True,
            metavar="NAME",
            shell_complete=complete_names("svne_path_selectors"),
            help="The path selector.",
        ),
    )
