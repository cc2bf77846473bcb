"""Sweeps and reports as functions."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from itertools import groupby
from pathlib import Path

from svne_framework import InputError
from svne_framework.batch import write_whole

from .backends import run_here
from .cluster import run_on_dask
from .experiment import Experiment
from .exports import as_csv, as_html, as_latex
from .lock import only_sweep
from .store import FILE, key_of, open_store
from .study import Study

__all__ = ["report", "sweep"]

File = str | os.PathLike[str]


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
    """Run what the store in `out` lacks of an experiment. Returns how many ran, and the study."""
    read = Experiment(experiment)
    time_limit = read.document.get("time_limit") if time_limit is None else time_limit
    if time_limit is not None and not 0 < time_limit < 1e9:
        raise InputError(f"the time limit must be a positive number of seconds, got {time_limit}")
    cells = read.cells(plugins)
    identities = []
    for _, (first, *others) in groupby(cells, lambda cell: cell.job.policy):
        identities += [first.job.identity()] * (1 + len(others))
    described = [cell.job.describe(one) for cell, one in zip(cells, identities, strict=True)]
    keys = list(map(key_of, described))
    with open_store(out, create=True) as store, only_sweep(out, read.source.path.name):
        grid = [
            (key, c.job.policy.name, c.job.seed, c.point)
            for key, c in zip(keys, cells, strict=True)
        ]
        store.set_grid(read.source.path.name, read.document, grid)
        settled = store.settled(time_limit, retry_failed)
        # By key, as a policy that lacks a varied option is the same run at each of its values.
        places = list({key: i for i, key in enumerate(keys) if key not in settled}.values())
        missing = [cells[place].job for place in places]
        if missing:
            finished = (
                run_on_dask(missing, scheduler, time_limit)
                if scheduler
                else run_here(missing, jobs, time_limit)
            )
            advance = progress or (lambda done, total: None)
            advance(0, len(missing))
            with closing(finished):
                for done, run in enumerate(finished, start=1):
                    job, place = missing[run.position], places[run.position]
                    # Workers read from disk, so a run after an edit is not the one described.
                    if job.identity() != identities[place]:
                        raise InputError(
                            f"the code or data of {job.policy.name} changed during the sweep; "
                            "the runs before that are stored, so sweep again"
                        )
                    store.record(described[place], run.libraries, time_limit, run.outcome)
                    advance(done, len(missing))
        return len(missing), Study(store)


def report(
    folder: File,
    *,
    baseline: str | None = None,
    metrics: Sequence[str] = (),
    csv: File | None = None,
    latex: File | None = None,
    figures: File | None = None,
    html: File | None = None,
) -> Study:
    """Read a sweep's store, and write the outputs that are named."""
    with open_store(folder) as store:
        study = Study(store, baseline, metrics)

    def write(path: File, content: bytes) -> None:
        if Path(path).resolve() == Path(folder, FILE).resolve():
            raise InputError(f"{path}: that is the store, which would be lost; name another file")
        with write_whole(path) as file:
            file.write(content)

    if csv:
        write(csv, as_csv(study).encode())
    if latex:
        write(latex, as_latex(study).encode())
    if figures or html:
        from .canvas import UNDATED, as_bytes, house_style
        from .study_plots import drawings, texts_of

        pictures = []
        with house_style(texts_of(study)) as legible:
            for stem, caption, figure in drawings(study, legible):
                pictures.append((caption, as_bytes(figure, "svg") if html else b""))
                for kind in UNDATED if figures else ():
                    write(_made(Path(figures or "")) / f"{stem}.{kind}", as_bytes(figure, kind))
        if html:
            write(html, as_html(study, pictures).encode())
    return study


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    return folder
