"""The `svne` command. Its modules import little until they run, so that `--help` is quick."""

import atexit
import gc
import os
import sys
from collections import Counter
from importlib import import_module
from typing import Any, cast

import click

from ..inputs.notes import printable
from ..model.errors import InputError, SvneError, suggest
from ..model.limits import ONE_THREAD
from .flags import DEBUG, InputFile, debug_option

COMMANDS = ("check-plugin", "compare", "convert", "generate", "inspect", "list-plugins", "run")
# What people come for. A command that is not named here is listed last.
SECTIONS = {
    "Simulate": ("compare", "run", "sweep", "report"),
    "Plan": ("plan", "stress", "embed"),
    "Files": ("inspect", "convert", "generate", "networks"),
    "Plugins": ("list-plugins", "new-plugin", "check-plugin"),
}


class Svne(click.Group):
    """Loads each command on demand, and turns errors into one line and an exit status."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        if "numpy" not in sys.modules:
            os.environ.update(ONE_THREAD | os.environ)
            # Start-up and the workload make many objects and no cycles: collect seldom.
            gc.set_threshold(200_000)
            atexit.register(gc.freeze)  # nor walk them all once more on the way out
        if reconfigure := getattr(sys.stdout, "reconfigure", None):
            reconfigure(errors="replace")
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*COMMANDS, *self._registry(ctx).entries["svne_commands"]})

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        found = {name: self.get_command(ctx, name) for name in self.list_commands(ctx)}
        left = {name: command for name, command in found.items() if command and not command.hidden}
        width = max(map(len, left))
        for title, names in [*SECTIONS.items(), ("Other commands", tuple(left))]:
            rows = [
                (name.ljust(width), left.pop(name).get_short_help_str(formatter.width - 6 - width))
                for name in names
                if name in left
            ]
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            found = import_module(f"{__package__}.{cmd_name.replace('-', '_')}_command").command
        elif entry := self._registry(ctx).get("svne_commands", cmd_name):
            found = entry.provided
        else:
            return None
        command = cast(click.Command, found)
        has_debug = any(parameter.name == "debug" for parameter in command.params)
        if not has_debug:
            debug_option(command)
        return command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name = args[0]
        if not (ctx.resilient_parsing or name.startswith("-") or self.get_command(ctx, name)):
            from ..standard import KNOWN

            if name in KNOWN["svne_commands"]:
                self._registry(ctx).find("svne_commands", name)
            raise InputError(f"unknown command {name!r}{suggest(name, self.list_commands(ctx))}")
        resolved = super().resolve_command(ctx, args)
        if resolved[1] is not None and not ctx.resilient_parsing:
            _refuse_repeated_files(resolved[1], resolved[2], ctx)
        return resolved

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SvneError as error:
            status = 2 if isinstance(error, InputError) else 1
            hint = " (--debug shows the traceback)" if status == 1 else ""
            if ctx.meta.get(DEBUG):
                import traceback

                traceback.print_exception(error)
                hint = ""
            click.echo(f"Error: {printable(str(error))}{hint}", err=True)
            ctx.exit(status)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)

    def _registry(self, ctx: click.Context) -> Any:
        from ..standard import open_registry

        if "svne.registry" not in ctx.meta:
            ctx.meta["svne.registry"] = open_registry()
        return ctx.meta["svne.registry"]


def _refuse_repeated_files(command: click.Command, args: list[str], parent: click.Context) -> None:
    """Raise InputError if a flag that reads one file is repeated, as click would keep the last."""
    context = click.Context(command, parent, resilient_parsing=True)
    _, _, given = command.make_parser(context).parse_args(list(args))
    for flag, times in Counter(given).items():
        takes_one_file = isinstance(flag.type, InputFile) and not flag.multiple
        if takes_one_file and times > 1:
            raise InputError(f"{flag.opts[-1]} is given {times} times, and takes one file")


@click.group(
    cls=Svne, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="svne-framework", prog_name="svne")
@debug_option
def main() -> None:
    """Survivable virtual network embedding.

    Place virtual networks on a physical one so that they earn the most and keep running when
    links fail. Start with `svne compare`.
    """
