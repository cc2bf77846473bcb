"""The result store: one SQLite file, in which each run is committed as it ends."""

import hashlib
import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from svne_framework import InputError

FILE, VERSION = "results.sqlite", 1
APPLICATION = int.from_bytes(b"svne")
SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS runs (
    key TEXT PRIMARY KEY,  -- a digest of `settings`
    settings TEXT NOT NULL, libraries TEXT NOT NULL, time_limit REAL, result TEXT, error TEXT
);
CREATE TABLE IF NOT EXISTS grid (
    position INTEGER PRIMARY KEY, key TEXT NOT NULL,
    policy TEXT NOT NULL, seed INTEGER NOT NULL, point TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS experiment (name TEXT NOT NULL, document TEXT NOT NULL);
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""


class Row(NamedTuple):
    """A cell of the grid. With neither `result` nor `error`, it has not run yet."""

    key: str
    policy: str
    seed: int
    point: dict[str, Any]
    settings: dict[str, Any] | None
    libraries: dict[str, str] | None
    result: dict[str, Any] | None
    error: str | None


def key_of(settings: dict[str, Any]) -> str:
    """The identity of a run with this description."""
    return hashlib.sha256(json.dumps(settings, sort_keys=True, default=str).encode()).hexdigest()


class Store:
    """`runs` only grows. `grid` and `experiment` say which of them the last sweep asked for."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def set_grid(
        self,
        name: str,
        document: dict[str, Any],
        cells: Iterable[tuple[str, str, int, dict[str, Any]]],
    ) -> None:
        """Replace the grid by these (key, policy, seed, point) cells."""
        with self._db:
            self._db.execute("DELETE FROM grid")
            self._db.execute("DELETE FROM experiment")
            self._db.execute("INSERT INTO experiment VALUES (?, ?)", (name, json.dumps(document)))
            rows = ((*cell[:3], json.dumps(cell[3])) for cell in cells)
            self._db.executemany("INSERT INTO grid VALUES (NULL, ?, ?, ?, ?)", rows)

    def settled(self, time_limit: float | None, retry_failed: bool) -> set[str]:
        """The runs not to repeat. A failure stands unless the time limit has changed."""
        query = "SELECT key FROM runs WHERE error IS NULL OR (NOT ? AND time_limit IS ?)"
        return {key for (key,) in self._db.execute(query, (retry_failed, time_limit))}

    def record(
        self,
        settings: dict[str, Any],
        libraries: dict[str, str],
        time_limit: float | None,
        outcome: dict[str, Any] | str,
    ) -> None:
        """Commit a run's figures, or the text of its error."""
        result, error = (None, outcome) if isinstance(outcome, str) else (json.dumps(outcome), None)
        row = (
            key_of(settings),
            json.dumps(settings, default=str),
            json.dumps(libraries),
            time_limit,
            result,
            error,
        )
        with self._db:
            self._db.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?)", row)

    def experiment(self) -> tuple[str, dict[str, Any]]:
        """The last sweep's file name and content."""
        name, document = self._db.execute("SELECT * FROM experiment").fetchone() or ("", "{}")
        return name, json.loads(document)

    def rows(self) -> list[Row]:
        """The grid, in order."""
        query = """SELECT key, policy, seed, point, settings, libraries, result, error
                   FROM grid LEFT JOIN runs USING (key) ORDER BY position"""
        return [
            Row._make((*row[:3], *(text and json.loads(text) for text in row[3:7]), row[7]))
            for row in self._db.execute(query)
        ]

    def others(self) -> int:
        """How many stored runs belong to earlier grids or settings only."""
        query = "SELECT count(*) FROM runs WHERE key NOT IN (SELECT key FROM grid)"
        return int(self._db.execute(query).fetchone()[0])


@contextmanager
def open_store(folder: str | os.PathLike[str], create: bool = False) -> Iterator[Store]:
    """The store in a folder. A fault of the file or the disk becomes an InputError."""
    path = Path(folder, FILE)
    if not create and not path.is_file():
        raise InputError(f"{folder}: it has no {FILE}; run `svne sweep EXPERIMENT --out {folder}`")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            if create and not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                connection.executescript(SCHEMA)
            if connection.execute("PRAGMA application_id").fetchone() != (APPLICATION,):
                raise InputError(f"{path}: this is not a result store of svne")
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version != VERSION:
                raise InputError(f"{path}: this release reads version {VERSION}, not {version}")
            yield Store(connection)
    except (sqlite3.Error, json.JSONDecodeError) as error:
        raise InputError(f"{path}: cannot use the store: {error}") from None
