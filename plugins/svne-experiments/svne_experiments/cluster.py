"""Runs jobs on a Dask cluster. A task carries its input and the user's code: no disk is shared."""

import logging
import uuid
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.util import find_spec
from itertools import islice
from typing import Any

from svne_framework import InputError, SvneError
from svne_framework.batch import Job
from svne_framework.reports import report_notes

from .backends import Finished
from .dask_task import PackedJob, UnfitWorkerError, run_task, stop_sweep

# The time between looks at the cluster, for workers that have come or gone.
POLL_SECONDS = 2


def run_on_dask(jobs: Sequence[Job], address: str, time_limit: float | None) -> Generator[Finished]:
    """Run jobs on Dask workers. However this ends, it leaves nothing waiting or running there.

    Args:
        jobs: What to run.
        address: The address of the Dask scheduler.
        time_limit: The seconds after which a run is stopped.

    Yields:
        Each run as it finishes.

    Raises:
        InputError: If Dask is not installed, the scheduler cannot be reached, or a worker's code
            or data are not this machine's.
        SvneError: If the cluster fails.
    """
    dask = _import_dask()
    try:
        client = dask.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler {address}: cannot reach it: {error}") from None
    logging.getLogger("distributed.client").addFilter(_is_worth_logging)

    with client, client.as_current():
        sweep = _ClusterSweep(dask, client, address)
        try:
            yield from sweep.run(jobs, time_limit)
        except SvneError:
            raise
        except Exception as error:
            cause = f"the Dask cluster failed; finished runs are stored: {_cause_of(error)}"
            raise SvneError(cause) from error
        finally:
            with suppress(Exception):
                sweep.cancel()


class _ClusterSweep:
    """The tasks of one sweep on a cluster whose workers may come and go."""

    def __init__(self, dask: Any, client: Any, address: str) -> None:
        self._dask = dask
        self._client = client
        self._address = address
        self._id = uuid.uuid4().hex
        # By the future of each task that is on the cluster, the position of its job.
        self._submitted: dict[Any, int] = {}
        self._threads_by_worker: dict[str, int] = {}
        self._had_no_workers = False

    def run(self, jobs: Sequence[Job], time_limit: float | None) -> Iterator[Finished]:
        """Keep the workers busy, and yield each run as it finishes."""
        waiting = enumerate(jobs)
        while True:
            threads = self._look_at_workers()
            # Stay only a few tasks ahead, so that large inputs do not pile up at the scheduler.
            room = max(2 * threads + 2 - len(self._submitted), 0)
            for position, job in islice(waiting, room):
                arguments = (self._id, position, PackedJob(job), time_limit)
                future = self._client.submit(run_task, *arguments, pure=False)
                self._submitted[future] = position
            if not self._submitted:
                return
            yield from self._collect_finished()

    def cancel(self) -> None:
        """Take the unfinished tasks off the cluster."""
        if self._submitted and self._client.status == "running":
            self._client.cancel(list(self._submitted))
            # Dask drops a cancelled task that waits, but lets one that has started run to its end.
            self._client.run(stop_sweep, self._id, on_error="ignore")

    def _look_at_workers(self) -> int:
        """Check the workers that have joined, say so if none is left, and count their threads."""
        known_workers = self._threads_by_worker
        self._threads_by_worker = self._client.nthreads()
        new_workers = [worker for worker in self._threads_by_worker if worker not in known_workers]
        if new_workers:
            self._require_svne(new_workers)

        threads = sum(self._threads_by_worker.values())
        if threads == 0 and not self._had_no_workers:
            cause = f"has no workers; waiting for one (dask worker {self._address}) or Ctrl-C"
            report_notes([f"the scheduler at {self._address} {cause}"])
        self._had_no_workers = threads == 0
        return threads

    def _require_svne(self, workers: list[str]) -> None:
        # A worker that cannot unpickle a task dies of it, and says why in its own log alone.
        specs = self._client.run(find_spec, __package__, workers=workers, on_error="ignore")
        lacking = sorted(worker for worker, spec in specs.items() if spec is None)
        if lacking:
            addresses = ", ".join(lacking)
            raise UnfitWorkerError(f"install svne-experiments on the Dask workers at {addresses}")

    def _collect_finished(self) -> Iterator[Finished]:
        with suppress(TimeoutError):
            self._dask.wait(list(self._submitted), POLL_SECONDS, "FIRST_COMPLETED")
        done = [future for future in self._submitted if future.done()]
        for future in done:
            position = self._submitted.pop(future)
            try:
                yield future.result()
            except self._dask.KilledWorker:
                yield Finished(position, "every Dask worker that took this run died", {})


def _import_dask() -> Any:
    try:
        import distributed
    except ImportError:
        hint = 'in a checkout of svne, run: pip install "./plugins/svne-experiments[dask]"'
        raise InputError(f"--scheduler needs Dask; {hint}") from None
    return distributed


def _cause_of(error: Exception) -> str:
    if isinstance(error, CancelledError):
        return "the scheduler went away, or cancelled the runs"
    one_line = " ".join(str(error).split())
    return one_line or type(error).__name__


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Filter out the empty error that closing a client logs once it has lost its scheduler."""
    import asyncio  # slow to load, and only Dask needs it

    if not record.exc_info:
        return True
    _, error, _ = record.exc_info
    return type(error) not in (CancelledError, asyncio.CancelledError)
