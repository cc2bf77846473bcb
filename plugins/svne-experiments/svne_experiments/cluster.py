"""Runs on Dask workers. Each task carries its input and the user's modules: no disk is shared."""

import logging
import pickle
import sys
import tempfile
import uuid
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any, cast

from svne_framework import InputError, SvneError
from svne_framework.batch import Job, Worker
from svne_framework.reports import report_notes

from .backends import Finished, finished

# Seconds between looks at the cluster, for workers that have come or gone.
POLL = 2

# On a Dask worker, by sweep: the processes of its runs, or None once it has been stopped.
_running: dict[str, list[Worker] | None] = {}


class UnfitWorkerError(InputError):
    """A worker would run other code or data than the client's."""


def run_on_dask(jobs: Sequence[Job], address: str, time_limit: float | None) -> Generator[Finished]:
    """However it ends, it leaves nothing waiting or running on the cluster."""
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
    logging.getLogger("distributed.client").addFilter(_is_news)
    sweep, waiting, deserted = uuid.uuid4().hex, iter(enumerate(jobs)), False
    positions: dict[Any, int] = {}
    workers: dict[str, int] = {}
    with client, client.as_current():
        try:
            while True:
                known, workers = workers, client.nthreads()
                if new := [worker for worker in workers if worker not in known]:
                    _require_svne(client, new)
                threads = sum(workers.values())
                if not threads and not deserted:
                    cause = f"has no workers; waiting for one (dask worker {address}) or Ctrl-C"
                    report_notes([f"the scheduler at {address} {cause}"])
                deserted = not threads
                # A few ahead of the workers, so that large inputs do not pile up at the scheduler.
                for position, job in islice(waiting, max(2 * threads + 2 - len(positions), 0)):
                    task = sweep, position, Parcel(job), time_limit
                    positions[client.submit(_run_task, *task, pure=False)] = position
                if not positions:
                    return
                with suppress(TimeoutError):
                    dask.wait(list(positions), POLL, "FIRST_COMPLETED")
                for future in [future for future in positions if future.done()]:
                    position = positions.pop(future)
                    try:
                        yield future.result()
                    except dask.KilledWorker:
                        yield Finished(position, "every Dask worker that took this run died", {})
        except SvneError:
            raise
        except Exception as error:
            cause = f"the Dask cluster failed; finished runs are stored: {_in_words(error)}"
            raise SvneError(cause) from error
        finally:
            # Dask drops a cancelled task that waits, but lets one that has started run to its end.
            with suppress(Exception):
                if positions and client.status == "running":
                    client.cancel(list(positions))
                    client.run(_stop, sweep, on_error="ignore")


def _require_svne(client: Any, workers: list[str]) -> None:
    """A worker that cannot unpickle a task dies of it, and says why in its own log alone."""
    found = client.run(find_spec, __package__, workers=workers, on_error="ignore")
    if bare := sorted(address for address, spec in found.items() if spec is None):
        raise UnfitWorkerError(f"install svne-experiments on the Dask workers at {', '.join(bare)}")


def _in_words(error: Exception) -> str:
    if isinstance(error, CancelledError):
        return "the scheduler went away, or cancelled the runs"
    return " ".join(str(error).split()) or type(error).__name__


def _is_news(record: logging.LogRecord) -> bool:
    """Closing a client that has lost its scheduler logs an empty error, with a traceback."""
    return not (record.exc_info and type(record.exc_info[1]).__name__ == "CancelledError")


class Parcel:
    """A job, sealed until it reaches the run's own process, which alone imports the user's code."""

    def __init__(self, job: Job) -> None:
        import cloudpickle

        try:
            self.message = cloudpickle.dumps(job)
        except Exception as error:
            raise InputError(f"{job.policy.name} cannot be sent to a worker: {error}") from None
        self.name, self.seed = job.policy.name, job.seed
        self.identity = job.identity()

    def lacking(self) -> dict[str, bytes]:
        """Asked in the Dask worker's own process, which remembers the digests of large files."""
        try:
            return self.identity.lacking()
        except InputError as error:
            raise UnfitWorkerError(f"a Dask worker lacks code or data: {error}") from None

    def open(self, folder: str) -> Job:
        """`message` comes from the user's own client, as all Dask tasks do."""
        sys.path.insert(0, folder)  # first, so that no older copy wins
        try:
            return cast(Job, pickle.loads(self.message))
        except ImportError as error:
            raise UnfitWorkerError(f"a Dask worker lacks a library: {error}") from None


class Sealed:
    """Stands in for a job with `Worker`, and becomes that job where it is unpickled."""

    def __init__(self, parcel: Parcel, folder: str) -> None:
        self.policy, self.seed, self._folder = parcel, parcel.seed, folder

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel.open, (self.policy, self._folder)


def _run_task(sweep: str, position: int, parcel: Parcel, time_limit: float | None) -> Finished:
    with tempfile.TemporaryDirectory(prefix="svne-") as folder, Worker() as worker:
        if (running := _running.setdefault(sweep, [])) is None:
            return Finished(position, "cancelled", {})
        running.append(worker)
        for name, code in (added := parcel.lacking()).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(code)
        outcome = worker.run(cast(Job, Sealed(parcel, folder)), time_limit)
        running.remove(worker)
    if isinstance(outcome, UnfitWorkerError):
        raise outcome
    if parcel.lacking() != added:
        raise UnfitWorkerError(f"a Dask worker's code of {parcel.name} changed during a run")
    return finished(position, outcome)


def _stop(sweep: str) -> None:
    running, _running[sweep] = _running.get(sweep), None
    for worker in list(running or ()):
        worker.close()
