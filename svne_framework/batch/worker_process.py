"""The program of a worker process, which `Worker` starts.

The parent sends pickled jobs on standard input. Each gets two replies on standard output: None
once the job is loaded, which starts its time limit, and then its result or its error.
"""

import gc
import os
import pickle
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import BinaryIO

from ..model.errors import StrategyError, SvneError

STDIN = 0
STDOUT = 1
STDERR = 2


def serve(parent: int) -> None:
    """Run jobs until the process with the id `parent` goes. Only what it sends is unpickled."""
    gc.set_threshold(50_000)  # a workload is many objects and no cycles
    jobs = os.fdopen(os.dup(STDIN), "rb")
    replies = os.fdopen(os.dup(STDOUT), "wb")
    # A strategy that prints or reads must not reach the pipes.
    os.dup2(STDERR, STDOUT)
    os.dup2(os.open(os.devnull, os.O_RDONLY), STDIN)

    if os.name == "posix":
        threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()
    # Closing `replies` raises too, if the parent has gone.
    with suppress(EOFError, BrokenPipeError), replies:
        while True:
            pickled_job = pickle.load(jobs)
            _run_and_reply(pickled_job, replies)
            sys.stdout.flush()


def _run_and_reply(pickled_job: bytes, replies: BinaryIO) -> None:
    job = None
    try:
        job = pickle.loads(pickled_job)
        _reply(None, replies)
        _reply(job.run(), replies)
    except Exception as error:
        if job is None:  # the parent still waits for the first reply
            _reply(None, replies)
        if isinstance(error, SvneError):
            outcome = error
        else:
            outcome = StrategyError(f"{type(error).__name__}: {error}")
        outcome.add_note(f"In the worker process:\n{traceback.format_exc()}")
        _reply(outcome, replies)


def _reply(value: object, replies: BinaryIO) -> None:
    pickle.dump(value, replies)
    replies.flush()


def _exit_with_parent(parent: int) -> None:
    """End this process once its parent has gone, even in the middle of a job."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
