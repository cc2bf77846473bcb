"""Allows one sweep at a time in a folder. The lock is SQLite's, so it ends with its process."""

import os
import socket
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from svne_framework import InputError

LOCK_FILE = "last-sweep.sqlite"


@contextmanager
def only_sweep(folder: str | os.PathLike[str], experiment: str) -> Iterator[None]:
    """Hold a folder's lock for the length of the `with` block.

    Args:
        folder: The folder of the result store.
        experiment: The name that a second sweep is told when it is refused.

    Raises:
        InputError: If another sweep holds the lock, or the lock cannot be taken.
    """
    path = Path(folder, LOCK_FILE)
    holder = f"{experiment} (process {os.getpid()} on {socket.gethostname()})"
    with closing(sqlite3.connect(path, timeout=0.3, isolation_level=None)) as lock:
        try:
            lock.execute("BEGIN IMMEDIATE")
            lock.execute("CREATE TABLE IF NOT EXISTS sweep (who TEXT)")
            lock.execute("REPLACE INTO sweep (rowid, who) VALUES (1, ?)", (holder,))
            lock.execute("COMMIT")
            lock.execute("BEGIN IMMEDIATE")  # held to the end; others can still read who holds it
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise InputError(f"{path}: cannot lock it: {error}") from None
            other = _holder_of(lock)
            cause = f"a sweep of {other} is running there; wait for it, or name another --out"
            raise InputError(f"{folder}: {cause}") from None
        yield


def _holder_of(lock: sqlite3.Connection) -> str:
    """Name the sweep that holds the lock, which may not have written its name yet."""
    with suppress(sqlite3.Error):
        row = lock.execute("SELECT who FROM sweep").fetchone()
        if row is not None:
            return str(row[0])
    return "another experiment"
