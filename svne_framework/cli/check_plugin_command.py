"""`svne check-plugin`."""

import click

from . import flags

HOOKS = (
    "svne_node_embedders",
    "svne_link_embedders",
    "svne_path_selectors",
    "svne_recovery_policies",
)


@click.command("check-plugin")
@click.argument("name", shell_complete=flags.complete_names(*HOOKS))
@flags.plugin_option
@click.pass_context
def command(ctx: click.Context, name: str, plugins: tuple[str, ...]) -> None:
    """Run the conformance checks on a strategy.

    NAME is a strategy, an installed plugin or a Python file. Exits 1 if a check fails.
    """
    from ..reports import progress_bar, show
    from ..reports.checks_report import checks_report
    from ..testing import conformance_checks

    outcomes: list[tuple[str, str, AssertionError | None]] = []
    with progress_bar("Checks") as progress:
        checks = conformance_checks(name, plugins)
        for check in checks:
            try:
                check()
                outcomes.append((check.strategy, check.name, None))
            except AssertionError as failure:
                outcomes.append((check.strategy, check.name, failure))
                if ctx.meta.get(flags.DEBUG):
                    import traceback

                    traceback.print_exception(failure)
            progress(len(outcomes), len(checks))
    show(*checks_report(outcomes))
    ctx.exit(int(any(failure for *_, failure in outcomes)))
