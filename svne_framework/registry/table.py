"""What the plugins provide, by name. A broken plugin is recorded and takes nothing else down."""

import os
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from .. import builtin
from ..errors import InputError, suggest
from .discovery import (
    by_role,
    call_hooks,
    cause_of,
    check_provided,
    import_file,
    installed_plugins,
    is_named_class_of,
)
from .hooks import COMMANDS, KNOWN, NODE, ROLES, STRATEGY_HOOKS, install_hint

HOST = "svne-framework"
Plugin = str | os.PathLike[str] | type
"""A Python file, or a strategy or reader class."""


@dataclass(frozen=True)
class Entry:
    """One strategy, reader or command, and where it came from."""

    hook: str
    name: str
    provided: Any
    distribution: str
    version: str

    @property
    def description(self) -> str:
        """The first line of its docstring."""
        text = self.provided.help if self.hook == COMMANDS else self.provided.__doc__
        return (text or "").strip().partition("\n")[0]


@dataclass(frozen=True)
class Fault:
    """A plugin that is broken or switched off."""

    plugin: str
    distribution: str
    cause: str


class Registry:
    """The built-in strategies, every installed plugin, and `plugins` given directly."""

    def __init__(self, plugins: Iterable[Plugin] = ()) -> None:
        self.entries: dict[str, dict[str, Entry]] = {hook: {} for hook in ROLES}
        self.broken: list[Fault] = []
        self.disabled: list[Fault] = []
        self._add(call_hooks(builtin) or [], HOST, _host_version())
        off = set(os.environ.get("SVNE_DISABLE", "").replace(",", " ").split())
        for name, distribution, version, load in installed_plugins():
            if off & {name, distribution}:
                self.disabled.append(Fault(name, distribution, "switched off by SVNE_DISABLE"))
                continue
            try:
                with redirect_stdout(sys.stderr):
                    provided = call_hooks(load())
                if provided is None:
                    raise InputError(f"it implements no hook, such as {NODE}")
                self._add(provided, distribution, version)
            except (Exception, SystemExit) as error:
                self.broken.append(Fault(name, distribution, cause_of(error)))
        for plugin in plugins:
            self._add_direct(plugin)

    def find(self, hook: str, name: str) -> Entry:
        """The entry of that name, or an InputError that says what to do."""
        if entry := self.entries[hook].get(name):
            return entry
        role, plugin = ROLES[hook][0], KNOWN.get(hook, {}).get(name)
        for fault in self.broken + self.disabled:
            if fault.distribution in (f"svne-{plugin}", f"svne-{name}") or fault.plugin == name:
                raise InputError(f"the {role} {name!r} is not available: {fault.cause}")
        if plugin:
            raise InputError(f"the {role} {name!r} is not installed; {install_hint(plugin)}")
        others = [ROLES[other][0] for other in STRATEGY_HOOKS if name in self.entries[other]]
        tail = f"; that is a {others[0]}" if others else suggest(name, self.entries[hook])
        broken = " (`svne list-plugins` shows broken plugins)" if self.broken else ""
        raise InputError(f"unknown {role} {name!r}{tail}{broken}")

    def _add(self, provided: list[tuple[str, Any]], distribution: str, version: str) -> None:
        new: dict[tuple[str, str], Entry] = {}
        for hook, item in provided:
            check_provided(hook, item)
            if twin := self.entries[hook].get(item.name) or new.get((hook, item.name)):
                role = ROLES[hook][0]
                raise InputError(f"duplicate name: {twin.distribution} has a {role} {item.name!r}")
            new[hook, item.name] = Entry(hook, item.name, item, distribution, version)
        for (hook, name), entry in new.items():
            self.entries[hook][name] = entry

    def _add_direct(self, plugin: Plugin) -> None:
        label = plugin.__qualname__ if isinstance(plugin, type) else os.fspath(plugin)
        try:
            if isinstance(plugin, type):
                module, version = sys.modules.get(plugin.__module__), "unpackaged"
                provided = by_role([plugin])
            else:
                module, version = import_file(Path(plugin))
                own = [v for v in vars(module).values() if is_named_class_of(module, v)]
                provided = call_hooks(module) or by_role(dict.fromkeys(own))
            if not provided:
                raise InputError(
                    "found no subclass of NodeEmbedder, LinkEmbedder, PathSelector or "
                    "RecoveryPolicy that has a `name`"
                )
            fresh = [(h, c) for h, c in provided if not self._has(h, c)]
            self._add(fresh, Path(label).name, version)
            if fresh and module and not module.__name__.startswith("svne_framework."):
                # Worker processes may be unable to import what is not installed.
                import_module("cloudpickle").register_pickle_by_value(module)
        except (Exception, SystemExit) as error:
            raise InputError(f"plugin {label}: {cause_of(error, label)}") from error

    def _has(self, hook: str, item: object) -> bool:
        return any(entry.provided is item for entry in self.entries[hook].values())


@cache
def _host_version() -> str:
    return metadata.version(HOST)
