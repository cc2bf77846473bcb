"""The scenario: how to draw a workload. Every default is the paper's (section 5.1)."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta

from ..files.documents import check_version, convert
from ..files.workbook import file_behind
from ..model import Economics
from ..model.errors import InputError
from ..model.values import LARGEST, Amount, Share, Value

Positive = Annotated[float, Meta(ge=1e-12, le=LARGEST)]
Count = Annotated[int, Meta(ge=0)]
Size = Annotated[int, Meta(ge=1)]
Range = tuple[Amount, Amount]
"""The bounds of a uniform draw. A file may give one number for both."""


class SubstrateScenario(Value, frozen=True):
    """A random graph on a square, unless `topology` names a real one."""

    nodes: Size = 50
    link_probability: Share = 0.5
    waxman: Positive | None = None
    grid: Positive = 25.0
    cpu: Range = (50.0, 100.0)
    bandwidth: Range = (50.0, 100.0)
    resources: dict[str, Range] = {}  # noqa: RUF012 - msgspec copies it
    topology: str | None = None
    format: str | None = None
    node_table: str | None = None
    groups: str | None = None
    parallel: Literal["circuits", "merge"] = "circuits"
    columns: dict[str, str | tuple[str, ...]] = {}  # noqa: RUF012 - msgspec copies it


class RequestScenario(Value, frozen=True):
    """Poisson arrivals of connected random graphs."""

    count: Count = 1000
    arrival_rate: Positive = 0.04
    lifetime: Amount = 1000.0
    nodes: tuple[Size, Size] = (2, 20)
    link_probability: Share = 0.5
    cpu: Range = (0.0, 20.0)
    bandwidth: Range = (0.0, 50.0)
    penalty: Range = (2.0, 15.0)
    max_distance: Annotated[float, Meta(ge=0)] = 10.0
    max_delay: Range | None = None
    resources: dict[str, Range] = {}  # noqa: RUF012
    splittable: bool | Share = True
    window: Amount = 0.0
    file: str | None = None
    traffic: str | tuple[str, ...] | None = None
    matrix: str | int | None = None


class FailureScenario(Value, frozen=True):
    """Poisson failures, at `gamma` times the rate of arrivals."""

    gamma: Amount = 1.0
    repair_time: Amount = 100.0
    overlap: bool = True
    node_share: Share = 0.0
    group_share: Share = 0.0
    group_size: Annotated[int, Meta(ge=1, le=1000)] = 5
    known_groups: bool = False
    groups: str | None = None
    spread: Annotated[float, Meta(ge=1, le=1e6)] = 1.0
    by_length: bool = False
    rates: str | None = None
    log: str | None = None
    dates: Literal["day-first", "month-first"] | None = None


class Scenario(Value, frozen=True):
    """The four tables of a scenario file."""

    substrate: SubstrateScenario = SubstrateScenario()
    requests: RequestScenario = RequestScenario()
    failures: FailureScenario = FailureScenario()
    economics: Economics = Economics()


TABLES: dict[str, type[Value]] = {
    "substrate": SubstrateScenario,
    "requests": RequestScenario,
    "failures": FailureScenario,
    "economics": Economics,
}
KEYS = tuple(f"{name}.{key}" for name, table in TABLES.items() for key in table.__struct_fields__)
RANGES = {
    "substrate": ("cpu", "bandwidth"),
    "requests": ("nodes", "cpu", "bandwidth", "penalty", "max_delay"),
}
RANDOM_GRAPH = (
    "substrate.nodes",
    "substrate.link_probability",
    "substrate.waxman",
    "substrate.grid",
)
# The request keys that also apply to requests from a file.
AMENDMENTS = (
    "requests.count",
    "requests.penalty",
    "requests.resources",
    "requests.splittable",
    "requests.window",
    "requests.file",
    "requests.traffic",
    "requests.matrix",
)
# The keys that hold a table, whose entries may be set one by one.
BY_NAME = (
    "economics.service_classes",
    "economics.resource_prices",
    "substrate.columns",
    "substrate.resources",
    "requests.resources",
)
FILE_KEYS = (
    "substrate.topology",
    "substrate.node_table",
    "substrate.groups",
    "requests.file",
    "requests.traffic",
    "failures.groups",
    "failures.rates",
    "failures.log",
)


@dataclass(frozen=True)
class Settings:
    """The scenario keys that the user set, as `table.key`. The rest may be fitted to the input."""

    given: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of_document(cls, document: dict[str, Any], name: str, folder: Path) -> "Settings":
        """The settings of a parsed scenario file, whose file names are relative to `folder`."""
        check_version(document, "svne-scenario", name)
        _checked(document, name)
        given = {
            f"{t}.{key}": value for t, table in document.items() for key, value in table.items()
        }
        return cls(relative_to(folder, given))

    def updated(self, values: Mapping[str, Any], name: str = "") -> "Settings":
        """These settings with more on top, checked."""
        given = dict(self.given)
        for key, value in values.items():
            if table := next((t for t in BY_NAME if key.startswith(f"{t}.")), None):
                given[table] = {**given.get(table, {}), key.removeprefix(f"{table}."): value}
            else:
                given[key] = _with_paths_as_text(value)
        _checked(_nested(given), name)
        return Settings(given)

    def scenario(self, fitted: Mapping[str, Any] | None = None) -> Scenario:
        """The paper's scenario, under `fitted` values, under the user's."""
        return _checked(_nested({**(fitted or {}), **self.given}), "")

    def under(self, table: str) -> list[str]:
        """The keys set in one table."""
        return [key for key in self.given if key.startswith(f"{table}.")]


def relative_to(folder: Path, values: Mapping[str, Any]) -> dict[str, Any]:
    """Settings in which the name of a file in `folder` has become its path."""

    def located(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [located(name) for name in value]
        if isinstance(value, str) and os.path.exists(file_behind(folder / value)):
            return str(folder / value)
        return value

    return {key: located(value) if key in FILE_KEYS else value for key, value in values.items()}


def as_file_names(value: str | Sequence[str] | None) -> list[str]:
    """Return the files that a key names: none, one or several."""
    names = [value] if isinstance(value, str) else value or ()
    return [name for name in names if name]


def _with_paths_as_text(value: Any) -> Any:
    if isinstance(value, list | tuple) and any(isinstance(item, Path) for item in value):
        return [_with_paths_as_text(item) for item in value]
    return os.fspath(value) if isinstance(value, Path) else value


def split_settings(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Scenario keys apart from strategies' options."""
    scenario = {key: value for key, value in values.items() if key.partition(".")[0] in TABLES}
    return scenario, {key: value for key, value in values.items() if key not in scenario}


def _nested(values: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    document: dict[str, dict[str, Any]] = {}
    for dotted, value in values.items():
        table, _, key = dotted.partition(".")
        document.setdefault(table, {})[key] = value.tolist() if hasattr(value, "tolist") else value
    return document


def _checked(document: dict[str, Any], name: str) -> Scenario:
    # Not left to a union of number and pair: msgspec 0.23 crashes on one that has bounds.
    for table, keys in RANGES.items():
        if isinstance(values := document.get(table), dict):
            pairs: dict[str, Any] = {
                key: [values[key]] * 2 for key in keys if isinstance(values.get(key), int | float)
            }
            if isinstance(named := values.get("resources"), dict):
                pairs["resources"] = {
                    k: [v] * 2 if isinstance(v, int | float) else v for k, v in named.items()
                }
            document = document | {table: values | pairs}
    scenario = convert(document, Scenario, name)
    for table, keys in RANGES.items():
        own = getattr(scenario, table)
        ranges = {key: getattr(own, key) for key in keys}
        for key, value in (
            ranges | {f"resources.{k}": v for k, v in own.resources.items()}
        ).items():
            place = f"{name}: {table}.{key}".removeprefix(": ")
            if key == "resources.cpu":
                raise InputError(f"{place}: cpu has a key of its own, {table}.cpu")
            if value and value[0] > value[1]:
                raise InputError(f"{place}: write the lower bound first, not {list(value)}")
    if scenario.failures.node_share + scenario.failures.group_share > 1 + 1e-9:
        cause = "failures: node_share and group_share add up to more than 1"
        raise InputError(f"{name}: {cause}".removeprefix(": "))
    return scenario
