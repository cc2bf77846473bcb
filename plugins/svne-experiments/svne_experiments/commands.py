"""The commands `svne sweep` and `svne report`."""

from typing import Any

import click


@click.command("sweep")
@click.argument("experiment", type=click.Path())
@click.option(
    "--out", required=True, type=click.Path(), metavar="DIR", help="The folder of the result store."
)
@click.option(
    "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Processes.  [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Fail a run that takes longer.")
@click.option("--retry-failed", is_flag=True, help="Run again what is recorded as failed.")
@click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=click.Path(),
    metavar="FILE",
    help="A Python file with strategies of your own. Repeatable.",
)
@click.pass_context
def sweep_command(ctx: click.Context, /, experiment: str, out: str, **arguments: Any) -> None:
    """Run an experiment's grid, or what is left of it.

    EXPERIMENT is a TOML file. Each finished run is stored at once, so the same command resumes
    after an interruption. Exits 1 if any run failed.
    """
    from svne_framework.reports import count, literal, progress_bar, show

    from .api import sweep
    from .terminal_report import failures_table

    with progress_bar("Runs") as progress:
        run_now, study = sweep(experiment, out, progress=progress, **arguments)
    total = len({row.key for row in study.rows})
    failed = len(study.failures())
    summary = literal(
        f"{count(total, 'run')}: {run_now:,} run now, {total - run_now:,} already stored, "
        f"{failed:,} failed. Next: svne report {out}"
    )
    if failed:
        show(summary, failures_table(study))
        ctx.exit(1)
    show(summary)


@click.command("report")
@click.argument("folder", type=click.Path(), metavar="DIR")
@click.option(
    "--baseline",
    metavar="POLICY",
    help="What the paired differences are from.  [default: the first policy]",
)
@click.option(
    "--metric",
    "metrics",
    multiple=True,
    metavar="NAME",
    help="Any number of `run --json`, such as penalty or rejections.bandwidth. Repeatable.  "
    "[default: profit, acceptance_ratio]",
)
@click.option("--csv", type=click.Path(), metavar="FILE", help="Write a row for each run.")
@click.option(
    "--latex", type=click.Path(), metavar="FILE", help="Write the means as a LaTeX table."
)
@click.option(
    "--latex-width",
    type=float,
    default=345,
    metavar="POINTS",
    help="The width that the LaTeX table must fit.  [default: 345, the class article's]",
)
@click.option(
    "--figures", type=click.Path(), metavar="DIR", help="Draw each figure as PNG, SVG and PDF."
)
@click.option(
    "--html",
    type=click.Path(),
    metavar="FILE",
    help="Write one page with figures, tables and settings.",
)
def report_command(folder: str, **arguments: Any) -> None:
    """Make tables and figures from a sweep.

    DIR is the sweep's --out. Means come with 95 % intervals, and with differences from the
    baseline that are paired by seed.
    """
    from svne_framework.reports import show

    from .api import report
    from .terminal_report import terminal_report

    study = report(folder, **arguments)
    show(*terminal_report(study))
