"""Where the runs happen: on this machine's cores, or on Dask workers."""

import pickle
import platform
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import cache
from importlib import metadata
from itertools import islice
from typing import Any, NamedTuple

from svne_framework import InputError, Result, SvneError
from svne_framework.batch import Job, Worker, run_jobs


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


def _finished(position: int, outcome: Result | SvneError) -> Finished:
    plain = str(outcome) if isinstance(outcome, SvneError) else outcome.to_dict(timing=True)
    return Finished(position, plain, _libraries())


def run_here(
    jobs: Sequence[Job], processes: int | None, time_limit: float | None
) -> Generator[Finished]:
    """Always in worker processes, even one, so that a crash or a hang takes only its run."""
    with closing(run_jobs(jobs, processes, time_limit)) as outcomes:
        for position, outcome in outcomes:
            yield _finished(position, outcome)


def run_on_dask(jobs: Sequence[Job], address: str, time_limit: float | None) -> Generator[Finished]:
    """Each task carries its input and returns its figures, so workers need no shared disk."""
    import cloudpickle

    try:
        import distributed
    except ImportError:
        hint = 'in a checkout of svne, run: pip install "./plugins/svne-experiments[dask]"'
        raise InputError(f"--scheduler needs Dask; {hint}") from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler {address}: cannot reach it: {error}") from None
    with client:
        waiting, running = iter(enumerate(jobs)), dask.as_completed(loop=client.loop)
        positions: dict[object, int] = {}

        def top_up() -> None:
            # A few ahead of the workers, so that large inputs do not pile up at the scheduler.
            ahead = 2 * sum(client.nthreads().values()) + 2 - len(positions)
            for position, job in islice(waiting, max(ahead, 0)):
                task = position, cloudpickle.dumps(job), job.describe()["code"], time_limit
                future = client.submit(_run_task, *task, pure=False)
                positions[future] = position
                running.add(future)

        try:
            top_up()
            for future in running:
                position = positions.pop(future)
                try:
                    yield future.result()
                except dask.KilledWorker:
                    yield Finished(position, "every Dask worker that took this run died", {})
                top_up()
        except SvneError:
            raise
        except Exception as error:
            raise SvneError(
                f"the Dask cluster failed; finished runs are stored: {error!r}"
            ) from error


def _run_task(
    position: int, message: bytes, code: dict[str, str], time_limit: float | None
) -> Finished:
    """Runs on a Dask worker. `message` comes from the user's own client, as all Dask tasks do."""
    try:
        job = pickle.loads(message)
    except ImportError as error:
        raise InputError(f"a Dask worker lacks a plugin: {error}") from None
    if others := [name for name, digest in job.describe()["code"].items() if code[name] != digest]:
        raise InputError(f"a Dask worker has another version of {', '.join(others)}")
    with Worker() as worker:
        return _finished(position, worker.run(job, time_limit))
