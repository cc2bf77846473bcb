"""Digests of the code and data of a run, so that a stored run is never taken for another."""

import hashlib
import os
import sys
import weakref
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError
from ..registry import HOST, Entry
from ..registry.policy import Policy
from .fingerprint import Fingerprint
from .sources import Sources, files_of, imports_in, read_code, sources_from


class Code(NamedTuple):
    """What a strategy runs."""

    digest: str
    uninstalled: Sources
    """The modules that a plugin file or a class imports, and another machine may lack."""


# By entry, not by class: each plan has entries of its own, and so reads the files anew.
_code: dict[int, Code] = {}


def code_of(entry: Entry) -> Code:
    """Tells two states of a plugin apart, even if its author left the version as it was."""
    if id(entry) not in _code:
        _code[id(entry)] = _read(entry)
        weakref.finalize(entry, _code.pop, id(entry))
    return _code[id(entry)]


def _read(entry: Entry) -> Code:
    module = entry.provided.__module__
    in_file = module.startswith("svne_file_")
    if not in_file and entry.version != "unpackaged":
        return Code(_digest(sources_from((), module.partition(".")[0]).items()), {})
    live = Fingerprint(entry.provided)
    imported = set(live.modules)
    file = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    if not in_file:
        imported.add(module)
    elif file.is_file():
        imported.update(imports_in(file.read_bytes()))
    sources = sources_from(imported)
    return Code(_digest([(entry.version, live.digest.encode()), *sources.items()]), sources)


def code_digests(policy: Policy) -> dict[str, str]:
    """By distribution, the host included."""
    found: dict[str, set[str]] = {}
    for entry in policy.entries:
        found.setdefault(entry.distribution, set()).add(code_of(entry).digest)
    return {name: "+".join(sorted(own)) for name, own in found.items()} | {HOST: _host_digest()}


def data_digests(policy: Policy) -> dict[str, str]:
    """By strategy, the content of its `data_files`."""
    found = {}
    for entry in policy.entries:
        named = entry.provided.data_files
        named = [named] if isinstance(named, str | os.PathLike) else named
        paths = [policy.options.get(f"{entry.name}.{name}", name) for name in named]
        try:
            if contents := [row for path in paths if path for row in _contents(Path(path))]:
                found[entry.name] = _digest(contents)
        except OSError as error:
            cause = f"{entry.name} names it in data_files: {error.strerror}"
            raise InputError(f"{error.filename}: {cause}") from None
    return found


def _contents(path: Path) -> Iterable[tuple[str, bytes]]:
    for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
        with file.open("rb") as data:
            yield file.relative_to(path).as_posix(), hashlib.file_digest(data, "sha256").digest()


@cache
def _host_digest() -> str:
    return _digest((name, read_code(path)) for name, path in files_of("svne_framework").items())


def _digest(parts: Iterable[tuple[str, bytes]]) -> str:
    rows = [(name, hashlib.sha256(content).hexdigest()) for name, content in parts]
    return hashlib.sha256(ascii(rows).encode()).hexdigest()[:24]
