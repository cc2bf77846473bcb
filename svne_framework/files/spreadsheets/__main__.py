"""Takes a workbook on standard input, and prints its sheets as JSON, or else why it cannot."""

import io
import json
import sys
import zipfile
from contextlib import suppress
from typing import Any

from ...model.limits import LIMITS
from .grid import Grid, PasswordError


def _limit_this_process() -> None:
    if sys.platform == "win32":
        return
    import resource

    limits = {
        resource.RLIMIT_CORE: 0,
        resource.RLIMIT_AS: LIMITS["bytes of memory for a workbook"],
        # The parent keeps the time too, but may itself be killed.
        resource.RLIMIT_CPU: LIMITS["seconds for a workbook"] + 1,
    }
    for kind, limit in limits.items():
        with suppress(ValueError, OSError):  # a lower cap holds already, or the system has none
            resource.setrlimit(kind, (limit, limit))


def _grids(content: bytes) -> list[Grid]:
    """Read with the library for the format. Only that one is imported, to save time."""
    if not content.startswith(b"PK"):
        from .xls import read_xls

        return list(read_xls(content))
    file = io.BytesIO(content)
    with zipfile.ZipFile(file) as archive:
        parts = archive.namelist()
    if "content.xml" in parts or "mimetype" in parts:
        from .ods import read_ods

        return list(read_ods(file))
    from .xlsx import read_xlsx

    return list(read_xlsx(file))


def _sheets(content: bytes) -> list[dict[str, Any]]:
    try:
        grids = _grids(content)
    except (MemoryError, PasswordError):
        raise
    except Exception:
        from .values_only import read_values

        grids = list(read_values(io.BytesIO(content)))
    room = LIMITS["bytes in a workbook"]
    sheets = []
    for grid in grids:
        if not grid.is_empty():
            sheets.append(grid.finished(room))
            room -= len(sheets[-1]["text"])
    return sheets


def _main() -> None:
    # openpyxl would load these if it found them. They take time, and much of the memory allowed.
    for unneeded in ("numpy", "PIL"):
        sys.modules.setdefault(unneeded, None)  # type: ignore[arg-type]
    _limit_this_process()
    answer: object
    try:
        answer = _sheets(sys.stdin.buffer.read())
    except MemoryError:
        raise
    except PasswordError:
        answer = "the workbook has a password; save a copy without one"
    except Exception as error:
        answer = f"cannot read it as a workbook: {str(error)[:200]}"
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    _main()
