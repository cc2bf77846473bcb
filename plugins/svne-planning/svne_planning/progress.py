"""A line on standard error that says what is being worked on."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout

# Seconds between two lines: in a terminal, where each replaces the last, and in a log.
OFTEN, SELDOM = 0.2, 10.0


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """Yields what to tell. Meanwhile a strategy's `print` goes to standard error."""
    terminal, last = sys.stderr.isatty(), time.monotonic()
    clear = "\r\x1b[K" if terminal else ""

    def tell(text: str) -> None:
        nonlocal last
        if time.monotonic() - last >= (OFTEN if terminal else SELDOM):
            last = time.monotonic()
            print(clear + text, end="" if terminal else "\n", file=sys.stderr, flush=True)

    try:
        with redirect_stdout(sys.stderr):
            yield tell
    finally:
        print(clear, end="", file=sys.stderr)
