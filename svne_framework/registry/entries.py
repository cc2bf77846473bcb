"""What the plugins provide, by name. A broken plugin is recorded and takes nothing else down."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from ..files.python_file import import_file
from ..model.errors import InputError, suggest
from .discovery import (
    by_role,
    cause_of,
    check_provided,
    installed_plugins,
    is_named_class_of,
)
from .hooks import COMMANDS, NODE, ROLES, STRATEGY_HOOKS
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
    """Every installed plugin, and `plugins` given directly."""

    def __init__(self, directory: Directory, plugins: Iterable[Plugin] = ()) -> None:
        self.directory = directory
        self.entries: dict[str, dict[str, Entry]] = {}
        self.broken: list[Fault] = []
        self.disabled: list[Fault] = []
        self._offers: list[Offer] = []
        self._own: Table = {}  # as listed, before any wrapper
        self._manager = new_manager()
        off = set(os.environ.get("SVNE_DISABLE", "").replace(",", " ").split())
        ours = {home for homes in directory.homes.values() for home in homes.values()}
        with redirect_stdout(sys.stderr):
            for name, distribution, version, load in installed_plugins(ours):
                if off & {name, distribution}:
                    self.disabled.append(Fault(name, distribution, "switched off by SVNE_DISABLE"))
                    continue
                try:
                    if (answers := ask(load(), self._manager)) is None:
                        raise InputError(f"it implements no hook, such as {NODE}")
                    self._accept(Offer(name, distribution, version, answers))
                except (Exception, SystemExit) as error:
                    self.broken.append(Fault(name, distribution, cause_of(error)))
            direct = [self._accept_direct(plugin) for plugin in plugins]
            self._call_hooks(direct)

    def find(self, hook: str, name: str) -> Entry:
        """The entry of that name, or an InputError that says what to do."""
        if entry := self.entries[hook].get(name):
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

    def _call_hooks(self, direct: list[Offer]) -> None:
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
        self.entries = {hook: {n: e for (h, n), e in table.items() if h == hook} for hook in ROLES}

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
