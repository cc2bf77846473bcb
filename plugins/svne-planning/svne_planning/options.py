"""The options of `plan()`, grouped by the step that they steer, and the checks on them."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import get_args

from svne_framework import InputError

from .analysis.failures import KINDS
from .model.outcomes import Protection, RoutingName

File = str | os.PathLike[str]


@dataclass(frozen=True)
class UpgradeOptions:
    """How traffic is to be protected, and what can be bought."""

    protection: Protection
    module: str | float | None
    candidates: File | None


@dataclass(frozen=True)
class AvailabilityOptions:
    """The rates for what has none of its own, and the limits and the seed of the calculation."""

    cuts: float | None
    mttr: float | None
    most_states: int | None
    seed: int


@dataclass(frozen=True)
class Question:
    """What is to be found out about a network.

    Attributes:
        kinds: The kinds of failure to try; none for each link and any risk groups.
        routing: How the traffic is routed.
        tune_metrics: Whether to look for better IGP metrics.
        upgrade: The options of the upgrade; None if none is asked for.
        availability: The options of the availability; None if it is not asked for.
        seed: The seed of the search for metrics.
        brief: Whether no report needs the routes, or the loads under each failure.
    """

    kinds: Sequence[str]
    routing: RoutingName
    tune_metrics: bool
    upgrade: UpgradeOptions | None
    availability: AvailabilityOptions | None
    seed: int
    brief: bool

    @property
    def tries_groups(self) -> bool:
        """Whether the risk groups are tried, if there are any."""
        return not self.kinds or "group" in self.kinds


def kinds_to_try(survive: Iterable[str], groups: File | None) -> list[str]:
    """Return the kinds of failure that are asked for; none if that is left to the files."""
    kinds = [survive] if isinstance(survive, str) else list(survive)
    if not kinds and groups is not None:
        return ["link", "group"]
    return kinds


def choose_routing(
    routing: RoutingName | None, tune_metrics: bool, protection: Protection | None
) -> RoutingName:
    """Return the routing that is named, or else `igp` for tuning and `optimal` otherwise.

    Raises:
        InputError: If there is no such routing, or it does not go with the other two options.
    """
    routings = get_args(RoutingName)
    if routing is not None and routing not in routings:
        raise InputError(f"--routing: expected {', '.join(routings)}, got {routing!r}")
    if tune_metrics and routing == "optimal":
        raise InputError("--tune-metrics needs --routing igp: optimal routing uses no metrics")
    if routing is None:
        routing = "igp" if tune_metrics else "optimal"
    if routing == "igp" and protection not in (None, "reroute"):
        flag = "--tune-metrics" if tune_metrics else "--routing igp"
        raise InputError(
            f"--protection {protection} does not go with {flag}: after a failure, "
            "an IGP moves all traffic to the shortest paths that are left"
        )
    return routing


def file_settings(
    traffic: File | Iterable[File] | None,
    requests: File | None,
    groups: File | None,
    rates: File | None,
    over: File | None = None,
) -> dict[str, str | list[str]]:
    """Return the scenario keys that stand for the files which are given."""
    files = {
        "requests.file": requests,
        "substrate.groups": groups,
        "failures.rates": rates,
        "substrate.over": over,
    }
    settings: dict[str, str | list[str]] = {
        key: os.fspath(file) for key, file in files.items() if file is not None
    }
    if isinstance(traffic, str | os.PathLike):
        traffic = [traffic]
    matrices = [os.fspath(file) for file in traffic or ()]
    if matrices:
        settings["requests.traffic"] = matrices[0] if len(matrices) == 1 else matrices
    return settings


def check_choices(kinds: Sequence[str], protection: str | None) -> None:
    """Raise InputError unless the `kinds` of failure and the `protection` exist and go together."""
    if not set(kinds) <= set(KINDS):
        raise InputError(f"--survive: expected {', '.join(KINDS)}, got {kinds}")
    protections = get_args(Protection)
    if protection is not None and protection not in protections:
        raise InputError(f"--protection: expected {', '.join(protections)}, got {protection!r}")
    if protection == "dedicated" and "double" in kinds:
        raise InputError("--protection dedicated cannot survive double: two links cut both routes")


def check_positive(**numbers: float | None) -> None:
    """Raise InputError if one of the `numbers` is given, and is not above 0."""
    for name, value in numbers.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{_flag(name)}: expected a number above 0, got {value!r}")


def refuse_without(needed: str, **options: object) -> None:
    """Raise InputError if one of the `options` is given, as they all depend on what is `needed`."""
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{_flag(name)} has no effect without {needed}")


def _flag(parameter: str) -> str:
    return "--" + parameter.replace("_", "-")
