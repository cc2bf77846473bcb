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
from ..model import Allocation
from ..model.errors import InputError, StrategyError, SvneError, suggest
from ..registry import LINK, NODE, PATHS, RECOVERY, ROLES, STRATEGY_HOOKS, Entry, Plugin, Registry
from ..registry.policy import Policy, resolve
from ..simulation.simulate import simulate
from ..standard import open_registry
from .cases import CASES, Case, under_failures

TestFunction = TypeVar("TestFunction", bound=Callable[..., Any])

# These come of a typing mistake, about which a check's advice has nothing to say.
TYPO_ERRORS = (
    "AttributeError",
    "ImportError",
    "ModuleNotFoundError",
    "NameError",
    "UnboundLocalError",
)
DETERMINISM_ADVICE = (
    "draw only from self.rng, keep state on self (made in setup), read no clock, and "
    "sort a set of strings before you iterate over it"
)
READ_ONLY_ADVICE = (
    "the request and the view are read-only: work on a copy, such as view.free.copy()"
)


@dataclass(frozen=True)
class Check:
    """One check of one strategy, as `conformance_checks` makes it. Call it to run it.

    Attributes:
        strategy: The strategy's name, with its roles in brackets.
        name: What is checked, such as "under failures".
        advice: What to mend if the check fails.
    """

    strategy: str
    name: str
    advice: str
    _fault: Callable[[], str | None]

    def __call__(self) -> None:
        """Run the check.

        Raises:
            AssertionError: The strategy fails it. The message says how, and what to mend.
        """
        try:
            fault = self._fault()
        except SvneError as error:
            raise AssertionError(self._explain(error)) from error
        if fault:
            raise AssertionError(f"{fault}.\nTo mend: {self.advice}.")

    def __str__(self) -> str:
        return f"{self.strategy}: {self.name}"

    def _explain(self, error: SvneError) -> str:
        lines = [f"{error}."]
        is_typo = False
        if isinstance(error, StrategyError) and error.crash:
            error_type, file, line_number = error.crash
            lines += _source_lines(file, line_number)
            is_typo = error_type in TYPO_ERRORS
        if not is_typo:
            lines.append(f"To mend: {self.advice}.")
        return "\n".join(lines)


def _source_lines(file: str, line_number: int) -> list[str]:
    """Return a place in a file and its line of source, as a traceback shows them."""
    lines = [f'File "{file}", line {line_number}']
    linecache.checkcache(file)  # Its author may have just edited it.
    source = linecache.getline(file, line_number).strip()
    if source:
        lines.append(f"    {source}")
    return lines


def conformance_checks(strategy: str | type, plugins: Iterable[Plugin] = ()) -> list[Check]:
    """List the checks that a strategy must pass, without running them.

    Most run it on a small workload with one awkward feature, such as a bridge or a demand of 0.
    The others test that its results repeat, and that it leaves its inputs unchanged. Built-in
    strategies fill the other roles of the policy.

    Args:
        strategy: A strategy's class or name; or a distribution's name or a `.py` file, which
            stands for all strategies in it.
        plugins: Further `.py` files or classes to load.

    Returns:
        The checks of each strategy.

    Raises:
        InputError: There is no such strategy, or its plugin cannot be loaded.
    """
    to_load = list(plugins)
    if isinstance(strategy, type) or (isinstance(strategy, str) and strategy.endswith(".py")):
        to_load.append(strategy)
    registry = open_registry([*to_load, _AskForDetours])

    # A class that fills several roles is checked in all of them at once.
    roles_by_class: dict[type, dict[str, Entry]] = {}
    for entry in _find_entries(strategy, registry):
        roles_by_class.setdefault(entry.provided, {})[entry.hook] = entry
    checks = []
    for roles in roles_by_class.values():
        checks += _checks_of_class(roles, registry)
    return checks


def parametrize_with_checks(*strategies: str | type) -> Callable[[TestFunction], TestFunction]:
    """Make a pytest decorator that runs a test once for each conformance check.

        @parametrize_with_checks(MyEmbedder)
        def test_conformance(check):
            check()

    Args:
        *strategies: Classes, names or `.py` files, as `conformance_checks` takes them.

    Returns:
        A decorator for a test with the parameter `check`.

    Raises:
        InputError: There is no such strategy, or its plugin cannot be loaded.
    """
    import pytest  # `svne check-plugin` works without it.

    checks = []
    for strategy in strategies:
        checks += conformance_checks(strategy)
    decorator: Callable[[TestFunction], TestFunction]
    decorator = pytest.mark.parametrize("check", checks, ids=str)
    return decorator


class _AskForDetours(RecoveryPolicy):
    """Makes a path selector show its detours."""

    name = "ask-for-detours"

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        for link in event.links:
            paths.around(link)
        return {}


def _find_entries(strategy: str | type, registry: Registry) -> list[Entry]:
    """Return the strategies with this class or name, or else those of this distribution or file."""
    entries: list[Entry] = []
    for hook in STRATEGY_HOOKS:
        entries += registry.entries[hook].values()

    matches = [entry for entry in entries if strategy in (entry.name, entry.provided)]
    if matches:
        return matches
    if isinstance(strategy, str):
        distributions = (Path(strategy).name, f"svne-{strategy}")
        matches = [entry for entry in entries if entry.distribution in distributions]
        if matches:
            return matches
        for fault in registry.broken + registry.disabled:
            if fault.distribution in distributions or fault.plugin == strategy:
                raise InputError(f"plugin {strategy!r} is not available: {fault.cause}")

    if os.path.isdir(f"svne-{strategy}"):
        hint = f"; install it first: pip install -e ./svne-{strategy}"
    else:
        names = [entry.name for entry in entries if entry.provided is not _AskForDetours]
        hint = suggest(str(strategy), names)
    raise InputError(f"no strategy or plugin {strategy!r} is installed{hint}")


def _checks_of_class(roles: dict[str, Entry], registry: Registry) -> list[Check]:
    """Return the checks of one class, given its entry under each hook that lists it."""
    policy = _policy_around(roles, registry)
    first_entry = next(iter(roles.values()))
    role_names = " and ".join(ROLES[hook][0] for hook in roles)
    label = f"{first_entry.name} ({role_names})"

    checks = []
    for case in CASES:
        checks.append(Check(label, case.name, case.advice, partial(_run_case, policy, case)))
    checks.append(Check(label, "determinism", DETERMINISM_ADVICE, partial(_compare_runs, policy)))
    checks.append(
        Check(label, "inputs unchanged", READ_ONLY_ADVICE, partial(_compare_inputs, policy))
    )
    return checks


def _policy_around(roles: dict[str, Entry], registry: Registry) -> Policy:
    """Return a policy with the strategy in its roles, and built-in ones in the others."""
    names = {NODE: "first-fit", LINK: "shortest-path", PATHS: "k-shortest"}
    if PATHS in roles:  # A selector is tested only if its partners ask it for paths.
        names[LINK] = "first-path"
        names[RECOVERY] = _AskForDetours.name
    for hook, entry in roles.items():
        names[hook] = entry.name
    parts = [names[hook] for hook in (NODE, LINK, RECOVERY) if hook in names]
    # α is under 1, so that a backup quota exists and a primary quota binds.
    (policy,) = resolve([parts], registry, alpha=0.8, paths=names[PATHS])
    return policy


def _run_case(policy: Policy, case: Case) -> str | None:
    """Run a case, and return the fault if there is one. The ledger raises for most faults."""
    result = simulate(case.workload(), policy)
    if case.must_accept and not result.accepted:
        return f"it accepted none of {result.requests} requests, though the network was empty"
    return None


def _compare_runs(policy: Policy) -> str | None:
    """Return the fault if a run differs when repeated, here or under another hash seed."""
    job = Job(Blueprint("a check", under_failures(), Settings()), policy, 7)
    first_result = job.run()
    if job.run() != first_result:
        return "two runs with one seed gave different results"

    other_hash_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    with Worker({"PYTHONHASHSEED": other_hash_seed}) as worker:
        worker_result = worker.run(job)
    if isinstance(worker_result, SvneError):
        raise worker_result
    if worker_result != first_result:
        return "a run in another process gave a different result"
    return None


def _compare_inputs(policy: Policy) -> str | None:
    """Return the fault if a run changes its workload."""
    workload = under_failures()
    before = msgspec.to_builtins(workload)
    simulate(workload, policy)
    if msgspec.to_builtins(workload) != before:
        return "it changed a request or the substrate"
    return None
