"""The options of `plan()`, grouped by the step that they steer, and the checks on them."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from svne_framework import InputError, batch
from svne_framework.cli import keep_inputs

from .analysis.failures import KINDS
from .model.outcomes import Protection
from .reports.csv import TABLES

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
class Outputs:
    """Where the upgraded network, the page and the folder of tables are to be written."""

    network: File | None
    page: File | None
    tables: File | None

    def files(self) -> list[File]:
        """List every file that may be written or removed."""
        files = [file for file in (self.network, self.page) if file]
        if self.tables:
            files += [Path(self.tables, name) for name in TABLES]
        return files

    def check(self, source: batch.Input, settings: Mapping[str, Any], more: Sequence[Any]) -> None:
        """Raise InputError if an output would replace another, or an input.

        The inputs are `source`, the files that `settings` name, and the paths among `more`.
        """
        source_file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        more_files = [os.fspath(file) for file in more if isinstance(file, str | os.PathLike)]
        inputs = {"settings": settings, "plugins": more_files}
        taken = set()
        for file in self.files():
            keep_inputs(os.fspath(file), source_file, inputs)
            is_device = os.path.exists(file) and not os.path.isfile(file)
            if os.path.realpath(file) in taken and not is_device:
                raise InputError(f"{file}: two outputs would be written there; name another file")
            taken.add(os.path.realpath(file))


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
