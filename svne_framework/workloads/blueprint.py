"""An input with its settings: everything but the seed that a workload depends on."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any

import msgspec
from msgspec.structs import replace

from ..errors import InputError
from ..model import Network, Request, Workload
from ..readers import Dataset
from .completion import complete
from .draws import Stream
from .failures import draw_failures
from .fitting import at_sites, fit_requests
from .generator import check_size, draw_requests, draw_substrate, on_square
from .scenario import FILE_KEYS, KEYS, Scenario, Settings
from .validation import check_workload

# The request keys that also apply to requests from a file.
AMENDMENTS = ("requests.count", "requests.penalty", "requests.splittable")
RANDOM_GRAPH = ("substrate.nodes", "substrate.link_probability", "substrate.grid")


@dataclass(frozen=True)
class Blueprint:
    """`base` is what was read; None means that the scenario draws the substrate too."""

    name: str
    base: Workload | Dataset | None
    settings: Settings
    notes: tuple[str, ...] = ()
    """What reading the files merged, dropped or guessed."""
    format: str = "scenario"

    def __post_init__(self) -> None:
        """Refuse settings that would silently do nothing, and scenarios that are too large."""
        unused = list(RANDOM_GRAPH) if self.base else ["substrate.format", "substrate.node_table"]
        if isinstance(self.base, Workload):
            unused += ["substrate.cpu", "substrate.bandwidth"]
        if self.has_requests:
            unused += [key for key in self.settings.under("requests") if key not in AMENDMENTS]
        for key in unused:
            if key in self.settings.given:
                raise InputError(f"{key} has no effect on {self.name}")
        scenario = self.settings.scenario()
        check_size(scenario.substrate, scenario.requests, self.name)

    @property
    def has_requests(self) -> bool:
        """Whether the requests come from a file, and not from the seed."""
        return self.base is not None and self.base.requests is not None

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
        return {
            "scenario": {key: msgspec.to_builtins(attrgetter(key)(scenario)) for key in keys},
            "input": sha256(msgspec.json.encode(content)).hexdigest()[:24],
        }

    def build(self, seed: int) -> tuple[Workload, list[str]]:
        """The workload of this seed, and a line for each thing merged, dropped or drawn."""
        base, notes, scenario = self.base, list(self.notes), self.settings.scenario()
        if isinstance(base, Workload):
            return self._amended(base, scenario, seed, notes), notes
        if base is None:
            substrate = draw_substrate(scenario.substrate, seed)
            locate = on_square(scenario.substrate.grid)
        else:
            substrate = complete(base.topology, self.settings, seed, notes, base.requests is None)
            if base.requests is not None:
                workload = Workload(substrate, base.requests)
                check_workload(workload, self.name)
                return self._amended(workload, scenario, seed, notes), notes
            network = Network(substrate)
            scenario = self.settings.scenario(fit_requests(network, self.settings))
            locate = at_sites(network)
            notes += _drawn(scenario, network)
        classes = sorted(scenario.economics.service_classes)
        requests = draw_requests(scenario.requests, locate, classes, seed)
        rate = scenario.requests.arrival_rate
        failures = draw_failures(scenario.failures, substrate, requests, rate, seed, self.name)
        if base is not None:
            notes.append(f"failures drawn at gamma {scenario.failures.gamma:g}: {len(failures):,}")
        return Workload(substrate, requests, failures, scenario.economics), notes

    def _amended(
        self, workload: Workload, scenario: Scenario, seed: int, notes: list[str]
    ) -> Workload:
        """A workload from a file changes only where a setting asks for it."""
        given, requests, failures = self.settings.given, workload.requests, workload.failures
        new_failures = bool(self.settings.under("failures"))
        imported = isinstance(self.base, Dataset)
        if "requests.count" in given and scenario.requests.count < len(requests):
            notes.append(f"later requests left out: {len(requests) - scenario.requests.count:,}")
            by_arrival = sorted(requests, key=lambda request: request.arrival)
            requests = tuple(by_arrival[: scenario.requests.count])
        if "requests.splittable" in given:
            stream, share = Stream(seed, "kinds"), scenario.requests.splittable
            requests = tuple(replace(r, splittable=stream.unit() < share) for r in requests)
            notes.append(f"requests now splittable: {sum(r.splittable for r in requests):,}")
        unpriced = imported and all(link.penalty == 1 for r in requests for link in r.links)
        if "requests.penalty" in given or (new_failures and unpriced):
            stream = Stream(seed, "penalties")
            requests = tuple(_priced(request, scenario, stream) for request in requests)
            count, (low, high) = (
                sum(len(r.links) for r in requests),
                scenario.requests.penalty,
            )
            notes.append(f"virtual links with a penalty drawn from {low:g} to {high:g}: {count:,}")
        if new_failures:
            span = max((request.arrival for request in requests), default=0.0)
            rate = len(requests) / span if span else 0.0
            failures = draw_failures(
                scenario.failures, workload.substrate, requests, rate, seed, self.name
            )
            replaced = f" in place of the file's {len(workload.failures):,}" * bool(
                workload.failures
            )
            notes.append(f"failures set{replaced}: {len(failures):,}")
        elif imported:
            notes.append("no failures; add some with --set failures.gamma=1")
        prices: dict[str, Any] = {
            key: getattr(scenario.economics, key)
            for key in (dotted.partition(".")[2] for dotted in self.settings.under("economics"))
        }
        if "service_classes" in prices:
            prices["service_classes"] = (
                workload.economics.service_classes | prices["service_classes"]
            )
        return Workload(
            workload.substrate, requests, failures, replace(workload.economics, **prices)
        )


def _priced(request: Request, scenario: Scenario, stream: Stream) -> Request:
    penalty = scenario.requests.penalty
    links = tuple(replace(link, penalty=stream.uniform(penalty)) for link in request.links)
    return replace(request, links=links)


def _drawn(scenario: Scenario, network: Network) -> list[str]:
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
