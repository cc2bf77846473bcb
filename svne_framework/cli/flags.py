"""Flags that several commands share."""

import functools
import json
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import click

from ..model.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])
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


def _complete_policy(ctx: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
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
        return sorted({name for hook in hooks for name in entries[hook] if name.startswith(typed)})

    return complete


def parse_settings(pairs: tuple[str, ...]) -> dict[str, Any]:
    """Read `KEY=VALUE` pairs. A value is TOML where it parses as such, and else text.

    Raises:
        InputError: If a pair has no `=`.
    """
    settings = {}
    for pair in pairs:
        key, equals, text = map(str.strip, pair.partition("="))
        if not equals:
            raise InputError(f"--set {pair}: write KEY=VALUE, such as failures.gamma=2")
        settings[key] = _parse_value(text)
        # A matrix is named as its time is written, even if that is a number or a date to TOML.
        if key == "requests.matrix" and not isinstance(settings[key], str):
            settings[key] = text
    return settings


def _parse_value(text: str) -> Any:
    import tomllib

    # TOML has no `True` and no `.5`, which people type all the same.
    as_toml = text
    if text in ("True", "False"):
        as_toml = text.lower()
    elif text.startswith("."):
        as_toml = f"0{text}"
    try:
        return tomllib.loads(f"value = {as_toml}")["value"]
    except (ValueError, RecursionError):
        return text


def _parse_columns(pairs: tuple[str, ...]) -> dict[str, list[str]]:
    settings: dict[str, list[str]] = {}
    for pair in pairs:
        role, _, name = map(str.strip, pair.partition("="))
        if not role or not name:
            raise InputError(f"--column {pair}: write ROLE=NAME, such as bandwidth=Throughput")
        settings.setdefault(f"substrate.columns.{role}", []).append(name)
    return settings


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

# Flags that stand for a scenario key.
SHORTHANDS = {
    "format": "substrate.format",
    "substrate": "substrate.topology",
    "nodes": "substrate.node_table",
    "requests": "requests.file",
    "traffic": "requests.traffic",
    "failures": "failures.log",
}


def _refuse_two_files(from_flags: dict[str, Any], pairs: tuple[str, ...]) -> None:
    """Raise InputError if `--set` names a file in place of one that is given too."""
    from ..inputs.scenario import FILE_KEYS

    named = dict(from_flags)
    for pair in pairs:
        for key, value in parse_settings((pair,)).items():
            if key in FILE_KEYS and named.setdefault(key, value) != value:
                advice = (
                    "repeat --traffic for a series" if key == "requests.traffic" else "give one"
                )
                raise InputError(f"{key} is given twice, as {named[key]} and {value}; {advice}")


def input_options(command: F) -> F:
    """Add `--set` and its shorthands, which reach the `command` together as `settings`."""

    @functools.wraps(command)
    def gathered(pairs: tuple[str, ...], columns: tuple[str, ...], **given: Any) -> Any:
        flags = {key: given.pop(flag) for flag, key in SHORTHANDS.items()}
        traffic = flags["requests.traffic"]
        if len(traffic) < 2:
            flags["requests.traffic"] = traffic[0] if traffic else None
        else:
            flags["requests.traffic"] = list(traffic)
        settings = {key: value for key, value in flags.items() if value is not None}
        _refuse_two_files(settings, pairs)
        return command(settings=settings | _parse_columns(columns) | parse_settings(pairs), **given)

    decorated: Any = _stacked(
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
    )(gathered)
    result: F = decorated
    return result


def policy_options(multiple: bool = False) -> Callable[[F], F]:
    """Return a decorator that adds `--policy` (repeatable if `multiple`), `--alpha`, `--paths`."""
    several = "Repeatable.  [default: the paper's six, and compact+adaptive]"
    default = several if multiple else " [default: greedy+hybrid]"
    return _stacked(
        click.option(
            "-p",
            "--policy",
            "policies" if multiple else "policy",
            multiple=multiple,
            metavar="POLICY",
            shell_complete=_complete_policy,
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


def print_json(value: object) -> None:
    """Print a result for programs to read."""
    import msgspec

    text = json.dumps(value, default=str)
    # With `indent`, json leaves its C encoder and takes six times as long. Only it allows NaN.
    with suppress(msgspec.DecodeError):
        text = msgspec.json.format(text, indent=2)
    click.echo(text)


def keep_inputs(output: str | None, source: str | None, arguments: dict[str, Any]) -> None:
    """Refuse to write over a file that the command reads, also one that a scenario names.

    Args:
        output: The file to be written, if any.
        source: The command's main input.
        arguments: The command's `settings` and `plugins`.

    Raises:
        InputError: If `output` is one of the inputs.
    """
    if output and os.path.isfile(output):
        from ..files.workbook import file_behind
        from ..inputs.ask import ask
        from ..inputs.scenario import split_settings

        question = ask(source, split_settings(arguments["settings"])[0])
        for name in (source, *question.files(), *arguments["plugins"]):
            file = file_behind(name or "")
            if os.path.isfile(file) and os.path.samefile(file, output):
                cause = "that is an input, which would be lost; name another file"
                raise InputError(f"{output}: {cause}")
