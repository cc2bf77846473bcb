"""Turns a name such as `greedy+hybrid`, and options, into the four strategies of a run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import metadata
from typing import Any

from ..contract.options import options_of
from ..model.errors import InputError, suggest
from .entries import Entry
from .hooks import HOST, LINK, NODE, PATHS, RECOVERY, STRATEGY_HOOKS
from .lookup import Registry

PolicyName = str | Sequence[str | type]
"""`"NODE+LINK[+RECOVERY]"`, or those parts in a tuple, where a class may stand for its name."""


@dataclass(frozen=True)
class Policy:
    """Which strategies run, and how they are set. Each run makes its own instances of them.

    Attributes:
        name: The name, as `NODE+LINK` or `NODE+LINK+RECOVERY`.
        alpha: The share of each link for primary flows.
        entries: The node embedder, the link embedder, the path selector and the recovery.
        options: The value of every option of those strategies, by `strategy.option`.
        host_version: The version of svne-framework.
    """

    name: str
    alpha: float
    entries: tuple[Entry, ...]
    options: Mapping[str, Any] = field(default_factory=dict)
    host_version: str = ""

    @property
    def paths(self) -> str:
        """The path selector's name."""
        return self.entries[STRATEGY_HOOKS.index(PATHS)].name

    @property
    def versions(self) -> dict[str, str]:
        """The version of each distribution that takes part."""
        versions = {HOST: self.host_version}
        for entry in self.entries:
            versions[entry.distribution] = entry.version
        return versions

    def with_options(self, options: Mapping[str, Any]) -> "Policy":
        """Set the options of this policy's strategies.

        Args:
            options: Values by `strategy.option`. Those of other strategies are ignored.

        Returns:
            A new policy, in which each option that is not given has its default.

        Raises:
            InputError: If a value is not allowed, or two strategies disagree on a shared default.
        """
        values: dict[str, Any] = {}
        for entry in self.entries:
            for option_name, option in options_of(entry.provided).items():
                key = f"{entry.name}.{option_name}"
                try:
                    value = option.parse(options[key]) if key in options else option.default
                except ValueError as error:
                    raise InputError(f"{key}: {error}") from None
                if values.setdefault(key, value) != value:
                    cause = "two strategies of one name share this option, with different defaults"
                    raise InputError(f"{key}: {cause}; give them the same, or set it")
        return replace(self, options=values)


def classes_in(names: Iterable[object]) -> list[type]:
    """Return the classes that stand in these policy names, which a registry must be told of."""
    parts: list[object] = []
    for name in names:
        if isinstance(name, list | tuple):
            parts.extend(name)
        else:
            parts.append(name)
    return [part for part in parts if isinstance(part, type)]


def resolve(
    names: Iterable[PolicyName],
    registry: Registry,
    *,
    alpha: float | None = None,
    paths: str | type,
    options: Mapping[str, Any] | None = None,
    other_keys: Iterable[str] = (),
) -> list[Policy]:
    """Look up the policies of one command.

    Args:
        names: The policies' names.
        registry: Where to look for their strategies.
        alpha: The share of each link for primary flows; by default each link embedder's own.
        paths: The path selector.
        options: Values by `strategy.option`. Each must belong to at least one of the policies.
        other_keys: Further valid settings, which an error may suggest for a misspelt option.

    Returns:
        A policy for each name.

    Raises:
        InputError: If a name, an option or `alpha` is wrong.
    """
    if alpha is not None and not (isinstance(alpha, int | float) and 0 <= alpha <= 1):
        raise InputError(f"alpha must be from 0 to 1, got {alpha!r}")
    options = options or {}
    policies = [_look_up(name, registry, alpha, paths).with_options(options) for name in names]
    known_keys = {key for policy in policies for key in policy.options}
    for key in options:
        if key not in known_keys:
            raise InputError(_why_unknown(key, policies, registry, other_keys))
    return policies


def installed(names: Iterable[str], registry: Registry) -> list[str]:
    """Return those of these `NODE+LINK` policies whose two embedders are installed."""
    available = []
    for name in names:
        parts = zip((NODE, LINK), name.split("+"), strict=False)
        if all(registry.get(hook, part) for hook, part in parts):
            available.append(name)
    return available


def _look_up(
    name: PolicyName, registry: Registry, alpha: float | None, paths: str | type
) -> Policy:
    parts = _parts_of(name, registry)
    full_name = "+".join(parts)
    if len(parts) not in (2, 3):
        raise InputError(
            f"policy {full_name!r}: write NODE+LINK or NODE+LINK+RECOVERY, "
            f"such as {registry.directory.example}; `svne list-plugins` shows the names"
        )
    entries = {}
    faults = []  # all of them, so that one message names everything to install
    for hook, part in zip((NODE, LINK, RECOVERY), parts, strict=False):
        try:
            entries[hook] = registry.find(hook, part)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError(f"policy {full_name!r}: {'; and '.join(faults)}")

    link_embedder = entries[LINK].provided
    if RECOVERY not in entries:
        entries[RECOVERY] = registry.find(RECOVERY, link_embedder.default_recovery)
    entries[PATHS] = registry.find(PATHS, _name_of(paths, registry))
    return Policy(
        name=full_name,
        alpha=float(link_embedder.default_alpha if alpha is None else alpha),
        entries=tuple(entries[hook] for hook in STRATEGY_HOOKS),
        host_version=_host_version(),
    )


def _parts_of(name: PolicyName, registry: Registry) -> list[str]:
    """Return the names of the strategies in a policy's name."""
    if isinstance(name, str):
        if name.lower().startswith("svne-") and "+" not in name:
            # The paper's spelling, such as SVNE-Greedy-Hybrid.
            return name.lower().removeprefix("svne-").rsplit("-", 1)
        return [part.strip() for part in name.split("+")]
    if isinstance(name, Sequence):
        return [_name_of(part, registry) for part in name]
    return [_name_of(name, registry)]


def _name_of(strategy: object, registry: Registry) -> str:
    if isinstance(strategy, str):
        return strategy
    if isinstance(strategy, type):
        return registry.name_of(strategy)
    raise InputError(f"name a strategy or pass its class, not {strategy!r}")


def _why_unknown(
    key: str, policies: list[Policy], registry: Registry, other_keys: Iterable[str]
) -> str:
    """Return the message for a setting that is no option of any of these policies."""
    strategy, _, option = key.partition(".")
    known_keys = sorted({known for policy in policies for known in policy.options})
    running = {entry.name for policy in policies for entry in policy.entries}
    if strategy in running:
        its_keys = [known for known in known_keys if known.startswith(f"{strategy}.")]
        return f"{key}: {strategy} has no option {option!r}{suggest(key, its_keys)}"
    if any(strategy in registry.entries[hook] for hook in STRATEGY_HOOKS):
        policy_names = ", ".join(policy.name for policy in policies)
        return f"{key}: {strategy} is not part of {policy_names}"
    if key in ("alpha", "seed"):
        return f"{key} is not a setting; use --{key}"
    return f"unknown setting {key!r}{suggest(key, [*known_keys, *other_keys])}"


@cache
def _host_version() -> str:
    return metadata.version(HOST)
