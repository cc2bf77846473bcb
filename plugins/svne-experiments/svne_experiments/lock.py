"""One sweep at a time in a folder. The lock is SQLite's, so it ends with its process."""

import os
import socket
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from svne_framework import InputError

FILE = "last-sweep.sqlite"


@contextmanager
def only_sweep(folder: str | os.PathLike[str], experiment: str) -> Iterator[None]:
    """Refuse at once, naming the other, if a sweep into this folder is running."""
    who = f"{experiment} (process {os.getpid()} on {socket.gethostname()})"
    with closing(sqlite3.connect(Path(folder, FILE), timeout=0.3, isolation_level=None)) as lock:
        try:
            lock.execute("BEGIN IMMEDIATE")
            lock.execute("CREATE TABLE IF NOT EXISTS sweep (who TEXT)")
            lock.execute("REPLACE INTO sweep (rowid, who) VALUES (1, ?)", (who,))
            lock.execute("COMMIT")
            lock.execute("BEGIN IMMEDIATE")  # held to the end; others can still read who holds it
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise InputError(f"{Path(folder, FILE)}: cannot lock it: {error}") from None
            other = "another experiment"
            with suppress(sqlite3.Error, TypeError):
                (other,) = lock.execute("SELECT who FROM sweep").fetchone()
            cause = f"a sweep of {other} is running there; wait for it, or name another --out"
            raise InputError(f"{folder}: {cause}") from None
        yield
