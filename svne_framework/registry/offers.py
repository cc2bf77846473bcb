"""What each plugin offers, and the one pluggy call of each hook over all of them."""

from collections.abc import Callable, Iterable, Sequence
from inspect import signature
from types import ModuleType
from typing import Any, NamedTuple

import pluggy

from .. import hookspecs
from ..model.errors import InputError, suggest
from .hooks import ROLES

Provided = list[tuple[str, Any]]
"""Classes and commands, each with its hook."""


class Answer(NamedTuple):
    """One implementation of a hook: what it returned, or else a wrapper around the others."""

    hook: str
    items: Sequence[Any]
    marks: dict[str, Any] = {}  # noqa: RUF012 - never changed
    wrapper: Callable[[], Any] | None = None


class Offer(NamedTuple):
    """A plugin's answers, and where it came from."""

    plugin: str
    distribution: str
    version: str
    answers: list[Answer]

    @property
    def provided(self) -> Provided:
        """What it lists itself."""
        return [(answer.hook, item) for answer in self.answers for item in answer.items]

    @property
    def wraps(self) -> bool:
        """Whether it may change what others list."""
        return any(answer.wrapper for answer in self.answers)


def new_manager() -> pluggy.PluginManager:
    """A manager that knows the hooks, and has no plugin yet."""
    manager = pluggy.PluginManager("svne")
    manager.add_hookspecs(hookspecs)
    return manager


def ask(plugin: object, manager: pluggy.PluginManager) -> list[Answer] | None:
    """Call a plugin's hooks apart from all others, so that a fault stays its own.

    In pluggy's call one exception would end it for everyone. None if it implements no hook.
    """
    for name in dir(plugin):
        marked = manager.parse_hookimpl_opts(plugin, name)
        if marked is None:
            if name in ROLES:
                raise InputError(f"{name} lacks the @hookimpl decorator")
        elif (hook := marked.get("specname") or name) in ROLES:
            if (given := signature(getattr(plugin, name))).parameters:
                raise InputError(f"wrong signature: {name}{given} takes no arguments")
        elif not marked.get("optionalhook"):
            raise InputError(f"unknown hook {hook!r}{suggest(hook, ROLES)}")
    try:
        manager.register(plugin)
        if not (callers := manager.get_hookcallers(plugin)):
            return None
        found = [(c.name, i) for c in callers if c.name in ROLES for i in c.get_hookimpls()[::-1]]
    finally:
        if manager.is_registered(plugin):
            manager.unregister(plugin)
    answers = []
    for hook, impl in found:
        marks = {m: getattr(impl, m) for m in ("tryfirst", "trylast", "wrapper", "hookwrapper")}
        if impl.wrapper or impl.hookwrapper:
            answers.append(Answer(hook, (), marks, impl.function))
        else:
            answers.append(Answer(hook, _listed(hook, impl.function()), marks))
    return answers


def call_together(offers: Sequence[Offer]) -> Provided:
    """Each hook's result. Unless marks say otherwise, earlier offers come first."""
    manager = new_manager()
    for answer in [answer for offer in offers for answer in offer.answers][::-1]:
        manager.register(_stand_in(answer))  # pluggy calls the last one first
    provided = []
    for hook in ROLES:
        if not isinstance(results := getattr(manager.hook, hook)(), Iterable):
            raise InputError(f"a wrapper of {hook} must return the list of all plugins' lists")
        provided += [(hook, item) for result in results for item in _listed(hook, result)]
    return provided


def _stand_in(answer: Answer) -> ModuleType:
    """A plugin of this one answer."""

    def replay() -> list[Any]:
        return list(answer.items)

    def wrap() -> Any:
        return (yield from answer.wrapper()) if answer.wrapper else None

    plugin = ModuleType(f"answer_{id(answer)}")
    marked = hookspecs.hookimpl(**answer.marks)(wrap if answer.wrapper else replay)
    setattr(plugin, answer.hook, marked)
    return plugin


def _listed(hook: str, result: object) -> list[Any]:
    if not isinstance(result, Iterable | None):
        raise InputError(f"{hook} must return a list, not {result!r}")
    return list(result or ())
