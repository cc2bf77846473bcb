"""Sweeps and reports as functions."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from svne_framework import InputError
from svne_framework.batch import Job, write_whole

from .backends import run_here
from .cluster import run_on_dask
from .experiment import Cell, Experiment
from .exports import as_csv, as_html
from .latex_layout import PAGE_WIDTH
from .latex_table import as_latex
from .lock import only_sweep
from .store import GridCell, Store, key_of, make_folder, open_store, store_path
from .study import Study

__all__ = ["report", "sweep"]

File = str | os.PathLike[str]

LEAST_LATEX_WIDTH = 150
MOST_LATEX_WIDTH = 10_000


class _PlannedRun(NamedTuple):
    """A cell of the grid, with all that its result depends on as the sweep begins."""

    job: Job
    point: dict[str, Any]
    identity: object
    description: dict[str, Any]
    key: str


def sweep(
    experiment: File,
    out: File,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    retry_failed: bool = False,
    plugins: Iterable[File | type] = (),
    progress: Callable[[int, int], None] | None = None,
) -> tuple[int, Study]:
    """Run those runs of an experiment that its result store lacks, and store each as it ends.

    Args:
        experiment: The experiment's TOML file.
        out: The folder of the result store, which is made if need be.
        jobs: The number of processes on this machine. By default there is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then run everything.
        time_limit: The seconds after which a run fails. By default the experiment's limit holds.
        retry_failed: Whether to repeat the runs that are stored as failed.
        plugins: Python files and classes with further strategies.
        progress: Is called with the number of finished runs and the number to run in all.

    Returns:
        The number of runs made now, and the study of the whole grid. A run that fails raises
        nothing, and is among the study's `failures()`.

    Raises:
        InputError: If the experiment or the store is at fault, another sweep is using the folder,
            or a policy's code or data change during the sweep.
        SvneError: If the Dask cluster fails.
    """
    definition = Experiment(experiment)
    file_name = definition.source.path.name
    if time_limit is None:
        time_limit = definition.document.get("time_limit")
    if time_limit is not None and not 0 < time_limit < 1e9:
        raise InputError(f"the time limit must be a positive number of seconds, got {time_limit}")
    runs = _planned_runs(definition.cells(plugins))

    with open_store(out, create=True) as store, only_sweep(out, file_name):
        grid = [GridCell(run.key, run.job.policy.name, run.job.seed, run.point) for run in runs]
        store.set_grid(file_name, definition.document, grid)
        settled = store.settled(time_limit, retry_failed)
        # By key, as a policy that lacks a varied option is the same run at each of its values.
        missing = {run.key: run for run in runs if run.key not in settled}
        if missing:
            _run_and_store(list(missing.values()), store, jobs, scheduler, time_limit, progress)
        return len(missing), Study(store)


def _planned_runs(cells: list[Cell]) -> list[_PlannedRun]:
    runs = []
    for _, group in groupby(cells, lambda cell: cell.job.policy):
        cells_of_policy = list(group)
        # An identity reads files, so the seeds of a policy share one.
        identity = cells_of_policy[0].job.identity()
        for cell in cells_of_policy:
            description = cell.job.describe(identity)
            key = key_of(description)
            runs.append(_PlannedRun(cell.job, cell.point, identity, description, key))
    return runs


def _run_and_store(
    runs: list[_PlannedRun],
    store: Store,
    processes: int | None,
    scheduler: str | None,
    time_limit: float | None,
    progress: Callable[[int, int], None] | None,
) -> None:
    jobs = [run.job for run in runs]
    if scheduler:
        finished_runs = run_on_dask(jobs, scheduler, time_limit)
    else:
        finished_runs = run_here(jobs, processes, time_limit)
    if progress:
        progress(0, len(runs))
    with closing(finished_runs):
        for done, finished in enumerate(finished_runs, start=1):
            run = runs[finished.position]
            # Workers read from disk, so a run after an edit is not the one described.
            if run.job.identity() != run.identity:
                raise InputError(
                    f"the code or data of {run.job.policy.name} changed during the sweep; "
                    "the runs before that are stored, so sweep again"
                )
            store.record(run.description, finished.libraries, time_limit, finished.outcome)
            if progress:
                progress(done, len(runs))


def report(
    folder: File,
    *,
    baseline: str | None = None,
    metrics: Sequence[str] = (),
    csv: File | None = None,
    latex: File | None = None,
    figures: File | None = None,
    html: File | None = None,
    latex_width: float = PAGE_WIDTH,
) -> Study:
    """Read a sweep's result store, and write the outputs that are named.

    Args:
        folder: The folder of the result store, which was the sweep's `out`.
        baseline: The policy that paired differences are taken from. By default it is the one
            that the experiment names, or else its first.
        metrics: The metrics to show, which may be any numbers of a run. By default they are those
            that the experiment names, or else the profit, the acceptance ratio and the share of
            availability targets met.
        csv: A file for a table with a row for each run.
        latex: A file for a LaTeX table of the means.
        figures: A folder for each figure as PNG, SVG and PDF.
        html: A file for one page with the figures, the tables and the settings.
        latex_width: The width in points that the LaTeX table must fit. The default is that of the
            class `article`.

    Returns:
        The study of the last sweep's grid.

    Raises:
        InputError: If the folder has no usable store, the baseline or a metric is unknown, or an
            output cannot be written.
    """
    if not LEAST_LATEX_WIDTH <= latex_width <= MOST_LATEX_WIDTH:
        allowed = f"from {LEAST_LATEX_WIDTH} to {MOST_LATEX_WIDTH:,} points"
        raise InputError(f"--latex-width: it must be {allowed}, got {latex_width:g}")
    with open_store(folder) as store:
        study = Study(store, baseline, metrics)

    def write(path: File, content: bytes) -> None:
        if Path(path).resolve() == store_path(folder).resolve():
            raise InputError(f"{path}: that is the store, which would be lost; name another file")
        with write_whole(path) as file:
            file.write(content)

    if csv:
        write(csv, as_csv(study).encode())
    if latex:
        write(latex, as_latex(study, latex_width).encode())
    if not figures and not html:
        return study

    # These import matplotlib, which is slow to load.
    from .canvas import FORMATS, as_bytes, house_style
    from .study_plots import drawings, texts_of

    page_pictures = []
    with house_style(texts_of(study)) as legible:
        for stem, caption, figure in drawings(study, legible):
            if html:
                page_pictures.append((caption, as_bytes(figure, "svg")))
            if figures:
                make_folder(Path(figures))
                for kind in FORMATS:
                    write(Path(figures, f"{stem}.{kind}"), as_bytes(figure, kind))
    if html:
        write(html, as_html(study, page_pictures).encode())
    return study
