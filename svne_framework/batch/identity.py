"""Digests of the code and data of a run, so that a stored run is never taken for another."""

import hashlib
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..files.python_file import plugin_file_of, require_own_neighbours
from ..model.errors import InputError
from ..registry import HOST
from ..registry.policy import Policy
from ..standard import PROVIDES
from .contents import Content, code_in, data_in, files_in, is_python_source
from .fingerprint import Fingerprint, modules_sent_by_value
from .imports import imports_in, is_within
from .set_values import loaded_modules, set_values_in
from .sources import HOST_PACKAGE, Sources, packages_from, sources_of


@dataclass(frozen=True)
class Identity:
    """A policy's code and data at one moment. Two are equal if no file was written in between.

    Attributes:
        code: A digest for each distribution, the host included.
        data: A digest for each strategy that has `data_files`.
        values: A digest for each value that a script has set in a module of the policy.
    """

    code: dict[str, str]
    data: dict[str, str]
    values: dict[str, str]
    # By strategy, the files and folders of its data.
    _data_paths: dict[str, list[Path]]
    # The digest of each package that another machine must have installed.
    _installed: dict[str, str]
    # The code of each package that can be sent to another machine.
    _portable: dict[str, Sources]
    # An edit that was undone shows only in the files' times, yet a worker may have imported it.
    _sum_of_write_times: int

    def lacking(self) -> dict[str, bytes]:
        """Find the user's Python files that this machine must add to run the policy.

        Call it on the machine that the identity was sent to. It imports none of the policy's code.

        Returns:
            The content of each file, by its path from a folder to put on `sys.path`.

        Raises:
            InputError: If this machine's installed code or its data are missing or differ.
        """
        self._require_same_installation()
        files: dict[str, bytes] = {}
        for package, sources in self._portable.items():
            if _digest_of_files(sources_of(package)) == _digest_of_files(sources):
                continue
            is_top_level_folder = package.isidentifier() and f"{package}.py" not in sources
            if is_top_level_folder:
                # Without this file it would be a namespace package, and lose to an old copy.
                files[f"{package}/__init__.py"] = b""
            for name, code in sources.items():
                files[name] = code.value
        return files

    def _require_same_installation(self) -> None:
        differing = []
        for package, digest in self._installed.items():
            if _digest_of_files(sources_of(package)) != digest:
                differing.append(package)
        for strategy, paths in self._data_paths.items():
            if _digest_of_files(_read_data(strategy, paths)) != self.data[strategy]:
                differing.append(f"the data of {strategy}")
        if differing:
            raise InputError(f"{', '.join(differing)}: missing, or another version")


def identity_of(policy: Policy) -> Identity:
    """Take the digests of a policy's code and data.

    They tell two states of a plugin apart, even if its author left the version as it was.

    Raises:
        InputError: If a data file cannot be read, or two plugin files' neighbours share a name.
    """
    packages = {HOST_PACKAGE: sources_of(HOST_PACKAGE)}
    installed = {HOST_PACKAGE}
    # Result stores keep digests of these lists, so their form must stay as it is.
    by_distribution: dict[str, list[object]] = {HOST: [_digest_of_files(packages[HOST_PACKAGE])]}
    for entry in policy.entries:
        module = entry.provided.__module__
        fingerprint = Fingerprint(entry.provided)
        used_packages = _packages_used(module, fingerprint)
        packages |= used_packages
        digests = {}
        for package, sources in used_packages.items():
            digests[package] = _digest_of_files(sources)
            holds_strategy = fingerprint.is_imported and is_within(module, package)
            if holds_strategy or _is_compiled(sources):
                installed.add(package)
        strategy_state = (entry.version, fingerprint.digest, digests)
        by_distribution.setdefault(entry.distribution, []).append(strategy_state)

    data_paths = _data_paths(policy)
    data = {strategy: _read_data(strategy, paths) for strategy, paths in data_paths.items()}
    set_values = set_values_in(loaded_modules(packages_imported_by(policy)))
    file_groups = [*packages.values(), *data.values()]
    return Identity(
        code={name: _short_digest(states) for name, states in by_distribution.items()},
        data={strategy: _digest_of_files(files) for strategy, files in data.items()},
        values={value.full_name: value.digest for value in set_values},
        _data_paths=data_paths,
        _installed={name: _digest_of_files(packages[name]) for name in sorted(installed)},
        _portable={name: sources for name, sources in packages.items() if name not in installed},
        _sum_of_write_times=sum(file.written for files in file_groups for file in files.values()),
    )


def packages_imported_by(policy: Policy) -> set[str]:
    """Name the packages that a worker may import to run a policy, if a script could change any."""
    if _is_command_without_users_code(policy):
        return set()  # this spares the command a new process
    packages: set[str] = set()
    for entry in policy.entries:
        fingerprint = Fingerprint(entry.provided)
        # Of a module that is sent by value, only what the strategy uses counts.
        modules = fingerprint.modules - modules_sent_by_value()
        installed = entry.provided.__module__ if fingerprint.is_imported else ""
        packages.update(packages_from(modules, installed))
    return packages


def _is_command_without_users_code(policy: Policy) -> bool:
    main = Path(getattr(sys.modules["__main__"], "__file__", None) or "")
    is_command = main.name == "svne" or main.parts[-2:] == (HOST_PACKAGE, "__main__.py")
    has_plugin_files = modules_sent_by_value() != {"__main__"}
    standard = {HOST, *(f"svne-{plugin}" for plugin in PROVIDES)}
    is_standard = all(entry.distribution in standard for entry in policy.entries)
    return is_command and is_standard and not has_plugin_files


def _packages_used(module: str, fingerprint: Fingerprint) -> dict[str, Sources]:
    """Read the packages that a strategy depends on, given the module that defines it."""
    plugin_file = plugin_file_of(module)
    if plugin_file is None:
        return packages_from(fingerprint.modules, module if fingerprint.is_imported else "")

    modules = list(fingerprint.modules)
    if plugin_file.is_file():
        modules += imports_in(code_in(plugin_file).value)
    packages = packages_from(modules)
    top_level_names = {package.partition(".")[0] for package in packages}
    require_own_neighbours(plugin_file, top_level_names)
    return packages


def _is_compiled(sources: Sources) -> bool:
    return not all(is_python_source(name) for name in sources)


def _data_paths(policy: Policy) -> dict[str, list[Path]]:
    """List what `data_files` names, by strategy. Strategies of one name share their data."""
    paths: dict[str, list[Path]] = {}
    for entry in policy.entries:
        strategy_paths = paths.setdefault(entry.name, [])
        declared = entry.provided.data_files
        names = [declared] if isinstance(declared, str | os.PathLike) else declared
        for name in names:
            # Each name is that of an option that holds paths, or else is a path itself.
            value = policy.options.get(f"{entry.name}.{name}", name)
            values = value if isinstance(value, list | tuple) else [value]
            strategy_paths += [Path(path) for path in values if path]
    return {strategy: files for strategy, files in paths.items() if files}


def _read_data(strategy: str, paths: Iterable[Path]) -> dict[str, Content]:
    """Read data files and folders. They go by position, as moving them changes no result."""
    contents = {}
    try:
        for position, path in enumerate(paths):
            if path.is_dir():
                for name, file in files_in(path):
                    contents[f"{position}/{name}"] = data_in(file)
            else:
                contents[f"{position}/"] = data_in(path)
    except OSError as error:
        cause = f"{strategy} names it in data_files: {error.strerror}"
        raise InputError(f"{error.filename}: {cause}") from None
    return contents


def _digest_of_files(files: Mapping[str, Content]) -> str:
    digests = [(name, hashlib.sha256(file.value).digest()) for name, file in files.items()]
    return _short_digest(digests)


def _short_digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]
