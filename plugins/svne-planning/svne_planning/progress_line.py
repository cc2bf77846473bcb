"""A line on standard error that says what is being worked on."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout

# The seconds between two lines: in a terminal, where each replaces the last, and in a log.
TERMINAL_INTERVAL = 0.25
LOG_INTERVAL = 1.5
ERASE_LINE = "\r\x1b[K"


class _Ticker(threading.Thread):
    """Prints the latest `text` with the time so far, also while one long LP says nothing new."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.text = ""
        self.finished = threading.Event()
        self._stream = sys.stderr

    def tell(self, text: str) -> None:
        self.text = text

    def run(self) -> None:
        in_terminal = self._stream.isatty()
        start = time.monotonic()
        while not self.finished.wait(TERMINAL_INTERVAL if in_terminal else LOG_INTERVAL):
            line = f"[{time.monotonic() - start:.0f} s] {self.text}"
            if in_terminal:
                # A line that wraps cannot be erased.
                self._write(ERASE_LINE + line[: shutil.get_terminal_size().columns - 1])
            else:
                self._write(line + "\n")
        if in_terminal:
            self._write(ERASE_LINE)

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """Yield a function that takes what is being worked on.

    Meanwhile a strategy's `print` goes to standard error, so that it cannot spoil the JSON.
    """
    ticker = _Ticker()
    ticker.start()
    try:
        with redirect_stdout(sys.stderr):
            yield ticker.tell
    finally:
        ticker.finished.set()
        ticker.join()
