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
    """Open a file that appears only once it is complete. A name ending in `.gz` is packed."""
    target = Path(path)
    special = target.exists() and not target.is_file()  # a pipe or device must not be replaced
    final = target if special else target.resolve()
    draft = final if special else final.with_name(f".{final.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            if target.suffix == ".gz":
                # No name or time in the header: the same content gives the same bytes.
                packed = gzip.GzipFile("", "wb", 6, file, mtime=0)
                with io.BufferedWriter(cast(io.RawIOBase, packed)) as buffered:
                    yield buffered
            else:
                yield file
        if not special:
            draft.replace(final)
    except OSError as error:
        raise InputError(f"{target}: cannot write it: {error.strerror}") from None
    finally:
        if not special and draft.exists():
            draft.unlink()
