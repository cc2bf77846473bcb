"""Turns a name `NODE+LINK`, and options, into the four strategies of a run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import metadata
from typing import Any

from ..contract.options import options_of
from ..model.errors import InputError, suggest
from .entries import Entry, Registry
from .hooks import HOST, LINK, NODE, PATHS, RECOVERY, STRATEGY_HOOKS

PolicyName = str | Sequence[str | type]
"""`"NODE+LINK[+RECOVERY]"`, or those parts in a tuple, where a class may stand for its name."""


@dataclass(frozen=True)
class Policy:
    """Which strategies run, and how they are set. A value: each run makes its own instances."""

    name: str
    alpha: float
    entries: tuple[Entry, ...]
    """In the order of STRATEGY_HOOKS."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Every option of those strategies, as `strategy.option`."""
    host_version: str = ""

    @property
    def paths(self) -> str:
        """The path selector's name."""
        return self.entries[2].name

    @property
    def versions(self) -> dict[str, str]:
        """The version of each distribution that takes part."""
        return {HOST: self.host_version} | {e.distribution: e.version for e in self.entries}

    def with_options(self, options: Mapping[str, Any]) -> "Policy":
        """This policy with those of `options` that belong to its strategies."""
        chosen: dict[str, Any] = {}
        for entry in self.entries:
            for key, spec in options_of(entry.provided).items():
                name = f"{entry.name}.{key}"
                try:
                    value = spec.parse(options[name]) if name in options else spec.default
                except ValueError as error:
                    raise InputError(f"{name}: {error}") from None
                if chosen.setdefault(name, value) != value:
                    cause = "two strategies of one name share this option, with different defaults"
                    raise InputError(f"{name}: {cause}; give them the same, or set it")
        return replace(self, options=chosen)


def classes_in(names: Iterable[object]) -> list[type]:
    """The classes that stand in policy names, which a registry must be told of."""
    parts = [p for name in names for p in (name if isinstance(name, list | tuple) else [name])]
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
    """The policies of one command. An unknown option is an error, which may name `other_keys`."""
    if alpha is not None and not (isinstance(alpha, int | float) and 0 <= alpha <= 1):
        raise InputError(f"alpha must be from 0 to 1, got {alpha!r}")
    policies = [_resolve(n, registry, alpha, paths).with_options(options or {}) for n in names]
    known = {key for policy in policies for key in policy.options}
    for key in options or {}:
        if key not in known:
            raise InputError(_unknown_option(key, policies, registry, other_keys))
    return policies


def installed(names: Iterable[str], registry: Registry) -> list[str]:
    """Those of these `NODE+LINK` policies whose strategies are there."""
    return [name for name in names if all(map(registry.get, (NODE, LINK), name.split("+")))]


def _resolve(
    name: PolicyName, registry: Registry, alpha: float | None, paths: str | type
) -> Policy:
    if isinstance(name, str) and name.lower().startswith("svne-") and "+" not in name:
        parts = list(name.lower().removeprefix("svne-").rsplit("-", 1))
    elif isinstance(name, str):
        parts = [part.strip() for part in name.split("+")]
    else:
        parts = [_name_of(part) for part in (name if isinstance(name, Sequence) else [name])]
    if len(parts) not in (2, 3):
        raise InputError(
            f"policy {'+'.join(parts)!r}: write NODE+LINK or NODE+LINK+RECOVERY, "
            f"such as {registry.directory.example}; `svne list-plugins` shows the names"
        )
    found, causes = [], []
    for hook, part in zip((NODE, LINK, RECOVERY), parts, strict=False):
        try:
            found.append(registry.find(hook, part))
        except InputError as error:
            causes.append(str(error))
    if causes:
        raise InputError(f"policy {'+'.join(parts)!r}: {'; and '.join(causes)}")
    node, link = found[:2]
    recovery = found[2] if found[2:] else registry.find(RECOVERY, link.provided.default_recovery)
    return Policy(
        "+".join(parts),
        float(link.provided.default_alpha if alpha is None else alpha),
        (node, link, registry.find(PATHS, _name_of(paths)), recovery),
        host_version=_host_version(),
    )


def _name_of(part: Any) -> str:
    if not isinstance(part, str | type):
        raise InputError(f"name a strategy or pass its class, not {part!r}")
    return part if isinstance(part, str) else str(vars(part).get("name", part.__name__))


def _unknown_option(
    key: str, policies: list[Policy], registry: Registry, others: Iterable[str]
) -> str:
    owner, _, option = key.partition(".")
    known = sorted({name for policy in policies for name in policy.options})
    if any(entry.name == owner for policy in policies for entry in policy.entries):
        own = [name for name in known if name.startswith(f"{owner}.")]
        return f"{key}: {owner} has no option {option!r}{suggest(key, own)}"
    if any(owner in registry.entries[hook] for hook in STRATEGY_HOOKS):
        return f"{key}: {owner} is not part of {', '.join(p.name for p in policies)}"
    if key in ("alpha", "seed"):
        return f"{key} is not a setting; use --{key}"
    return f"unknown setting {key!r}{suggest(key, [*known, *others])}"


@cache
def _host_version() -> str:
    return metadata.version(HOST)
