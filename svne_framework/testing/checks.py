"""What every strategy must do. `svne check-plugin` and pytest run the same checks."""

import linecache
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from ..batch import Job, Worker
from ..contract import Event, Paths, RecoveryPolicy, View
from ..inputs.join import Blueprint
from ..inputs.scenario import Settings
from ..model import Allocation, Workload
from ..model.errors import InputError, StrategyError, SvneError, suggest
from ..registry import LINK, NODE, PATHS, RECOVERY, ROLES, STRATEGY_HOOKS, Entry, Plugin, Registry
from ..registry.policy import Policy, resolve
from ..simulation.simulate import simulate
from ..standard import open_registry
from .cases import CASES, Case, under_failures

F = TypeVar("F", bound=Callable[..., Any])
# These come of a slip of the pen, about which a check's advice has nothing to say.
SLIPS = ("AttributeError", "ImportError", "ModuleNotFoundError", "NameError", "UnboundLocalError")


@dataclass(frozen=True)
class Check:
    """One check of one strategy. Calling it raises AssertionError with what to mend."""

    strategy: str
    name: str
    advice: str
    _fault: Callable[[], str | None]

    def __call__(self) -> None:
        try:
            fault = self._fault()
        except SvneError as error:
            crash = error.crash if isinstance(error, StrategyError) else None
            lines = [f"{error}.", *(crash_lines(crash) if crash else ())]
            if not (crash and crash[0] in SLIPS):
                lines.append(f"To mend: {self.advice}.")
            raise AssertionError("\n".join(lines)) from error
        if fault:
            raise AssertionError(f"{fault}.\nTo mend: {self.advice}.")

    def __str__(self) -> str:
        return f"{self.strategy}: {self.name}"


def crash_lines(crash: tuple[str, str, int]) -> list[str]:
    """Where a strategy raised, and that line of its source."""
    _, file, line = crash
    linecache.checkcache(file)  # its author may have just edited it
    source = linecache.getline(file, line).strip()
    return [f'File "{file}", line {line}', *[f"    {source}"] * bool(source)]


def conformance_checks(strategy: str | type, plugins: Iterable[Plugin] = ()) -> list[Check]:
    """The checks of a class, or of every strategy with that name, distribution or `.py` file."""
    is_file = isinstance(strategy, str) and strategy.endswith(".py")
    direct = [strategy] if is_file or isinstance(strategy, type) else []
    registry = open_registry([*plugins, *direct, _AskForDetours])
    checks = []
    for roles in _roles_by_class(strategy, registry):
        policy, entry = _policy_around(roles, registry), next(iter(roles.values()))
        label = f"{entry.name} ({' and '.join(ROLES[hook][0] for hook in roles)})"
        checks += [
            Check(label, case.name, case.advice, partial(_survives, policy, case)) for case in CASES
        ]
        checks += [
            Check(
                label,
                "determinism",
                "draw only from self.rng, keep state on self (made in setup), read no clock, and "
                "sort a set of strings before you iterate over it",
                partial(_repeats, policy),
            ),
            Check(
                label,
                "inputs unchanged",
                "the request and the view are read-only: work on a copy, such as view.free.copy()",
                partial(_leaves_inputs, policy),
            ),
        ]
    return checks


def parametrize_with_checks(*strategies: str | type) -> Callable[[F], F]:
    """A pytest decorator that gives the test a `check` to call, once for each check."""
    import pytest

    checks = [check for strategy in strategies for check in conformance_checks(strategy)]
    decorator: Callable[[F], F] = pytest.mark.parametrize("check", checks, ids=str)
    return decorator


class _AskForDetours(RecoveryPolicy):
    """Makes a path selector show its detours."""

    name = "ask-for-detours"

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        for link in event.links:
            paths.around(link)
        return {}


def _roles_by_class(strategy: str | type, registry: Registry) -> list[dict[str, Entry]]:
    entries = [entry for hook in STRATEGY_HOOKS for entry in registry.entries[hook].values()]
    found = [entry for entry in entries if strategy in (entry.name, entry.provided)]
    if not found and isinstance(strategy, str):
        homes = (Path(strategy).name, f"svne-{strategy}")
        found = [entry for entry in entries if entry.distribution in homes]
        for fault in registry.broken + registry.disabled:
            if not found and (fault.distribution in homes or fault.plugin == strategy):
                raise InputError(f"plugin {strategy!r} is not available: {fault.cause}")
    if not found:
        names = [entry.name for entry in entries if entry.provided is not _AskForDetours]
        hint = suggest(str(strategy), names)
        if os.path.isdir(f"svne-{strategy}"):
            hint = f"; install it first: pip install -e ./svne-{strategy}"
        raise InputError(f"no strategy or plugin {strategy!r} is installed{hint}")
    roles: dict[type, dict[str, Entry]] = {}
    for entry in found:
        roles.setdefault(entry.provided, {})[entry.hook] = entry
    return list(roles.values())


def _policy_around(roles: dict[str, Entry], registry: Registry) -> Policy:
    """The strategy in its roles, and built-in ones in the others."""
    names = {NODE: "first-fit", LINK: "shortest-path", PATHS: "k-shortest"}
    if PATHS in roles:
        names |= {LINK: "first-path", RECOVERY: _AskForDetours.name}
    names |= {hook: entry.name for hook, entry in roles.items()}
    parts = [names[hook] for hook in (NODE, LINK, RECOVERY) if hook in names]
    # Under 1, so that a backup quota exists and a primary quota binds.
    (policy,) = resolve([parts], registry, alpha=0.8, paths=names[PATHS])
    return policy


def _survives(policy: Policy, case: Case) -> str | None:
    result = simulate(case.workload(), policy)
    if case.must_accept and not result.accepted:
        return f"it accepted none of {result.requests} requests, though the network was empty"
    return None


def _repeats(policy: Policy) -> str | None:
    job = Job(Blueprint("a check", under_failures(), Settings()), policy, 7)
    first = job.run()
    if job.run() != first:
        return "two runs with one seed gave different results"
    other = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    with Worker({"PYTHONHASHSEED": other}) as worker:
        elsewhere = worker.run(job)
    if isinstance(elsewhere, SvneError):
        raise elsewhere
    return None if elsewhere == first else "a run in another process gave a different result"


def _leaves_inputs(policy: Policy) -> str | None:
    workload: Workload = under_failures()
    before = msgspec.to_builtins(workload)
    simulate(workload, policy)
    return (
        None if msgspec.to_builtins(workload) == before else "it changed a request or the substrate"
    )
