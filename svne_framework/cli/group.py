"""The `svne` command. Its modules import little until they run, so that `--help` is quick."""

import atexit
import gc
import sys
from collections import Counter
from importlib import import_module
from typing import Any, NoReturn

import click

from ..inputs.notes import printable
from ..model.errors import InputError, SvneError, suggest
from ..simulation.threads import limit_threads_for_good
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
    """The group of commands. It loads each on demand, and turns an error into one line."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """Set up the process, and run the command line."""
        # Once numpy is loaded, this is another program's process, whose settings are not ours.
        if "numpy" not in sys.modules:
            limit_threads_for_good()
            # Start-up and the workload make many objects and no cycles: collect seldom.
            gc.set_threshold(200_000)
            atexit.register(gc.freeze)  # nor walk them all once more on the way out
        if reconfigure := getattr(sys.stdout, "reconfigure", None):
            # A name that the terminal cannot show must not end the report.
            reconfigure(errors="replace")
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        """Return the names of the host's commands and of the plugins'."""
        return sorted({*COMMANDS, *self._registry(ctx).entries["svne_commands"]})

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the commands into the help, section by section."""
        to_list = {}
        for name in self.list_commands(ctx):
            command = self.get_command(ctx, name)
            if command and not command.hidden:
                to_list[name] = command
        name_width = max(len(name) for name in to_list)
        help_width = formatter.width - 6 - name_width
        sections = SECTIONS | {"Other commands": tuple(to_list)}
        for title, names in sections.items():
            rows = []
            for name in names:
                if name in to_list:
                    summary = to_list.pop(name).get_short_help_str(help_width)
                    rows.append((name.ljust(name_width), summary))
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Load the command of this name and give it `--debug`; return None if there is none."""
        if cmd_name in COMMANDS:
            module = import_module(f"{__package__}.{cmd_name.replace('-', '_')}_command")
            provided = module.command
        elif entry := self._registry(ctx).get("svne_commands", cmd_name):
            provided = entry.provided
        else:
            return None
        command: click.Command = provided
        has_debug = any(parameter.name == "debug" for parameter in command.params)
        if not has_debug:
            debug_option(command)
        return command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        """Find the command that the arguments name, or explain why there is none."""
        is_completing = ctx.resilient_parsing
        typed = args[0]
        if not is_completing and not typed.startswith("-") and not self.get_command(ctx, typed):
            self._refuse_unknown_command(ctx, typed)
        name, command, its_args = super().resolve_command(ctx, args)
        if command is not None and not is_completing:
            _refuse_repeated_files(command, its_args, ctx)
        return name, command, its_args

    def _refuse_unknown_command(self, ctx: click.Context, name: str) -> NoReturn:
        from ..standard import KNOWN

        if name in KNOWN["svne_commands"]:
            # This raises the error that names the plugin to install.
            self._registry(ctx).find("svne_commands", name)
        raise InputError(f"unknown command {name!r}{suggest(name, self.list_commands(ctx))}")

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command. Bad input exits 2, any other error of svne 1, and Ctrl-C 130."""
        try:
            return super().invoke(ctx)
        except SvneError as error:
            is_bad_input = isinstance(error, InputError)
            hint = ""
            if ctx.meta.get(DEBUG):
                import traceback

                traceback.print_exception(error)
            elif not is_bad_input:
                hint = " (--debug shows the traceback)"
            click.echo(f"Error: {printable(str(error))}{hint}", err=True)
            ctx.exit(2 if is_bad_input else 1)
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
