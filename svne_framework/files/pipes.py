"""Opens a file, a pipe or a terminal so that reading it cannot wait for ever."""

import io
import os
import select
import stat
import sys
import time
from pathlib import Path
from typing import Any

from ..model.errors import InputError
from ..model.limits import LIMITS


def open_input(path: Path) -> io.BufferedReader:
    """Open a path for reading. A pipe raises InputError later, if its writer takes too long.

    Raises:
        InputError: If it is a device, whose data may never end.
        OSError: If it cannot be opened.
    """
    mode = path.stat().st_mode
    is_device = stat.S_ISCHR(mode) or stat.S_ISBLK(mode)
    if sys.platform == "win32" or not (is_device or stat.S_ISFIFO(mode)):
        return path.open("rb")
    # Without O_NONBLOCK, opening a pipe waits for a writer.
    pipe = _Pipe(os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY), path)
    if is_device and not os.isatty(pipe.fileno()) and not path.samefile(os.devnull):
        pipe.close()
        raise InputError(f"{path}: it is a device, and no file")
    return io.BufferedReader(pipe)


class _Pipe(io.RawIOBase):
    """A pipe or terminal that must end before a deadline."""

    def __init__(self, descriptor: int, path: Path) -> None:
        self._descriptor = descriptor
        self._path = path
        self._deadline = time.monotonic() + LIMITS["seconds for a pipe"]

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def close(self) -> None:
        if not self.closed:
            os.close(self._descriptor)
        super().close()

    def readinto(self, buffer: Any) -> int:
        while (seconds_left := self._deadline - time.monotonic()) > 0:
            patience = min(seconds_left, LIMITS["seconds for a pipe without a writer"])
            is_ready = bool(select.select([self._descriptor], [], [], patience)[0])
            try:
                size = os.readv(self._descriptor, [buffer])
            except BlockingIOError:
                continue  # a writer has the pipe open, and is still at work
            if size or is_ready:
                return size
            raise InputError(f"{self._path}: it is a pipe that no program writes to")
        seconds = LIMITS["seconds for a pipe"]
        cause = f"its data did not end within {seconds} seconds; save it as a file first"
        raise InputError(f"{self._path}: {cause}")
