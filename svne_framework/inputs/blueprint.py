"""The result of the first three stages, from which the workload of any seed can be made."""

from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import msgspec

from ..model import Demand, Failure, Request, Workload
from ..model.series import TrafficSeries
from ..model.substrate import Units
from ..model.workload import TrafficDirections
from ..readers import Dataset
from .rates import Rates
from .reconcile import Taken
from .scenario import FILE_KEYS, KEYS, Settings

if TYPE_CHECKING:
    from .layers import Layers

# What these keys select is in the digest, so their own values do not count.
KEYS_IN_DIGEST = (*FILE_KEYS, "requests.matrix")
# These count only where they are set, so that results stored without them are still found.
OPTIONAL_KEYS = (
    "substrate.domains",
    "failures.domain_share",
    "requests.chains",
    "requests.functions",
    "requests.chain_stretch",
    "requests.chain_delay",
    "requests.colocate",
    "requests.availability",
)


@dataclass(frozen=True)
class Blueprint:
    """Everything but the seed that a workload depends on. Sites go by their ids.

    Attributes:
        name: What reports call the input.
        base: The main input. None means that the scenario draws the substrate too.
        settings: The scenario keys that are set.
        notes: What reading the files merged, dropped or guessed.
        format: The name of the main input's format.
        requests: The requests of a request file or the traffic, which replace the base's.
        near: By request and virtual node, the site whose location it takes, which may be drawn.
        log: The failures of a log, if there is one.
        groups: The risk groups from which failures are drawn.
        rates: The rates at which failures are drawn.
        own_groups: The risk groups of a table, which become the substrate's.
        describes_requests: Whether the user set any key of `requests`.
        traffic: The demands of the traffic matrix; of a series, each demand's peak.
        folded: How many of `requests`, the last ones, were folded from `traffic`.
        units: The units that all amounts are in.
        taken: The units that the network takes from the files beside it.
        group_rates: The rates in the table of `own_groups`.
        written_in: The units of the network's file, which a file without units would take.
        traffic_directions: How the traffic's rows are taken, where they do not show that.
        traffic_by_position: Whether the traffic names sites by their position in the network.
        series: The traffic matrices, if there are several.
        layers: The layer below the network, and the routes that its links take there.
    """

    name: str
    base: Workload | Dataset | None
    settings: Settings
    notes: tuple[str, ...] = ()
    format: str = "scenario"
    requests: tuple[Request, ...] | None = None
    near: dict[str, dict[str, str]] = field(default_factory=dict)
    log: tuple[Failure, ...] | None = None
    groups: dict[str, Failure] = field(default_factory=dict)
    rates: Rates = field(default_factory=Rates)
    own_groups: dict[str, Failure] = field(default_factory=dict)
    describes_requests: bool = False
    traffic: tuple[Demand, ...] = ()
    folded: int = 0
    units: Units = field(default_factory=Units)
    taken: Taken = field(default_factory=dict)
    group_rates: Rates = field(default_factory=Rates)
    written_in: Taken = field(default_factory=dict)
    traffic_directions: TrafficDirections | None = None
    traffic_by_position: bool = False
    series: TrafficSeries | None = None
    layers: "Layers | None" = None

    @property
    def has_requests(self) -> bool:
        """Whether the requests come from a file, and not from the seed."""
        if self.requests is not None:
            return True
        if isinstance(self.base, Workload) and not self.base.requests:
            return not self.describes_requests  # the settings may draw what the file lacks
        return bool(self.base and self.base.requests is not None)

    @cached_property
    def description(self) -> dict[str, Any]:
        """The scenario's values, and a digest of what was read. Where files lie does not count."""
        keys = [key for key in KEYS if key not in KEYS_IN_DIGEST]
        keys = [key for key in keys if key not in OPTIONAL_KEYS or key in self.settings.given]
        if self.base:
            # With an input file, a key that is not set is fitted or left alone, not the default.
            keys = [key for key in keys if key in self.settings.given]
        scenario = self.settings.scenario()
        return {
            "scenario": {key: msgspec.to_builtins(attrgetter(key)(scenario)) for key in keys},
            "input": self._digest(),
        }

    def _digest(self) -> str:
        """Hash what was read. Stored results are found by it, so its nesting must stay as it is."""
        from hashlib import sha256

        base = _content_of(self.base) if isinstance(self.base, Dataset) else self.base
        with_tables = (base, self.requests, self.near, self.log, self.groups, self.rates)
        content: tuple[object, ...] = (
            with_tables,
            self.own_groups,
            self.group_rates,
            self.traffic,
            self.units,
            self.taken,
        )
        if self.layers is not None:
            content += (self.layers.content(),)
        return sha256(msgspec.json.encode(content)).hexdigest()[:24]


def _content_of(dataset: Dataset) -> object:
    """Return all that a run depends on in a dataset."""
    from ..readers.circuits import Link

    # A run does not depend on a link's last fields: its values by direction, and its metric.
    fields_of_a_run = Link._fields.index("bandwidth_by_direction")
    topology = dataset.topology
    links = [link[:fields_of_a_run] for link in topology.links()]
    network = (topology.geographic, topology.sites, links, dataset.requests)
    content = (network, topology.groups(), topology.group_details, topology.site_details)
    return (content, topology.domains) if topology.domains else content
