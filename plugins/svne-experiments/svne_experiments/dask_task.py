"""What a Dask worker does with a run: check its own code, add what it lacks, and start the run."""

import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple, cast

from svne_framework import InputError, SvneError
from svne_framework.batch import Job, Worker

from .backends import Finished, finished

# By sweep, the processes that run its jobs on this Dask worker, or None once it has been stopped.
_processes: dict[str, list[Worker] | None] = {}


class UnfitWorkerError(InputError):
    """A Dask worker would run other code or data than the client's."""


class PackedJob:
    """A job that stays pickled until the run's own process, which alone imports the user's code.

    Args:
        job: The job to send.

    Raises:
        InputError: If the job cannot be pickled.
    """

    def __init__(self, job: Job) -> None:
        try:
            self.pickled_job = job.pickled()
        except SvneError as error:
            raise InputError(str(error)) from None
        self.policy_name = job.policy.name
        self.seed = job.seed
        self.identity = job.identity()

    def lacking_files(self) -> dict[str, bytes]:
        """Find the user's Python files that this machine lacks, by relative path.

        Call it in the Dask worker's own process, which remembers the digests of large files.

        Raises:
            UnfitWorkerError: If this machine's installed code or its data differ.
        """
        try:
            return self.identity.lacking()
        except InputError as error:
            raise UnfitWorkerError(f"a Dask worker lacks code or data: {error}") from None


def _unpack(pickled_job: bytes, module_folder: str) -> Job:
    """Unpickle a job, which comes from the user's own client, as all Dask tasks do."""
    sys.path.insert(0, module_folder)  # first, so that no older copy of a module wins
    try:
        return cast(Job, pickle.loads(pickled_job))
    except ImportError as error:
        raise UnfitWorkerError(f"a Dask worker lacks a library: {error}") from None


class _NamedPolicy(NamedTuple):
    """A policy of which only the name is known."""

    name: str


class _JobStandIn:
    """A stand-in for a packed job, which turns into that job where it is unpickled.

    `Worker.run` only pickles a job, and names its policy and seed in errors.
    """

    def __init__(self, packed: PackedJob, module_folder: str) -> None:
        self.policy = _NamedPolicy(packed.policy_name)
        self.seed = packed.seed
        self._pickled_job = packed.pickled_job
        self._module_folder = module_folder

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self._pickled_job, self._module_folder)


def run_task(sweep_id: str, position: int, packed: PackedJob, time_limit: float | None) -> Finished:
    """Run a job on this Dask worker, in a process of its own.

    Args:
        sweep_id: The name by which `stop_sweep` finds the run.
        position: The job's position among those of the sweep.
        packed: The job.
        time_limit: The seconds after which the run is stopped.

    Returns:
        The run's figures, or the text of its error.

    Raises:
        UnfitWorkerError: If this machine's code or data are not the client's.
    """
    with tempfile.TemporaryDirectory(prefix="svne-") as module_folder, Worker() as process:
        processes = _processes.setdefault(sweep_id, [])
        if processes is None:
            return Finished(position, "cancelled", {})
        processes.append(process)
        added_files = packed.lacking_files()
        for name, code in added_files.items():
            path = Path(module_folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(code)
        outcome = process.run(cast(Job, _JobStandIn(packed, module_folder)), time_limit)
        processes.remove(process)
    if isinstance(outcome, UnfitWorkerError):
        raise outcome
    if packed.lacking_files() != added_files:
        raise UnfitWorkerError(f"a Dask worker's code of {packed.policy_name} changed during a run")
    return finished(position, outcome)


def stop_sweep(sweep_id: str) -> None:
    """End a sweep's runs on this Dask worker, and let no further one begin."""
    processes = _processes.get(sweep_id) or []
    _processes[sweep_id] = None
    for process in list(processes):  # a copy, as each task removes its process when it ends
        process.close()
