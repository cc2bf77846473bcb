"""Reads what files hold now, without reading again those that cannot have changed."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..files.user_code import drop_stale_bytecode

# In nanoseconds. Within one tick of a file system's clock, a second write leaves the times alone.
COARSEST_TICK = 2_100_000_000


class Content(NamedTuple):
    """What a file holds.

    Attributes:
        value: The file's code, or the digest of its data.
        written: When the file was last written, in nanoseconds.
    """

    value: bytes
    written: int


def is_python_source(file_name: str) -> bool:
    """Tell Python source, which any machine can run, from a compiled module."""
    return file_name.endswith(".py")


def _cached_until_changed(read: Callable[[Path], bytes]) -> Callable[[Path], Content]:
    """Make a reader remember each file for as long as the file's status stays the same."""
    cache: dict[Path, tuple[tuple[int, ...], Content]] = {}

    def cached_read(path: Path) -> Content:
        now = time.time_ns()
        status = path.stat()
        stamp = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        if path in cache:
            cached_stamp, cached_content = cache[path]
            if cached_stamp == stamp:
                return cached_content

        drop_stale_bytecode(path)
        content = Content(read(path), status.st_mtime_ns)
        # Only on POSIX is ctime that of the last change, which no tool can set back.
        if os.name == "posix" and now - status.st_ctime_ns > COARSEST_TICK:
            cache[path] = (stamp, content)
        return content

    return cached_read


@_cached_until_changed
def code_in(path: Path) -> bytes:
    """Read a module's file. Python source reads the same under any line ending."""
    code = path.read_bytes()
    if is_python_source(path.name):
        return code.replace(b"\r\n", b"\n")
    return code


@_cached_until_changed
def data_in(path: Path) -> bytes:
    """Read a data file as its digest, since it may be large."""
    with path.open("rb") as data:
        return hashlib.file_digest(data, "sha256").digest()


def files_in(
    folder: Path, wanted: Callable[[str], bool] | None = None, parents: tuple[str, ...] = ()
) -> Iterator[tuple[str, Path]]:
    """Walk a folder in the order of names, through symbolic links too.

    Args:
        folder: Where to begin.
        wanted: Tells by its name whether a file or folder counts. By default all do.
        parents: The real paths of the folders that led here, which end a circle of links.

    Yields:
        Each file's path from `folder` as text, and its whole path.
    """
    real_path = os.path.realpath(folder)
    if real_path in parents:
        return
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name == "__pycache__":
            continue
        if wanted is not None and not wanted(entry.name):
            continue
        if entry.is_dir():
            for name, path in files_in(folder / entry.name, wanted, (*parents, real_path)):
                yield f"{entry.name}/{name}", path
        elif entry.is_file():
            yield entry.name, folder / entry.name
