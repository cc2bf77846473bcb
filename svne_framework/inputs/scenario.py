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
    """The table `substrate`: a random graph on a square, unless `topology` names a real one."""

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
    domains: Size | None = None
    over: str | None = None


class RequestScenario(Value, frozen=True):
    """The table `requests`: Poisson arrivals of connected random graphs, or of service chains."""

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
    chains: bool | Share = False
    functions: tuple[Size, Size] = (2, 5)
    chain_stretch: Range = (1.5, 3.0)
    chain_delay: Range | None = None
    colocate: bool | Share | None = None
    availability: tuple[Share, Share] | None = None


class FailureScenario(Value, frozen=True):
    """The table `failures`: Poisson failures, at `gamma` times the rate of arrivals."""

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
    domain_share: Share = 0.0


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
# The keys that hold a range, by table.
RANGES = {
    "substrate": ("cpu", "bandwidth"),
    "requests": (
        "nodes",
        "cpu",
        "bandwidth",
        "penalty",
        "max_delay",
        "functions",
        "chain_stretch",
        "chain_delay",
        "availability",
    ),
}
# The keys that describe a random substrate, and so have no effect on a real one.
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
    "requests.colocate",
    "requests.availability",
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
# The keys that name files.
FILE_KEYS = (
    "substrate.topology",
    "substrate.node_table",
    "substrate.groups",
    "substrate.over",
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
        """Return the settings of a scenario file.

        Args:
            document: The parsed file.
            name: What errors call it.
            folder: The folder to which its file names are relative.

        Raises:
            InputError: If a key is unknown, or a value is wrong.
        """
        check_version(document, "svne-scenario", name)
        _checked(document, name)
        given = {}
        for table, values in document.items():
            for key, value in values.items():
                given[f"{table}.{key}"] = value
        return cls(relative_to(folder, given))

    def updated(self, values: Mapping[str, Any], name: str = "") -> "Settings":
        """Return these settings with further `values` on top.

        Raises:
            InputError: If a key is unknown, or a value is wrong. It names `name`, if that is given.
        """
        given = dict(self.given)
        for key, value in values.items():
            for table in BY_NAME:
                if key.startswith(f"{table}."):
                    entry = key.removeprefix(f"{table}.")
                    given[table] = {**given.get(table, {}), entry: value}
                    break
            else:
                given[key] = _with_paths_as_text(value)
        _checked(_nested(given), name)
        return Settings(given)

    def scenario(self, fitted: Mapping[str, Any] | None = None) -> Scenario:
        """Return the scenario: the user's values, else the `fitted` ones, else the paper's."""
        values = dict(fitted or {})
        values.update(self.given)
        return _checked(_nested(values), "")

    def under(self, table: str) -> list[str]:
        """Return the keys that are set in one table, such as `requests`."""
        return [key for key in self.given if key.startswith(f"{table}.")]


def relative_to(folder: Path, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings in `values`, with a path for each name of a file in `folder`."""

    def located(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [located(name) for name in value]
        if isinstance(value, str) and os.path.exists(file_behind(folder / value)):
            return str(folder / value)
        return value

    return {key: located(value) if key in FILE_KEYS else value for key, value in values.items()}


def as_file_names(value: str | Sequence[str] | None) -> list[str]:
    """Return the files that a key names: none, one or several."""
    if value is None:
        return []
    names = [value] if isinstance(value, str) else value
    return [name for name in names if name]


def _with_paths_as_text(value: Any) -> Any:
    if isinstance(value, list | tuple) and any(isinstance(item, Path) for item in value):
        return [_with_paths_as_text(item) for item in value]
    return os.fspath(value) if isinstance(value, Path) else value


def split_settings(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Split the settings in `values` into the scenario's keys and the strategies' options."""
    scenario = {key: value for key, value in values.items() if key.partition(".")[0] in TABLES}
    options = {key: value for key, value in values.items() if key not in scenario}
    return scenario, options


def _nested(values: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Turn keys such as `requests.count` into the tables of a scenario file."""
    document: dict[str, dict[str, Any]] = {}
    for dotted, value in values.items():
        table, _, key = dotted.partition(".")
        is_from_numpy = hasattr(value, "tolist")
        document.setdefault(table, {})[key] = value.tolist() if is_from_numpy else value
    return document


def _checked(document: dict[str, Any], name: str) -> Scenario:
    """Build the scenario of a document. Errors begin with the file's `name`, if it has one."""
    scenario = convert(_with_both_bounds(document), Scenario, name)
    prefix = f"{name}: " if name else ""
    for table, keys in RANGES.items():
        values = getattr(scenario, table)
        ranges = {key: getattr(values, key) for key in keys}
        ranges |= {f"resources.{kind}": bounds for kind, bounds in values.resources.items()}
        for key, bounds in ranges.items():
            place = f"{prefix}{table}.{key}"
            if key == "resources.cpu":
                raise InputError(f"{place}: cpu has a key of its own, {table}.cpu")
            if bounds and bounds[0] > bounds[1]:
                raise InputError(f"{place}: write the lower bound first, not {list(bounds)}")
    failures = scenario.failures
    if failures.node_share + failures.group_share + failures.domain_share > 1 + 1e-9:
        shares = "node_share and group_share"
        if failures.domain_share:
            shares = "node_share, group_share and domain_share"
        raise InputError(f"{prefix}failures: {shares} add up to more than 1")
    return scenario


def _with_both_bounds(document: dict[str, Any]) -> dict[str, Any]:
    """Return a copy in which each range that is written as one number has become a pair."""
    # This is not left to a union of number and pair: msgspec 0.23 crashes on one that has bounds.
    document = dict(document)
    for table, keys in RANGES.items():
        if not isinstance(document.get(table), dict):
            continue
        values = dict(document[table])
        for key in keys:
            if key in values:
                values[key] = _as_pair(values[key])
        resources = values.get("resources")
        if isinstance(resources, dict):
            values["resources"] = {kind: _as_pair(bounds) for kind, bounds in resources.items()}
        document[table] = values
    return document


def _as_pair(bounds: object) -> object:
    return [bounds, bounds] if isinstance(bounds, int | float) else bounds
