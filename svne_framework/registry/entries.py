"""What the plugins provide, by name. A broken plugin is recorded and takes nothing else down."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from ..files.python_file import import_file
from ..model.errors import InputError, suggest
from .discovery import (
    Installed,
    by_role,
    cause_of,
    check_provided,
    installed_plugins,
    is_named_class_of,
)
from .hooks import COMMANDS, HOST, NODE, ROLES, STRATEGY_HOOKS
from .offers import Answer, Offer, Provided, ask, call_together, new_manager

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


Table = dict[tuple[str, str], Entry]
"""Entries by hook and name."""


@dataclass(frozen=True)
class Fault:
    """A plugin that is broken or switched off."""

    plugin: str
    distribution: str
    cause: str


class Directory(NamedTuple):
    """What is known of plugins that need not be installed, for messages that say how to get one."""

    homes: Mapping[str, Mapping[str, str]]
    """By hook and name, the distribution that provides it."""
    install_hint: Callable[[str], str]
    example: str
    """A policy's name, to show the form."""


class Registry:
    """Every installed plugin, and `plugins` given directly.

    Those of the directory load only when they are asked for, unless others are there: a stranger
    may clash with them or wrap them. `broken` and `disabled` are whole once `entries` is read.
    """

    def __init__(self, directory: Directory, plugins: Iterable[Plugin] = ()) -> None:
        self.directory = directory
        self.broken: list[Fault] = []
        self.disabled: list[Fault] = []
        self._offers: list[Offer] = []
        self._own: Table = {}  # as listed, before any wrapper
        self._manager = new_manager()
        ours = {home for homes in directory.homes.values() for home in homes.values()}
        self._installed = installed_plugins(ours)
        self._unloaded, self._direct = self._installed.copy(), list(plugins)
        if self._direct or any(p.distribution not in (HOST, *ours) for p in self._installed):
            self.entries  # noqa: B018 - loads them all

    @cached_property
    def entries(self) -> dict[str, dict[str, Entry]]:
        """By hook and name."""
        for installed in self._unloaded.copy():
            self._load(installed)
        rank = {(p.name, p.distribution): position for position, p in enumerate(self._installed)}
        self._offers.sort(key=lambda offer: rank[offer.plugin, offer.distribution])
        with redirect_stdout(sys.stderr):
            table = self._call_hooks([self._accept_direct(plugin) for plugin in self._direct])
        return {hook: {n: e for (h, n), e in table.items() if h == hook} for hook in ROLES}

    def get(self, hook: str, name: str) -> Entry | None:
        """The entry of that name, if there is one."""
        home = self.directory.homes.get(hook, {}).get(name, HOST)
        for installed in [p for p in self._unloaded if p.distribution == home]:
            if (hook, name) not in self._own:
                self._load(installed)
        own = self._own.get((hook, name)) if self._unloaded else None
        return own or self.entries[hook].get(name)

    def find(self, hook: str, name: str) -> Entry:
        """The entry of that name, or an InputError that says what to do."""
        if entry := self.get(hook, name):
            return entry
        role, plugin = ROLES[hook][0], self.directory.homes.get(hook, {}).get(name)
        for fault in self.broken + self.disabled:
            if fault.distribution in (plugin, f"svne-{name}") or fault.plugin == name:
                raise InputError(f"the {role} {name!r} is not available: {fault.cause}")
        if plugin:
            hint = self.directory.install_hint(plugin)
            raise InputError(f"the {role} {name!r} is not installed; {hint}")
        others = [ROLES[other][0] for other in STRATEGY_HOOKS if name in self.entries[other]]
        tail = f"; that is a {others[0]}" if others else suggest(name, self.entries[hook])
        broken = " (`svne list-plugins` shows broken plugins)" if self.broken else ""
        raise InputError(f"unknown {role} {name!r}{tail}{broken}")

    def _load(self, installed: Installed) -> None:
        self._unloaded.remove(installed)
        name, distribution, version, load = installed
        if {name, distribution} & {*os.environ.get("SVNE_DISABLE", "").replace(",", " ").split()}:
            self.disabled.append(Fault(name, distribution, "switched off by SVNE_DISABLE"))
            return
        try:
            with redirect_stdout(sys.stderr):
                if (answers := ask(load(), self._manager)) is None:
                    raise InputError(f"it implements no hook, such as {NODE}")
            self._accept(Offer(name, distribution, version, answers))
        except (Exception, SystemExit) as error:
            self.broken.append(Fault(name, distribution, cause_of(error)))

    def _accept(self, offer: Offer) -> None:
        self._own |= _entries(offer.provided, offer, self._own)
        self._offers.append(offer)

    def _accept_direct(self, plugin: Plugin) -> Offer:
        label = plugin.__qualname__ if isinstance(plugin, type) else os.fspath(plugin)
        try:
            if isinstance(plugin, type):
                module, version = sys.modules.get(plugin.__module__), "unpackaged"
                classes, answers = [plugin], None
            else:
                module, version = import_file(Path(plugin))
                classes = [v for v in vars(module).values() if is_named_class_of(module, v)]
                answers = ask(module, self._manager)
            if not (answers := answers or [Answer(h, [c]) for h, c in by_role(classes)]):
                raise InputError(
                    "found no subclass of NodeEmbedder, LinkEmbedder, PathSelector or "
                    "RecoveryPolicy that has a `name`"
                )
            answers = [
                a._replace(items=[item for item in a.items if not self._has(a.hook, item)])
                for a in answers
            ]
            self._accept(offer := Offer(label, Path(label).name, version, answers))
            fresh = offer.provided or offer.wraps
            if fresh and module and not module.__name__.startswith("svne_framework."):
                # Worker processes may be unable to import what is not installed.
                import_module("cloudpickle").register_pickle_by_value(module)
        except (Exception, SystemExit) as error:
            raise InputError(f"plugin {label}: {cause_of(error, label)}") from error
        return offer

    def _has(self, hook: str, item: object) -> bool:
        entry = self._own.get((hook, getattr(item, "name", "")))
        return entry is not None and entry.provided is item

    def _call_hooks(self, direct: list[Offer]) -> Table:
        """Wrappers join one at a time, so that one that fails is known, and left out."""
        waiting = [offer for offer in self._offers if offer.wraps]
        table = self._table(waiting, None, {})
        while waiting:
            offer = waiting.pop(0)
            try:
                table = self._table(waiting, offer, table)
            except (Exception, SystemExit) as error:
                cause = cause_of(error, offer.plugin)
                if offer in direct:
                    raise InputError(f"plugin {offer.plugin}: {cause}") from error
                self._offers.remove(offer)
                self.broken.append(Fault(offer.plugin, offer.distribution, cause))
        return table

    def _table(self, without: list[Offer], newest: Offer | None, before: Table) -> Table:
        """What the hooks give. What nobody listed is the work of the `newest` wrapper."""
        table: Table = {}
        for hook, item in call_together([o for o in self._offers if o not in without]):
            key = hook, getattr(item, "name", "")
            if self._has(hook, item) and key not in table:
                table[key] = self._own[key]
            elif newest:
                table |= _entries([(hook, item)], newest, table)
                if key in before and repr(before[key].provided) == repr(item):
                    table[key] = replace(before[key], provided=item)  # an earlier one's, made anew
        return table


def _entries(provided: Provided, offer: Offer, taken: Table) -> Table:
    new: Table = {}
    for hook, item in provided:
        check_provided(hook, item)
        if twin := taken.get((hook, item.name)) or new.get((hook, item.name)):
            role = ROLES[hook][0]
            raise InputError(f"duplicate name: {twin.distribution} has a {role} {item.name!r}")
        new[hook, item.name] = Entry(hook, item.name, item, offer.distribution, offer.version)
    return new
