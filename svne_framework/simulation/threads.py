"""Limits BLAS, the linear algebra under NumPy and SciPy, to one thread while svne works.

svne's matrices are small. Further threads gain nothing on them, and spin while they wait, which
costs CPU time and slows every other process on the machine.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..model.limits import ONE_THREAD

# OpenBLAS reads these once, as it loads, and obeys the first that is set.
OPENBLAS_VARIABLES = ("OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS")
OPENBLAS_VARIABLE = OPENBLAS_VARIABLES[0]


class _ThreadLimit:
    """The process's one limit. The first call to begin sets it, and the last to end lifts it."""

    def __init__(self) -> None:
        self.is_set_for_good = False
        self._lock = threading.Lock()
        self._calls_in_progress = 0
        self._libraries: list[Any] = []
        self._modules_at_last_search = 0
        self._callers_threads: dict[str, int] = {}
        self._callers_variable: str | None = None

    def begin_call(self) -> None:
        with self._lock:
            if self._calls_in_progress == 0:
                self._impose()
            self._calls_in_progress += 1

    def end_call(self) -> None:
        with self._lock:
            self._calls_in_progress -= 1
            if self._calls_in_progress == 0:
                self._lift()

    def _impose(self) -> None:
        self._callers_threads = {}
        for library in self._loaded_libraries():
            self._callers_threads[library.filepath] = library.num_threads
            _set_threads(library, 1)
        # SciPy and CVXOPT each bring an OpenBLAS of their own, which may load during the call.
        self._callers_variable = os.environ.get(OPENBLAS_VARIABLE)
        os.environ[OPENBLAS_VARIABLE] = "1"

    def _lift(self) -> None:
        if self._callers_variable is None:
            os.environ.pop(OPENBLAS_VARIABLE, None)
        else:
            os.environ[OPENBLAS_VARIABLE] = self._callers_variable
        for library in self._loaded_libraries():
            if library.filepath in self._callers_threads:
                _set_threads(library, self._callers_threads[library.filepath])
            elif library.internal_api == "openblas":
                _set_threads(library, _default_openblas_threads())

    def _loaded_libraries(self) -> list[Any]:
        """Return threadpoolctl's controller of each BLAS in the process."""
        # A search takes milliseconds, so it is repeated only after an import.
        if len(sys.modules) != self._modules_at_last_search:
            from threadpoolctl import ThreadpoolController

            self._modules_at_last_search = len(sys.modules)
            self._libraries = ThreadpoolController().select(user_api="blas").lib_controllers
        return self._libraries


_limit = _ThreadLimit()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread, in a `with` block or as the decorator `@one_blas_thread()`.

    Afterwards, also after an error, each BLAS has the threads that it had before. One that was
    first loaded inside the block gets those that it would have started with. Blocks may be nested,
    and may overlap in several threads. The limit holds for the whole process while it lasts.
    """
    if _limit.is_set_for_good:
        yield
        return
    _limit.begin_call()
    try:
        yield
    finally:
        _limit.end_call()


def limit_threads_for_good() -> None:
    """Give the whole process one BLAS thread, unless the user's environment asks for more.

    This is for the command line, and works only before NumPy loads. It needs no threadpoolctl,
    and leaves `one_blas_thread` nothing to do.
    """
    os.environ.update(ONE_THREAD | os.environ)
    _limit.is_set_for_good = True


def _set_threads(library: Any, threads: int) -> None:
    if library.num_threads == threads:
        return
    library.set_num_threads(threads)
    # Recent threadpoolctl ignores all other threads from now on, unless this one lets go.
    if hasattr(library, "clear_controlling_thread"):
        library.clear_controlling_thread()


def _default_openblas_threads() -> int:
    """Return the number of threads with which an OpenBLAS would start if it loaded now."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    for variable in OPENBLAS_VARIABLES:
        value = os.environ.get(variable, "").strip()
        if value.isdecimal() and int(value) > 0:
            return min(int(value), cores)
    return cores
