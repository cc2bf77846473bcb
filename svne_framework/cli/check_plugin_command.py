"""The command `svne check-plugin`."""

from typing import Any

import click

from . import flags
from .completion import complete_names
from .output import print_json

HOOKS = (
    "svne_node_embedders",
    "svne_link_embedders",
    "svne_path_selectors",
    "svne_recovery_policies",
)

Outcome = tuple[str, str, AssertionError | None]
"""A strategy's name, a check's name, and the failure if there was one."""


@click.command("check-plugin")
@click.argument("name", shell_complete=complete_names(*HOOKS))
@flags.plugin_option
@flags.json_option
@click.pass_context
def command(ctx: click.Context, name: str, plugins: tuple[str, ...], as_json: bool) -> None:
    """Run the conformance checks on a strategy.

    NAME is a strategy, an installed plugin or a Python file. Exits 1 if a check fails.
    """
    from ..reports import progress_bar, show
    from ..testing import conformance_checks

    outcomes: list[Outcome] = []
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
    passed = all(failure is None for _, _, failure in outcomes)
    if as_json:
        checked = [_as_dict(outcome) for outcome in outcomes]
        print_json({"name": name, "passed": passed, "checks": checked})
    else:
        from ..reports.checks_report import checks_report

        show(*checks_report(outcomes))
    ctx.exit(0 if passed else 1)


def _as_dict(outcome: Outcome) -> dict[str, Any]:
    strategy, check, failure = outcome
    return {
        "strategy": strategy,
        "check": check,
        "passed": failure is None,
        "message": None if failure is None else str(failure),
    }
