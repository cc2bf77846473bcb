"""Loads plugins and looks up what they provide. A broken one takes nothing else down."""

import os
import sys
from collections.abc import Iterable
from contextlib import nullcontext, redirect_stdout
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import ModuleType

from ..files.python_file import import_file, without_stale_bytecode
from ..model.errors import InputError, suggest
from .discovery import (
    Installed,
    by_role,
    cause_of,
    check_provided,
    heirs_of,
    inherits_name,
    installed_plugins,
    named_classes_of,
)
from .entries import Directory, Entry, Fault, Plugin
from .hooks import HOST, NODE, ROLES, STRATEGY_HOOKS
from .offers import Answer, Offer, Provided, ask, call_together, new_manager

EntryTable = dict[tuple[str, str], Entry]
"""Entries by hook and name."""


class Registry:
    """Every installed plugin, and those that are given directly.

    A standard plugin loads only when it is asked for, so that svne starts quickly. If any other
    plugin is present, all load at once, because it may clash with them or wrap their hooks.

    Args:
        directory: What is known of the standard plugins.
        plugins: Files and classes to use besides the installed plugins.

    Attributes:
        broken: The installed plugins that failed to load.
        disabled: The plugins that SVNE_DISABLE switches off. Like `broken`, it is complete only
            once `entries` has been read.

    Raises:
        InputError: If one of `plugins` is broken.
    """

    def __init__(self, directory: Directory, plugins: Iterable[Plugin] = ()) -> None:
        self.directory = directory
        self.broken: list[Fault] = []
        self.disabled: list[Fault] = []
        self._offers: list[Offer] = []
        self._listed: EntryTable = {}  # as the plugins list them, before any wrapper
        self._manager = new_manager()
        standard = {home for homes in directory.homes.values() for home in homes.values()}
        self._installed = installed_plugins(standard)
        self._unloaded = self._installed.copy()
        self._direct = list(plugins)
        self._heirs: list[Entry] = []  # the user's classes that inherit their name
        distributions = {plugin.distribution for plugin in self._installed}
        self._third_parties = distributions - standard - {HOST}
        if self._direct or self._third_parties:
            self.entries  # noqa: B018 - reading it loads every plugin

    @cached_property
    def entries(self) -> dict[str, dict[str, Entry]]:
        """Everything that the plugins provide, by hook and name."""
        for plugin in self._unloaded.copy():
            self._load(plugin)
        # Some plugins were loaded early, and the result must not depend on which.
        order = [(plugin.name, plugin.distribution) for plugin in self._installed]
        self._offers.sort(key=lambda offer: order.index((offer.plugin, offer.distribution)))
        with redirect_stdout(sys.stderr):  # a plugin's print must not spoil a command's output
            direct_offers = [self._load_direct(plugin) for plugin in self._direct]
            table = self._apply_wrappers(direct_offers)
        self._add_heirs(table)
        by_hook: dict[str, dict[str, Entry]] = {hook: {} for hook in ROLES}
        for (hook, name), entry in table.items():
            by_hook[hook][name] = entry
        return by_hook

    def get(self, hook: str, name: str) -> Entry | None:
        """Return the entry of that name, or None. It loads as few plugins as it can."""
        home = self.directory.homes.get(hook, {}).get(name, HOST)
        for plugin in self._unloaded.copy():
            if plugin.distribution == home and (hook, name) not in self._listed:
                self._load(plugin)
        if self._unloaded and (hook, name) in self._listed:
            return self._listed[hook, name]
        return self.entries[hook].get(name)

    def find(self, hook: str, name: str) -> Entry:
        """Return the entry of that name.

        Raises:
            InputError: If there is none. The message says why, and what to do.
        """
        entry = self.get(hook, name)
        if entry is None:
            raise InputError(self._why_missing(hook, name))
        return entry

    def name_of(self, cls: type) -> str:
        """Return the name under which a class that was given directly is found."""
        if inherits_name(cls):
            for of_hook in self.entries.values():
                for entry in of_hook.values():
                    if entry.provided is cls:
                        return entry.name
        return str(getattr(cls, "name", cls.__name__))

    def _why_missing(self, hook: str, name: str) -> str:
        role = ROLES[hook].title
        home = self.directory.homes.get(hook, {}).get(name)
        for fault in self.broken + self.disabled:
            if fault.distribution in (home, f"svne-{name}") or fault.plugin == name:
                return f"the {role} {name!r} is not available: {fault.cause}"
        if home:
            return f"the {role} {name!r} is not installed; {self.directory.install_hint(home)}"

        message = f"unknown {role} {name!r}"
        other_hooks = [other for other in STRATEGY_HOOKS if name in self.entries[other]]
        if other_hooks:
            message += f"; that is a {ROLES[other_hooks[0]].title}"
        else:
            message += suggest(name, self.entries[hook])
        if self.broken:
            message += " (`svne list-plugins` shows broken plugins)"
        return message

    def _load(self, plugin: Installed) -> None:
        """Load an installed plugin, or record that it is switched off or broken."""
        self._unloaded.remove(plugin)
        switched_off = os.environ.get("SVNE_DISABLE", "").replace(",", " ").split()
        if plugin.name in switched_off or plugin.distribution in switched_off:
            cause = "switched off by SVNE_DISABLE"
            self.disabled.append(Fault(plugin.name, plugin.distribution, cause))
            return
        is_users = plugin.distribution in self._third_parties
        importing = without_stale_bytecode() if is_users else nullcontext()
        try:
            with redirect_stdout(sys.stderr), importing:
                answers = ask(plugin.load(), self._manager)
            if answers is None:
                raise InputError(f"it implements no hook, such as {NODE}")
            self._accept(Offer(plugin.name, plugin.distribution, plugin.version, answers))
        except (Exception, SystemExit) as error:
            self.broken.append(Fault(plugin.name, plugin.distribution, cause_of(error)))

    def _load_direct(self, plugin: Plugin) -> Offer:
        """Load a file or a class that the user gave. Here a fault is an error."""
        label = plugin.__qualname__ if isinstance(plugin, type) else os.fspath(plugin)
        try:
            if isinstance(plugin, type):
                module = sys.modules.get(plugin.__module__)
                version = "unpackaged"
                heirs = [plugin] if inherits_name(plugin) else []
                answers = _answers_for([] if heirs else [plugin], heirs)
            else:
                module, version = import_file(Path(plugin))
                answers = ask(module, self._manager) or []
                heirs = [] if answers else heirs_of(module)
                answers = answers or _answers_for(named_classes_of(module), heirs)
            new_answers = [self._without_listed(answer) for answer in answers]
            offer = Offer(label, Path(label).name, version, new_answers)
            self._accept(offer)
            new_heirs = [pair for pair in by_role(heirs) if not self._is_listed(*pair)]
            for hook, heir in new_heirs:
                check_provided(hook, heir)
                self._heirs.append(Entry(hook, heir.name, heir, offer.distribution, version))
            if module and (offer.provided or offer.wraps or new_heirs):
                _send_to_workers_by_value(module)
        except (Exception, SystemExit) as error:
            raise InputError(f"plugin {label}: {cause_of(error, label)}") from error
        return offer

    def _add_heirs(self, table: EntryTable) -> None:
        """List each heir under the name that it inherits, or else under that of its class.

        They come last, so that none takes a name from the class that set it.
        """
        for heir in self._heirs:
            for name in (heir.name, heir.provided.__name__):
                entry = table.setdefault((heir.hook, name), replace(heir, name=name))
                if entry.provided is heir.provided:
                    break
            else:
                if heir.provided in self._direct:
                    raise InputError(
                        f"plugin {heir.distribution}: it inherits the name {heir.name!r}, which is "
                        "taken; give it a `name` of its own"
                    )

    def _accept(self, offer: Offer) -> None:
        self._listed |= _checked_entries(offer.provided, offer, self._listed)
        self._offers.append(offer)

    def _is_listed(self, hook: str, item: object) -> bool:
        """Tell whether a plugin has already listed this very object."""
        entry = self._listed.get((hook, getattr(item, "name", "")))
        return entry is not None and entry.provided is item

    def _without_listed(self, answer: Answer) -> Answer:
        """Drop what is known already: giving an installed class directly is no clash of names."""
        new_items = [item for item in answer.items if not self._is_listed(answer.hook, item)]
        return answer._replace(items=new_items)

    def _apply_wrappers(self, direct_offers: list[Offer]) -> EntryTable:
        """Add the plugins that wrap hooks one by one, so that one that fails can be left out."""
        waiting = [offer for offer in self._offers if offer.wraps]
        table = self._call_hooks(left_out=waiting, newest=None, previous={})
        while waiting:
            offer = waiting.pop(0)
            try:
                table = self._call_hooks(left_out=waiting, newest=offer, previous=table)
            except (Exception, SystemExit) as error:
                cause = cause_of(error, offer.plugin)
                if offer in direct_offers:
                    raise InputError(f"plugin {offer.plugin}: {cause}") from error
                self._offers.remove(offer)
                self.broken.append(Fault(offer.plugin, offer.distribution, cause))
        return table

    def _call_hooks(
        self, left_out: list[Offer], newest: Offer | None, previous: EntryTable
    ) -> EntryTable:
        """Return what the hooks give. What no plugin listed is credited to the `newest` wrapper."""
        offers = [offer for offer in self._offers if offer not in left_out]
        table: EntryTable = {}
        for hook, item in call_together(offers):
            key = (hook, getattr(item, "name", ""))
            if self._is_listed(hook, item) and key not in table:
                table[key] = self._listed[key]
            elif newest:
                table |= _checked_entries([(hook, item)], newest, table)
                # An earlier wrapper makes its classes anew at each call, and keeps the credit.
                if key in previous and repr(previous[key].provided) == repr(item):
                    table[key] = replace(previous[key], provided=item)
        return table


def _answers_for(classes: list[type], heirs: list[type]) -> list[Answer]:
    """Return the answers that a plugin without hooks would give, if it listed these classes.

    Raises:
        InputError: If there is no strategy among them, nor among the `heirs`.
    """
    answers = [Answer(hook, [cls]) for hook, cls in by_role(classes)]
    if not answers and not by_role(heirs):
        raise InputError(
            "found no subclass of NodeEmbedder, LinkEmbedder, PathSelector or "
            "RecoveryPolicy that has a `name`"
        )
    return answers


def _send_to_workers_by_value(module: ModuleType) -> None:
    """Have a module's code sent along, as a worker process may be unable to import it."""
    if not module.__name__.startswith("svne_framework."):
        import cloudpickle

        cloudpickle.register_pickle_by_value(module)


def _checked_entries(provided: Provided, offer: Offer, taken: EntryTable) -> EntryTable:
    """Make an entry of each item, after checking its shape and that its name is free."""
    entries: EntryTable = {}
    for hook, item in provided:
        check_provided(hook, item)
        key = (hook, item.name)
        namesake = taken.get(key) or entries.get(key)
        if namesake:
            role = ROLES[hook].title
            raise InputError(f"duplicate name: {namesake.distribution} has a {role} {item.name!r}")
        entries[key] = Entry(hook, item.name, item, offer.distribution, offer.version)
    return entries
