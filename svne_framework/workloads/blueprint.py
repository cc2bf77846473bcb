"""An input with its settings: everything but the seed that a workload depends on."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import msgspec
from msgspec.structs import replace

from ..errors import InputError
from ..model import Failure, Network, Substrate, Workload
from ..readers import Dataset
from .amendments import AMENDMENTS, amended_economics, amended_requests
from .completion import complete
from .failures import Risks, draw_failures, failure_horizon
from .fitting import at_sites, fit_requests
from .generator import check_size, draw_requests, draw_substrate, on_square
from .scenario import FILE_KEYS, KEYS, Scenario, Settings
from .sites import Sites
from .validation import check_workload

if TYPE_CHECKING:
    from .failure_tables import FailureLog, LinkRates, RiskGroups
    from .request_file import RequestFile

RANDOM_GRAPH = ("substrate.nodes", "substrate.link_probability", "substrate.grid")


class Sheets(NamedTuple):
    """The files beside the input that settings name, as they were read."""

    requests: "RequestFile | None" = None
    log: "FailureLog | None" = None
    groups: "RiskGroups | None" = None
    rates: "LinkRates | None" = None


@dataclass(frozen=True)
class Blueprint:
    """`base` is what was read; None means that the scenario draws the substrate too."""

    name: str
    base: Workload | Dataset | None
    settings: Settings
    notes: tuple[str, ...] = ()
    """What reading the files merged, dropped or guessed."""
    format: str = "scenario"
    sheets: Sheets = Sheets()  # noqa: RUF009 - a tuple

    def __post_init__(self) -> None:
        """Refuse settings that would silently do nothing, and scenarios that are too large."""
        unused = list(RANDOM_GRAPH) if self.base else ["substrate.format", "substrate.node_table"]
        if isinstance(self.base, Workload):
            unused += ["substrate.cpu", "substrate.bandwidth"]
        if self.has_requests:
            unused += [key for key in self.settings.under("requests") if key not in AMENDMENTS]
        for key in self.settings.under("failures") if self.sheets.log else ():
            if key != "failures.log":
                raise InputError(f"{key} has no effect beside a log of failures")
        for key in unused:
            if key in self.settings.given:
                raise InputError(f"{key} has no effect on {self.name}")
        scenario = self.settings.scenario()
        if self.sheets.groups and not scenario.failures.group_share:
            raise InputError("failures.groups has no effect until failures.group_share is above 0")
        check_size(scenario.substrate, scenario.requests, self.name)

    @property
    def has_requests(self) -> bool:
        """Whether the requests come from a file, and not from the seed."""
        return bool(self.sheets.requests or (self.base and self.base.requests is not None))

    @cached_property
    def description(self) -> dict[str, Any]:
        """The scenario's values, and a digest of what was read. Where files lie does not count."""
        from hashlib import sha256

        base, scenario = self.base, self.settings.scenario()
        # With an input file, a key that is not set is fitted or left alone, and not the default.
        keys = [
            key for key in KEYS if key not in FILE_KEYS and (not base or key in self.settings.given)
        ]
        content: object = base
        if isinstance(base, Dataset):
            topology = base.topology
            content = topology.geographic, topology.sites, [*topology.spans.values()], base.requests
        content = content, [sheet and sheet[1:] for sheet in self.sheets]
        return {
            "scenario": {key: msgspec.to_builtins(attrgetter(key)(scenario)) for key in keys},
            "input": sha256(msgspec.json.encode(content)).hexdigest()[:24],
        }

    def build(self, seed: int, failures: bool = True) -> tuple[Workload, list[str]]:
        """The workload of this seed, and a line for each thing merged, dropped or drawn."""
        notes = list(self.notes)
        substrate = self._substrate(seed, notes)
        make = self._given if self.has_requests else self._drawn
        workload, rate = make(substrate, seed, notes)
        found = self._failures(workload, rate, seed, notes) if failures else ()
        return replace(workload, failures=found), notes

    def _substrate(self, seed: int, notes: list[str]) -> Substrate:
        if isinstance(self.base, Dataset):
            return complete(self.base.topology, self.settings, seed, notes, not self.base.requests)
        if self.base:
            return self.base.substrate
        return draw_substrate(self.settings.scenario().substrate, seed)

    def _drawn(self, substrate: Substrate, seed: int, notes: list[str]) -> tuple[Workload, float]:
        """A workload of drawn requests, and their rate of arrival."""
        scenario = self.settings.scenario()
        locate = on_square(scenario.substrate.grid)
        if self.base:
            network = Network(substrate)
            scenario = self.settings.scenario(fit_requests(network, self.settings))
            locate = at_sites(network)
            notes += _request_notes(scenario, network)
        classes = sorted(scenario.economics.service_classes)
        requests = draw_requests(scenario.requests, locate, classes, seed)
        return Workload(substrate, requests, (), scenario.economics), scenario.requests.arrival_rate

    def _given(self, substrate: Substrate, seed: int, notes: list[str]) -> tuple[Workload, float]:
        """A workload of requests from a file, and their rate of arrival."""
        base, written = self.base, self.sheets.requests
        stored = base if isinstance(base, Workload) else Workload(substrate, ())
        requests = (base and base.requests) or ()
        if written:
            if requests:
                notes.append(f"requests replaced by those of {written.file}: {len(requests):,}")
            requests = written.requests(substrate)
        economics = amended_economics(stored.economics, self.settings)
        workload = Workload(substrate, requests, stored.failures, economics)
        if written or stored is not base:
            check_workload(workload, written.file if written else self.name)
        unpriced = not written and stored is not base
        unpriced = unpriced and all(link.penalty == 1 for r in requests for link in r.links)
        requests = amended_requests(requests, self.settings, seed, notes, unpriced)
        span = failure_horizon(requests)
        return replace(workload, requests=requests), len(requests) / span if span else 0.0

    def _failures(
        self, workload: Workload, rate: float, seed: int, notes: list[str]
    ) -> tuple[Failure, ...]:
        if self.has_requests and not self.settings.under("failures"):
            if not isinstance(self.base, Workload):
                notes.append("no failures; add some with --set failures.gamma=1")
            return workload.failures
        _, log, groups, rates = self.sheets
        if log:
            failures, how = log.failures(Sites(workload.substrate)), f"replayed from {log.file}"
            end = max((r.arrival + r.lifetime for r in workload.requests), default=0.0)
            if late := sum(failure.time >= end for failure in failures):
                notes.append(f"failures after the last request has left, at {end:g}: {late:,}")
        else:
            scenario = self.settings.scenario().failures
            risks = Risks(scenario, workload.substrate, rate, seed, groups, rates)
            failures = draw_failures(risks, workload.requests, seed, self.name)
            how = f"drawn at {'the given rates' if rates else f'gamma {scenario.gamma:g}'}"
        if workload.failures:
            how += f", in place of the file's {len(workload.failures):,}"
        if self.base or log:
            notes.append(f"failures {how}: {len(failures):,}")
        return failures


def _request_notes(scenario: Scenario, network: Network) -> list[str]:
    requests = scenario.requests
    size, bandwidth = requests.nodes, requests.bandwidth
    bounded = requests.max_distance < float("inf")
    unit = " km" if network.substrate.coordinates == "geographic" else ""
    reach = f"within {requests.max_distance:g}{unit} of a site" if bounded else "anywhere"
    notes = [
        f"requests drawn ({size[0]:g} to {size[1]:g} nodes {reach}, bandwidth {bandwidth[0]:g} to "
        f"{bandwidth[1]:g}, arrival rate {requests.arrival_rate:g}): {requests.count:,}"
    ]
    if bounded and (unplaced := sum(node.location is None for node in network.substrate.nodes)):
        notes.append(f"nodes without coordinates, used for transit only: {unplaced:,}")
    return notes
