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

FILE = "results.sqlite"
VERSION = 1
# SQLite keeps this number in the file's header, which tells a store from other databases.
APPLICATION_ID = int.from_bytes(b"svne")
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
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""


class GridCell(NamedTuple):
    """A run that a sweep asks for. The attributes are the first four of a `Row`."""

    key: str
    policy: str
    seed: int
    point: dict[str, Any]


class Row(NamedTuple):
    """A cell of the grid, with its run. Until the run is stored, the last four attributes are None.

    Attributes:
        key: The digest of the run's settings.
        policy: The policy's name.
        seed: The seed.
        point: The value of each varied key.
        settings: All that the result depends on, as `Job.describe` gives it.
        libraries: The versions of Python and of the numerical libraries that it ran on.
        result: The run's figures; None if it failed.
        error: The text of its error; None if it succeeded.
    """

    key: str
    policy: str
    seed: int
    point: dict[str, Any]
    settings: dict[str, Any] | None
    libraries: dict[str, str] | None
    result: dict[str, Any] | None
    error: str | None


def key_of(settings: dict[str, Any]) -> str:
    """Compute the key under which the run with these settings is stored."""
    text = json.dumps(settings, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


class Store:
    """An open result store, as `open_store` gives it.

    The table `runs` only grows. The tables `grid` and `experiment` say which of the runs the last
    sweep asked for.
    """

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def set_grid(self, name: str, document: dict[str, Any], cells: Iterable[GridCell]) -> None:
        """Replace the last sweep's grid by a new one.

        Args:
            name: The name of the experiment file.
            document: Its content.
            cells: The runs that it asks for, in order.
        """
        with self._db:
            self._db.execute("DELETE FROM grid")
            self._db.execute("DELETE FROM experiment")
            self._db.execute("INSERT INTO experiment VALUES (?, ?)", (name, json.dumps(document)))
            rows = ((key, policy, seed, json.dumps(point)) for key, policy, seed, point in cells)
            self._db.executemany("INSERT INTO grid VALUES (NULL, ?, ?, ?, ?)", rows)

    def settled(self, time_limit: float | None, retry_failed: bool) -> set[str]:
        """Find the keys of the runs not to repeat.

        A run that failed is repeated if `retry_failed` is set, or it had another `time_limit`.
        """
        query = "SELECT key FROM runs WHERE error IS NULL OR (NOT ? AND time_limit IS ?)"
        return {key for (key,) in self._db.execute(query, (retry_failed, time_limit))}

    def record(
        self,
        settings: dict[str, Any],
        libraries: dict[str, str],
        time_limit: float | None,
        outcome: dict[str, Any] | str,
    ) -> None:
        """Commit a run, in place of any earlier one with the same settings.

        Args:
            settings: All that the result depends on.
            libraries: The versions that it ran on.
            time_limit: The seconds that it was allowed.
            outcome: Its figures, or the text of its error.
        """
        if isinstance(outcome, str):
            result = None
            error = outcome
        else:
            result = json.dumps(outcome)
            error = None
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
        """Read the name and the content of the last sweep's experiment file."""
        row = self._db.execute("SELECT * FROM experiment").fetchone()
        if row is None:
            return "", {}
        name, document = row
        return name, json.loads(document)

    def rows(self) -> list[Row]:
        """Read the cells of the grid in order, each with its run if that is stored."""
        query = """SELECT key, policy, seed, point, settings, libraries, result, error
                   FROM grid LEFT JOIN runs USING (key) ORDER BY position"""
        records = self._db.execute(query)
        return [
            Row(
                key=key,
                policy=policy,
                seed=seed,
                point=_from_json(point),
                settings=_from_json(settings),
                libraries=_from_json(libraries),
                result=_from_json(result),
                error=error,
            )
            for key, policy, seed, point, settings, libraries, result, error in records
        ]

    def others(self) -> int:
        """Count the stored runs that belong only to earlier grids or settings."""
        query = "SELECT count(*) FROM runs WHERE key NOT IN (SELECT key FROM grid)"
        (count,) = self._db.execute(query).fetchone()
        return int(count)


def _from_json(text: str | None) -> Any:
    return json.loads(text) if text else None


def store_path(folder: str | os.PathLike[str]) -> Path:
    """Give the path of the store in a sweep's folder."""
    return Path(folder, FILE)


def make_folder(folder: str | os.PathLike[str]) -> None:
    """Make a folder and its parents if they are missing, or raise an InputError."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None


@contextmanager
def open_store(folder: str | os.PathLike[str], create: bool = False) -> Iterator[Store]:
    """Open the store in a folder for the length of the `with` block.

    Args:
        folder: The sweep's folder.
        create: Whether to make the folder and the store if they are missing.

    Yields:
        The store.

    Raises:
        InputError: If there is no store of this version, or the file or the disk is at fault,
            inside the block too.
    """
    path = store_path(folder)
    if not create and not path.is_file():
        raise InputError(f"{folder}: it has no {FILE}; run `svne sweep EXPERIMENT --out {folder}`")
    make_folder(folder)
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            if create and _is_empty(connection):
                connection.executescript(SCHEMA)
            _check_format(connection, path)
            yield Store(connection)
    except (sqlite3.Error, json.JSONDecodeError) as error:
        raise InputError(f"{path}: cannot use the store: {error}") from None


def _is_empty(connection: sqlite3.Connection) -> bool:
    return connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    (application_id,) = connection.execute("PRAGMA application_id").fetchone()
    if application_id != APPLICATION_ID:
        raise InputError(f"{path}: this is not a result store of svne")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version != VERSION:
        raise InputError(f"{path}: this release reads version {VERSION}, not {version}")
