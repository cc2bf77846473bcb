"""Runs jobs in worker processes, since GLPK holds the GIL and can abort the interpreter.

These are plain subprocesses, as `ProcessPoolExecutor` cannot stop one job at its time limit, breaks
whole when one worker aborts, needs a `__main__` guard, and cannot start from a Dask worker.
"""

import gc
import os
import sys
import threading
import time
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


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Worker:
    """One process that runs jobs in turn. If it dies, the next job starts another."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._environment = dict(environment or {})
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def run(self, job: Job, time_limit: float | None = None) -> Outcome:
        """The job's result, or the error that stopped it, a crash or the time limit."""
        import pickle

        import cloudpickle  # sends a notebook's or a plugin file's classes by value

        try:
            message = cloudpickle.dumps(job)
        except Exception as error:
            return StrategyError(f"{job.policy.name} cannot be sent to a worker process: {error}")
        timer, late = None, threading.Event()
        process: Any = self._process or self._start()

        def stop() -> None:
            late.set()
            process.kill()

        try:
            pickle.dump(message, process.stdin)
            process.stdin.flush()
            pickle.load(process.stdout)  # it has loaded the job; start-up is not the run's time
            if time_limit is not None:
                timer = threading.Timer(time_limit, stop)
                timer.start()
            outcome: Outcome = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            code = self._stop(process)
            cause = f"aborted its worker process (exit code {code})"
            if late.is_set():
                cause = f"exceeded the time limit of {time_limit:g} s"
            outcome = StrategyError(f"{job.policy.name}, seed {job.seed}, {cause}")
        finally:
            if timer:
                timer.cancel()
                timer.join()
        if late.is_set():
            self._stop(process)
        return outcome

    def close(self) -> None:
        """End the process at once."""
        self._closed = True
        if process := self._process:
            self._stop(process)

    def _start(self) -> "subprocess.Popen[bytes]":
        import subprocess

        process = self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({os.getpid()})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=ONE_THREAD
            | os.environ
            | self._environment
            | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        if self._closed:
            process.kill()
        return process

    def _stop(self, process: Any) -> int:
        self._process = None
        process.kill()
        code: int = process.wait()
        for pipe in (process.stdin, process.stdout):
            with suppress(OSError):
                pipe.close()
        return code


def run_jobs(
    jobs: Sequence[Job], processes: int | None = None, time_limit: float | None = None
) -> Generator[tuple[int, Outcome]]:
    """Each job's position and outcome, as it finishes. `processes` defaults to all cores."""
    from concurrent.futures import ThreadPoolExecutor, as_completed
    from queue import SimpleQueue

    workers = [Worker() for _ in range(max(1, min(processes or available_cores(), len(jobs))))]
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(position: int) -> tuple[int, Outcome]:
        worker = idle.get()
        try:
            return position, worker.run(jobs[position], time_limit)
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(len(workers))
    try:
        for future in as_completed([pool.submit(run, position) for position in range(len(jobs))]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()


def serve(parent: int) -> None:
    """A worker's main loop. It unpickles only what its own parent sends."""
    import pickle
    import traceback

    gc.set_threshold(50_000)  # a workload is many objects and no cycles
    jobs, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a strategy's print must not land in the replies
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def reply(value: object) -> None:
        pickle.dump(value, replies)
        replies.flush()

    def die_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=die_with_parent, daemon=True).start()
    # Closing `replies` raises too, if the parent has gone.
    with suppress(EOFError, BrokenPipeError), replies:
        while True:
            message, job = pickle.load(jobs), None
            try:
                job = pickle.loads(message)
                reply(None)
                reply(job.run())
            except Exception as error:
                if job is None:
                    reply(None)
                known = isinstance(error, SvneError)
                outcome = error if known else StrategyError(f"{type(error).__name__}: {error}")
                outcome.add_note(f"In the worker process:\n{traceback.format_exc()}")
                reply(outcome)
            sys.stdout.flush()
