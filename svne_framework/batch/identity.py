"""Digests of the code and data of a run, so that a stored run is never taken for another."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..files.python_file import plugin_file_of, require_own_neighbours
from ..model.errors import InputError
from ..registry import HOST, Entry
from ..registry.policy import Policy
from .contents import Content, code_in, data_in, files_in
from .fingerprint import Fingerprint
from .sources import HOST_PACKAGE, Sources, imports_in, packages_from, sources_of


@dataclass(frozen=True)
class Identity:
    """A policy's code and data at one moment. Two are equal if no file was written in between."""

    code: dict[str, str]
    """A digest for each distribution, the host included."""
    data: dict[str, str]
    """A digest for each strategy that has `data_files`."""
    _paths: dict[str, list[Path]]
    _installed: dict[str, str]
    _portable: dict[str, Sources]
    _written: int

    def lacking(self) -> dict[str, bytes]:
        """On another machine: the user's Python files that it must add, by relative path.

        Raises InputError if its installed code or its data differ. It imports none of that code.
        """
        others = [p for p, digest in self._installed.items() if _digest(sources_of(p)) != digest]
        for name, paths in self._paths.items():
            if _digest(_data(name, paths)) != self.data[name]:
                others.append(f"the data of {name}")
        if others:
            raise InputError(f"{', '.join(others)}: missing, or another version")
        files: dict[str, bytes] = {}
        for package, sources in self._portable.items():
            if _digest(sources_of(package)) != _digest(sources):
                if package.isidentifier() and f"{package}.py" not in sources:
                    files[f"{package}/__init__.py"] = b""  # a namespace would lose to an old copy
                files |= {name: code.value for name, code in sources.items()}
        return files


def identity_of(policy: Policy) -> Identity:
    """Tells two states of a plugin apart, even if its author left the version as it was."""
    packages, installed = {HOST_PACKAGE: sources_of(HOST_PACKAGE)}, {HOST_PACKAGE}
    parts: dict[str, list[object]] = {HOST: [_digest(packages[HOST_PACKAGE])]}
    for entry in policy.entries:
        live = Fingerprint(entry.provided)
        own = _packages(entry.provided.__module__, live)
        digests = {package: _digest(sources) for package, sources in own.items()}
        parts.setdefault(entry.distribution, []).append((entry.version, live.digest, digests))
        packages |= own
        home = f"{entry.provided.__module__}." if live.is_imported else ""
        installed.update(p for p in own if home.startswith(f"{p}.") or _is_compiled(own[p]))
    paths = {entry.name: named for entry in policy.entries if (named := _paths(entry, policy))}
    data = {name: _data(name, named) for name, named in paths.items()}
    everything = [*packages.values(), *data.values()]
    return Identity(
        {name: _short(own) for name, own in parts.items()},
        {name: _digest(files) for name, files in data.items()},
        paths,
        {package: _digest(packages[package]) for package in sorted(installed)},
        {package: sources for package, sources in packages.items() if package not in installed},
        # An edit that was undone leaves no other trace, and a worker may have imported it.
        sum(file.written for files in everything for file in files.values()),
    )


def _packages(module: str, live: Fingerprint) -> dict[str, Sources]:
    if not (file := plugin_file_of(module)):
        return packages_from(live.modules, module if live.is_imported else "")
    stated = imports_in(code_in(file).value) if file.is_file() else ()
    found = packages_from([*live.modules, *stated])
    require_own_neighbours(file, {package.partition(".")[0] for package in found})
    return found


def _is_compiled(sources: Sources) -> bool:
    return not all(name.endswith(".py") for name in sources)


def _paths(entry: Entry, policy: Policy) -> list[Path]:
    """Of all the strategies of its name, as they share their options too."""
    paths: list[str] = []
    for named in (e.provided.data_files for e in policy.entries if e.name == entry.name):
        for name in [named] if isinstance(named, str | os.PathLike) else named:
            value = policy.options.get(f"{entry.name}.{name}", name)
            paths += value if isinstance(value, list | tuple) else [value]
    return [Path(path) for path in paths if path]


def _data(strategy: str, paths: Iterable[Path]) -> dict[str, Content]:
    try:
        return {
            f"{place}/{name}": data_in(file)
            for place, path in enumerate(paths)
            for name, file in (files_in(path) if path.is_dir() else [("", path)])
        }
    except OSError as error:
        cause = f"{strategy} names it in data_files: {error.strerror}"
        raise InputError(f"{error.filename}: {cause}") from None


def _digest(files: Mapping[str, Content]) -> str:
    return _short([(name, hashlib.sha256(file.value).digest()) for name, file in files.items()])


def _short(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]
