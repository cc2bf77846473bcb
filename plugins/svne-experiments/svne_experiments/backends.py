"""Runs on this machine's cores, and what any run comes back as."""

import platform
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

from svne_framework import Result, SvneError
from svne_framework.batch import Job, run_jobs


class Finished(NamedTuple):
    """A job's position, its figures or the text of its error, and what it ran on."""

    position: int
    outcome: dict[str, Any] | str
    libraries: dict[str, str]


@cache
def _libraries() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in ("numpy", "scipy", "networkx", "cvxopt"):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def finished(position: int, outcome: Result | SvneError) -> Finished:
    """In the process that ran it, whose libraries it names."""
    plain = str(outcome) if isinstance(outcome, SvneError) else outcome.to_dict(timing=True)
    return Finished(position, plain, _libraries())


def run_here(
    jobs: Sequence[Job], processes: int | None, time_limit: float | None
) -> Generator[Finished]:
    """Always in worker processes, even one, so that a crash or a hang takes only its run."""
    with closing(run_jobs(jobs, processes, time_limit)) as outcomes:
        for position, outcome in outcomes:
            yield finished(position, outcome)
