"""A run that pauses whenever its node embedder is asked for hosts.

A recovery such as `blind` asks in the middle of its own work, where a plain loop cannot return to
the agent. So the run has a thread of its own. Only one of the two threads works at any time.
"""

import io
import threading
import weakref
from collections.abc import Sequence
from queue import SimpleQueue
from typing import NamedTuple

from svne_framework import Rejection, Request, Result, View, Workload, one_blas_thread
from svne_framework.batch import Policy, Run

from ..agent import REFUSED


class Question(NamedTuple):
    """A request that waits for the agent's hosts."""

    request: Request
    view: View


class _Abandoned(BaseException):
    """Ends the thread of an unfinished run. It is no Exception, so that no strategy catches it."""


class _RunThread(threading.Thread):
    """Plays a run. It says a question, the result or an error, and hears the answers."""

    def __init__(self, run: Run) -> None:
        super().__init__(name="svne episode", daemon=True)
        self._simulation = run
        self.said: SimpleQueue[Question | Result | BaseException] = SimpleQueue()
        self.heard: SimpleQueue[Sequence[int] | BaseException] = SimpleQueue()
        self.accepted = 0

    def run(self) -> None:
        try:
            while self._simulation.next_request():
                step = self._simulation.decide()
                if step.rejection is None:
                    self.accepted += 1
            self.said.put(self._simulation.result())
        except BaseException as error:
            self.said.put(error)


def ask_agent(request: Request, view: View) -> Sequence[int]:
    """Pass a request on from the run's thread, and wait for its hosts.

    Raises:
        Rejection: If the agent refuses it.
    """
    thread = threading.current_thread()
    assert isinstance(thread, _RunThread)
    thread.said.put(Question(request, view))
    answer = thread.heard.get()
    if isinstance(answer, BaseException):
        raise answer
    return answer


class Episode:
    """One run, played up to its first question.

    Args:
        workload: What to run.
        policy: The strategies, with `Outside` as the node embedder.
        seed: The run's seed.
        keeps_trace: Whether to keep the run's trace in `trace`.

    Attributes:
        run: The run, for its profit and its view.
        trace: The trace so far, or None.
        question: What the run waits for, or None once it is over.
        result: The run's figures, once it is over.

    Raises:
        SvneError: If a strategy fails, here or in `answer`.
    """

    def __init__(self, workload: Workload, policy: Policy, seed: int, keeps_trace: bool) -> None:
        self.trace = io.BytesIO() if keeps_trace else None
        self.run = Run(workload, policy, seed, self.trace)
        self.question: Question | None = None
        self.result: Result | None = None
        self._thread = _RunThread(self.run)
        # The thread also ends if the environment is dropped without being closed.
        self._abandon = weakref.finalize(self, self._thread.heard.put, _Abandoned())
        with one_blas_thread():
            self._thread.start()
            self._wait()

    @property
    def accepted(self) -> int:
        """How many requests have been accepted so far."""
        return self._thread.accepted

    def answer(self, hosts: Sequence[int] | None) -> None:
        """Give the waiting request its hosts, or refuse it with None, and play on."""
        with one_blas_thread():
            self._thread.heard.put(Rejection(REFUSED) if hosts is None else hosts)
            self._wait()

    def close(self) -> None:
        """End the run where it is."""
        self._abandon()
        self._thread.join()

    def _wait(self) -> None:
        self.question = None
        message = self._thread.said.get()
        if isinstance(message, BaseException):
            raise message
        if isinstance(message, Question):
            self.question = message
        else:
            self.result = message
