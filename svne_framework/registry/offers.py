"""Calls the plugins' hooks in two rounds.

In one pluggy call over all plugins, one exception would end the call for everyone. So each plugin
is first asked alone, and its answers are recorded. Then pluggy replays the answers of the sound
plugins together, which applies their order and their wrappers.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from inspect import isroutine, signature
from types import ModuleType
from typing import Any, NamedTuple

import pluggy

from .. import hookspecs
from ..model.errors import InputError, suggest
from .hooks import ROLES

Provided = list[tuple[str, Any]]
"""Classes and commands, each with its hook."""

# The arguments of `@hookimpl` that a replay must keep.
MARKS = ("tryfirst", "trylast", "wrapper", "hookwrapper")


class Answer(NamedTuple):
    """One implementation of a hook: what it returned, or else a wrapper around the others."""

    hook: str
    items: Sequence[Any]
    marks: dict[str, Any] = {}  # noqa: RUF012 - never changed
    wrapper: Callable[[], Any] | None = None


class Offer(NamedTuple):
    """A plugin's answers to all hooks, and where the plugin came from."""

    plugin: str
    distribution: str
    version: str
    answers: list[Answer]

    @property
    def provided(self) -> Provided:
        """The classes and commands that the plugin lists itself."""
        return [(answer.hook, item) for answer in self.answers for item in answer.items]

    @property
    def wraps(self) -> bool:
        """Whether the plugin may change what others list."""
        return any(answer.wrapper for answer in self.answers)


Implementations = list[tuple[str, pluggy.HookImpl]]

# Every call of `svne.run` asks every plugin, and finding its hooks is most of that work.
_INSPECTED: dict[Hashable, Implementations | None] = {}


def new_manager() -> pluggy.PluginManager:
    """Return a pluggy manager that knows the hooks, and has no plugin yet."""
    manager = pluggy.PluginManager("svne")
    manager.add_hookspecs(hookspecs)
    return manager


def ask(plugin: object, manager: pluggy.PluginManager) -> list[Answer] | None:
    """Call one plugin's hooks apart from all others.

    Args:
        plugin: The plugin's module.
        manager: A manager without plugins, which is left so.

    Returns:
        The plugin's answers, or None if it implements no hook.

    Raises:
        InputError: If a hook is misspelt, is not marked, takes arguments or returns no list.
    """
    members = _members_of(plugin)
    if members not in _INSPECTED:
        implementations = _implementations(plugin, manager)
        if members is not None:
            _INSPECTED[members] = implementations
    else:
        implementations = _INSPECTED[members]
    if implementations is None:
        return None
    return [_answer_of(hook, implementation) for hook, implementation in implementations]


def _members_of(plugin: object) -> Hashable | None:
    """Return what a module's hooks depend on: its names and its functions. None for no module."""
    if not isinstance(plugin, ModuleType):
        return None
    functions = tuple(value for value in vars(plugin).values() if isroutine(value))
    return tuple(vars(plugin)), functions


def _implementations(plugin: object, manager: pluggy.PluginManager) -> Implementations | None:
    """Return a plugin's hook functions in the order of calling, or None if it has none."""
    _check_hook_functions(plugin, manager)
    implementations = []
    try:
        manager.register(plugin)
        callers = manager.get_hookcallers(plugin)
        if not callers:
            return None
        for caller in callers:
            if caller.name in ROLES:
                for implementation in reversed(caller.get_hookimpls()):
                    implementations.append((caller.name, implementation))
    finally:
        if manager.is_registered(plugin):
            manager.unregister(plugin)
    return implementations


def call_together(offers: Sequence[Offer]) -> Provided:
    """Replay the offers through pluggy. Unless marks say otherwise, earlier offers come first."""
    answers = [answer for offer in offers for answer in offer.answers]
    if not any(any(answer.marks.values()) for answer in answers):
        in_order = [answer for hook in ROLES for answer in answers if answer.hook == hook]
        return [(answer.hook, item) for answer in in_order for item in answer.items]
    manager = new_manager()
    for answer in reversed(answers):  # pluggy calls the last one first
        manager.register(_replaying_plugin(answer))
    provided = []
    for hook in ROLES:
        results = getattr(manager.hook, hook)()
        if not isinstance(results, Iterable):
            raise InputError(f"a wrapper of {hook} must return the list of all plugins' lists")
        for result in results:
            provided += [(hook, item) for item in _as_list(hook, result)]
    return provided


def _check_hook_functions(plugin: object, manager: pluggy.PluginManager) -> None:
    for name in dir(plugin):
        marks = manager.parse_hookimpl_opts(plugin, name)
        if marks is None:
            if name in ROLES:
                raise InputError(f"{name} lacks the @hookimpl decorator")
            continue
        hook = marks.get("specname") or name
        if hook in ROLES:
            declared = signature(getattr(plugin, name))
            if declared.parameters:
                raise InputError(f"wrong signature: {name}{declared} takes no arguments")
        elif not marks.get("optionalhook"):
            raise InputError(f"unknown hook {hook!r}{suggest(hook, ROLES)}")


def _answer_of(hook: str, implementation: pluggy.HookImpl) -> Answer:
    marks = {mark: getattr(implementation, mark) for mark in MARKS}
    if implementation.wrapper or implementation.hookwrapper:
        return Answer(hook, (), marks, implementation.function)
    return Answer(hook, _as_list(hook, implementation.function()), marks)


def _replaying_plugin(answer: Answer) -> ModuleType:
    """Make a plugin whose one hook gives this answer again."""

    def replay() -> list[Any]:
        return list(answer.items)

    def wrap() -> Any:
        assert answer.wrapper is not None
        return (yield from answer.wrapper())

    function = wrap if answer.wrapper else replay
    plugin = ModuleType(f"answer_{id(answer)}")
    setattr(plugin, answer.hook, hookspecs.hookimpl(**answer.marks)(function))
    return plugin


def _as_list(hook: str, result: object) -> list[Any]:
    if not isinstance(result, Iterable | None):
        raise InputError(f"{hook} must return a list, not {result!r}")
    return list(result or ())
