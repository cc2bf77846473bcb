"""Finds the reader for a file, or says why there is none."""

import os
from pathlib import Path

from ..model import Workload
from ..model.errors import InputError, SvneError
from ..readers import Dataset, Source
from ..registry import READERS, Registry
from ..standard import install_hint
from .workload_file import FORMAT, read_workload

# It takes any table and any archive, so its claim to a file says little.
TABLE_READER = "csv"


def read_file(
    source: Source, form: str | None, registry: Registry
) -> tuple[Workload | Dataset, str]:
    """Have a file read.

    Args:
        source: The file.
        form: The name of its format, or None for the first reader that recognises it.
        registry: The readers.

    Returns:
        What it holds, and the name of its format.

    Raises:
        InputError: If no reader takes it, or its reader finds a fault.
    """
    if form == "workload" or (form is None and is_workload(source)):
        return read_workload(source), "workload"
    from .companions import read_with_companions  # a stored workload loads sooner without it

    entries = [registry.find(READERS, form)] if form else registry.entries[READERS].values()
    for entry in entries:
        try:
            reader = entry.provided()
            if form or reader.recognises(source):
                if entry.name == TABLE_READER:
                    return read_with_companions(reader, source), entry.name
                return reader.read(source), entry.name
        except SvneError:
            if form is None:
                refuse_foreign(source)
            raise
        except Exception as error:
            cause = f"the reader {entry.name!r} failed: {type(error).__name__}: {error}"
            raise source.error(None, cause) from error
    refuse_foreign(source)
    if source.head and (source.head[0] == "{" or source.path.suffix.lower() == ".json"):
        return read_workload(source), "workload"  # for its account of what is wrong
    raise _unreadable(source, list(registry.entries[READERS]))


def recognised_format(source: Source, registry: Registry) -> str | None:
    """Return the name of the first reader that recognises a file, if any does."""
    for entry in registry.entries[READERS].values():
        if entry.provided().recognises(source):
            return entry.name
    return None


def is_workload(source: Source) -> bool:
    """Tell whether a file is in svne's own format."""
    head = source.head
    return head.startswith("{") and (FORMAT in head or '"substrate"' in source.text)


def refuse_foreign(source: Source) -> None:
    """Raise InputError if a file is of a known format that svne does not read."""
    from ..readers.foreign import describe_foreign

    if cause := describe_foreign(source):
        raise source.error(None, cause) from None


def _unreadable(source: Source, formats: list[str]) -> InputError:
    hint = ""
    if not formats:
        hint = f"; for other formats and named networks, {install_hint('svne-formats')}"
    if not os.path.exists(source.path):
        may_name_a_network = not Path(source.name).suffix and "/" in source.name
        return source.error(None, f"no such file or folder{hint if may_name_a_network else ''}")
    if not source.path.is_dir() and not source.head and not source.sheets:
        return source.error(None, "the file is empty")
    choices = ", ".join(["workload", *formats])
    return source.error(None, f"cannot tell its format; name it with --format ({choices}){hint}")
