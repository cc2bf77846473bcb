"""Runs jobs on this machine's cores, and defines what a run comes back as from any machine."""

import platform
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

from svne_framework import Result, SvneError
from svne_framework.batch import Job, run_jobs


class Finished(NamedTuple):
    """A run that has ended.

    Attributes:
        position: The job's position among those that were to run.
        outcome: The run's figures, or the text of its error.
        libraries: The versions of Python and of the numerical libraries that it ran on.
    """

    position: int
    outcome: dict[str, Any] | str
    libraries: dict[str, str]


@cache
def _library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in ("numpy", "scipy", "networkx", "cvxopt"):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def finished(position: int, outcome: Result | SvneError) -> Finished:
    """Record an outcome with this machine's libraries. Call it on the machine that ran the job."""
    if isinstance(outcome, SvneError):
        return Finished(position, str(outcome), _library_versions())
    return Finished(position, outcome.to_dict(timing=True), _library_versions())


def run_here(
    jobs: Sequence[Job], processes: int | None, time_limit: float | None
) -> Generator[Finished]:
    """Run jobs in worker processes, even a single one, so that a crash or a hang ends one run only.

    Args:
        jobs: What to run.
        processes: The most processes to use. By default there is one for each core.
        time_limit: The seconds after which a run is stopped.

    Yields:
        Each run as it finishes.
    """
    with closing(run_jobs(jobs, processes, time_limit)) as outcomes:
        for position, outcome in outcomes:
            yield finished(position, outcome)
