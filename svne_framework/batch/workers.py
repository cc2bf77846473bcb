"""Runs jobs in worker processes, since GLPK holds the GIL and can abort the interpreter.

These are plain subprocesses, as `ProcessPoolExecutor` cannot stop one job at its time limit, breaks
whole when one worker aborts, needs a `__main__` guard, and cannot start from a Dask worker.
`worker_process` is the other end of the pipes. Imports inside functions spare a single run's start.
"""

import os
import sys
import threading
from collections.abc import Generator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

from ..model.errors import StrategyError, SvneError
from ..model.limits import ONE_THREAD
from ..simulation.result import Result
from .jobs import Job

if TYPE_CHECKING:
    import subprocess

Outcome = Result | SvneError
"""A job's result, or the error that stopped it."""


def available_cores() -> int:
    """Count the cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Worker:
    """One process that runs jobs in turn. If it dies, the next job starts another.

    Use it in a `with` statement, or call `close` at the end.

    Args:
        environment: Environment variables for the process, beside those of this one.
    """

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._environment = dict(environment or {})
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def run(self, job: Job, time_limit: float | None = None) -> Outcome:
        """Run a job in the worker's process, and wait for it.

        Args:
            job: What to run.
            time_limit: The seconds after which the run is stopped. Start-up does not count.

        Returns:
            The result, or else the error, which is returned and not raised. A crash and an
            exceeded time limit are each a `StrategyError`.
        """
        import pickle

        from .shipping import dumps

        try:
            # A plugin may pass an object that only becomes a job when it is unpickled.
            pickled_job = job.pickled() if isinstance(job, Job) else dumps(job)
        except SvneError as error:
            return error

        process: Any = self._process or self._start()
        timer = None
        timed_out = threading.Event()

        def kill_for_time() -> None:
            timed_out.set()
            process.kill()

        try:
            pickle.dump(pickled_job, process.stdin)
            process.stdin.flush()
            pickle.load(process.stdout)  # the first reply says that the job is loaded
            if time_limit is not None:
                timer = threading.Timer(time_limit, kill_for_time)
                timer.start()
            outcome: Outcome = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            exit_code = self._stop(process)
            if timed_out.is_set():
                cause = f"exceeded the time limit of {time_limit:g} s"
            else:
                cause = f"aborted its worker process (exit code {exit_code})"
            outcome = StrategyError(f"{job.policy.name}, seed {job.seed}, {cause}")
        finally:
            if timer is not None:
                timer.cancel()
                timer.join()
        if timed_out.is_set():
            # The timer may have killed the process just after its reply.
            self._stop(process)
        return outcome

    def close(self) -> None:
        """End the process at once, even in the middle of a job. Any thread may call this."""
        self._closed = True
        process = self._process
        if process is not None:
            self._stop(process)

    def _start(self) -> "subprocess.Popen[bytes]":
        import subprocess

        program = f"from {__package__}.worker_process import serve; serve({os.getpid()})"
        environment = ONE_THREAD | os.environ | self._environment
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self._process = process
        if self._closed:  # another thread closed the worker while the process started
            process.kill()
        return process

    def _stop(self, process: Any) -> int:
        """Kill the process, and return its exit code."""
        self._process = None
        process.kill()
        exit_code: int = process.wait()
        for pipe in (process.stdin, process.stdout):
            with suppress(OSError):
                pipe.close()
        return exit_code


def run_jobs(
    jobs: Sequence[Job], processes: int | None = None, time_limit: float | None = None
) -> Generator[tuple[int, Outcome]]:
    """Run jobs side by side in worker processes. Closing the generator ends the processes.

    Args:
        jobs: What to run.
        processes: The most processes to use. By default there is one for each core.
        time_limit: The seconds after which a run is stopped.

    Yields:
        As each job finishes, its position in `jobs`, and its result or the error that stopped it.
    """
    from concurrent.futures import ThreadPoolExecutor, as_completed
    from queue import SimpleQueue

    worker_count = max(1, min(processes or available_cores(), len(jobs)))
    workers = [Worker() for _ in range(worker_count)]
    idle_workers: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle_workers.put(worker)

    def run_on_idle_worker(position: int) -> tuple[int, Outcome]:
        worker = idle_workers.get()
        try:
            return position, worker.run(jobs[position], time_limit)
        finally:
            idle_workers.put(worker)

    # Each thread only waits for the process that runs its job.
    threads = ThreadPoolExecutor(worker_count)
    try:
        positions = range(len(jobs))
        futures = [threads.submit(run_on_idle_worker, position) for position in positions]
        for future in as_completed(futures):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
