"""Shows a progress bar on standard error, where that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show a progress bar for the length of a `with` block.

    Meanwhile a strategy's `print` goes to standard error, so that it cannot spoil the results.

    Args:
        label: What is counted, such as `Requests`.

    Yields:
        A function to call with the number done and the total.
    """
    if not sys.stderr.isatty():
        with redirect_stdout(sys.stderr):
            yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn(label, markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    bar = progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        speed_estimate_period=900,
    )
    task = bar.add_task(label, total=None)

    def advance(done: int, total: int) -> None:
        bar.start()  # not sooner, so that notes on the input print above it
        bar.update(task, completed=done, total=total)

    with redirect_stdout(sys.stderr):
        try:
            yield advance
        finally:
            bar.stop()
