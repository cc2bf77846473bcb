"""Output files, which appear whole or not at all."""

import gzip
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from ..model.errors import InputError


@contextmanager
def write_whole(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Open a file for writing bytes, so that it appears only once it is complete.

    Args:
        path: The file. A name that ends in `.gz` is packed.

    Yields:
        The open file. If the block raises, an earlier file of this name stays as it was.

    Raises:
        InputError: If the file cannot be written.
    """
    target = Path(path)
    try:
        with _open_whole(target) as file:
            if target.suffix != ".gz":
                yield file
                return
            # No name or time in the header: the same content gives the same bytes.
            packed = gzip.GzipFile(filename="", mode="wb", compresslevel=6, fileobj=file, mtime=0)
            with io.BufferedWriter(cast(io.RawIOBase, packed)) as buffered:
                yield buffered
    except OSError as error:
        raise InputError(f"{target}: cannot write it: {error.strerror}") from None


@contextmanager
def _open_whole(target: Path) -> Iterator[IO[bytes]]:
    """Write to a hidden draft beside the target, and put it in the target's place at the end."""
    if target.exists() and not target.is_file():
        with target.open("wb") as file:  # a pipe or a device must not be replaced
            yield file
        return
    final = target.resolve()
    draft = final.with_name(f".{final.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(final)
    finally:
        if draft.exists():
            draft.unlink()
