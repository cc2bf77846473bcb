"""Stage 4: what the files lack is drawn. Only this stage depends on the seed."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import replace

from ..contract import Network
from ..model import Failure, Request, Substrate, Workload
from ..model.notes import Note
from ..model.series import TrafficSeries
from ..model.substrate import GroupDetails
from ..readers import Dataset, Unit
from .drawing.amendments import amended_economics, amended_requests, in_windows, with_resources
from .drawing.drawn import Drawn
from .drawing.failures import Risks, draw_failures, failure_horizon
from .drawing.fitting import at_sites, fit_requests
from .drawing.gaps import fill_gaps
from .drawing.generator import check_size, draw_requests, draw_substrate, on_square
from .join import Blueprint
from .reconcile import scaled_requests, scaled_substrate
from .scenario import Scenario

__all__ = ["Completed", "Drawn", "complete"]


class Completed(NamedTuple):
    """A whole workload, and a line for each thing merged, dropped or drawn."""

    workload: Workload
    notes: list[str]
    blueprint: Blueprint
    drawn: tuple[Drawn, ...] = ()

    @property
    def rated(self) -> Substrate:
        """The substrate with the `mtbf` and `mttr` of the table `failures.rates` too."""
        return self.blueprint.rates.on(self.workload.substrate)

    @property
    def written_in(self) -> Mapping[str, Unit]:
        """By dimension, the one unit that the network's file was written in, if there is one."""
        return self.blueprint.written_in

    @property
    def folded_ids(self) -> frozenset[str]:
        """The ids of the requests that were folded from the traffic, now or before it was saved."""
        blueprint = self.blueprint
        if blueprint.requests is not None:
            first = len(blueprint.requests) - blueprint.folded
            return frozenset(request.id for request in blueprint.requests[first:])
        if isinstance(blueprint.base, Workload) and blueprint.traffic:
            from .traffic import folded_ids

            return folded_ids(blueprint.base)
        return frozenset()

    @property
    def traffic_by_position(self) -> bool:
        """Whether the traffic's file names sites by their position in the network's file."""
        return self.blueprint.traffic_by_position

    @property
    def series(self) -> TrafficSeries | None:
        """The traffic matrices, if there are several."""
        return self.blueprint.series

    @property
    def metric_fault(self) -> str | None:
        """Where and why the file's IGP metrics could not be read, if they could not."""
        base = self.blueprint.base
        return base.topology.metric_fault if isinstance(base, Dataset) else None


def complete(blueprint: Blueprint, seed: int, failures: bool = True) -> Completed:
    """The workload of this seed; without `failures`, none are drawn or kept."""
    scenario, notes = blueprint.settings.scenario(), [*blueprint.notes]
    check_size(scenario.substrate, scenario.requests, blueprint.name)
    base, settings, drawn = blueprint.base, blueprint.settings, list[Drawn]()
    if isinstance(base, Dataset):
        substrate = fill_gaps(
            base.topology, settings, seed, notes, not base.requests, drawn, blueprint.taken
        )
    elif base:
        substrate = scaled_substrate(base.substrate, blueprint.taken)
    else:
        substrate = draw_substrate(scenario.substrate, seed)
        links, nodes = len(substrate.links), len(substrate.nodes)
        drawn += Drawn("bandwidth", links, True), Drawn("cpu", nodes, True)
        drawn.append(Drawn("delay", links, True))
    substrate = blueprint.group_rates.on(
        _with_groups(substrate, blueprint.groups | blueprint.own_groups)
    )
    if scenario.failures.known_groups and not (substrate.groups or substrate.group_details):
        substrate = replace(
            substrate, groups=Risks(scenario.failures, substrate, 1.0, seed).ducts()
        )
    substrate = replace(substrate, units=blueprint.units)
    make = _given if blueprint.has_requests else _drawn
    workload, rate = make(blueprint, substrate, seed, notes)
    found = _failures(blueprint, workload, rate, seed, notes) if failures else ()
    workload = with_resources(workload, settings, seed, notes, drawn)
    workload = in_windows(workload, scenario.requests.window, notes)
    if not blueprint.has_requests:
        asked = base is None or blueprint.describes_requests
        advice = "give your own with --requests FILE or --traffic FILE"
        drawn.append(Drawn("requests", len(workload.requests), asked, advice))
    workload = replace(
        workload,
        failures=found,
        traffic=blueprint.traffic,
        traffic_directions=blueprint.traffic_directions,
    )
    return Completed(workload, notes, blueprint, tuple(drawn))


def _with_groups(substrate: Substrate, groups: dict[str, Failure]) -> Substrate:
    """A table's groups stand beside the substrate's own, and replace those of the same name."""
    if not groups:
        return substrate
    details = {name: own for name, own in substrate.group_details.items() if name not in groups}
    details |= {name: GroupDetails(group.nodes) for name, group in groups.items() if group.nodes}
    links = substrate.groups | {name: group.links for name, group in groups.items()}
    return replace(substrate, groups=links, group_details=details)


def _drawn(
    blueprint: Blueprint, substrate: Substrate, seed: int, notes: list[str]
) -> tuple[Workload, float]:
    """A workload of drawn requests, and their rate of arrival."""
    settings = blueprint.settings
    scenario = settings.scenario()
    locate = on_square(scenario.substrate.grid)
    if blueprint.base:
        network = Network(substrate)
        scenario = settings.scenario(fit_requests(network, settings))
        locate = at_sites(network)
        notes += _request_notes(scenario, network)
    classes = sorted(scenario.economics.service_classes)
    requests = draw_requests(scenario.requests, locate, classes, seed)
    return Workload(substrate, requests, (), scenario.economics), scenario.requests.arrival_rate


def _given(
    blueprint: Blueprint, substrate: Substrate, seed: int, notes: list[str]
) -> tuple[Workload, float]:
    """A workload of requests from a file, and their rate of arrival."""
    base, settings = blueprint.base, blueprint.settings
    stored = base if isinstance(base, Workload) else Workload(substrate, ())
    if blueprint.requests is None:
        requests = scaled_requests((base and base.requests) or (), blueprint.taken)
        unpriced = stored is not base and all(v.penalty == 1 for r in requests for v in r.links)
    else:
        requests, unpriced = _located(blueprint.requests, blueprint.near, substrate), False
    requests = amended_requests(requests, settings, seed, notes, unpriced)
    economics, span = amended_economics(stored.economics, settings), failure_horizon(requests)
    rate = len(requests) / span if span else 0.0
    return Workload(substrate, requests, stored.failures, economics), rate


def _located(
    requests: tuple[Request, ...], near: dict[str, dict[str, str]], substrate: Substrate
) -> tuple[Request, ...]:
    """Each virtual node that is `near` a site takes that site's location."""
    places = {site.id: site.location for site in substrate.nodes}

    def located(request: Request, sites: dict[str, str]) -> Request:
        nodes = [
            replace(node, location=places[sites[node.id]]) if node.id in sites else node
            for node in request.nodes
        ]
        return replace(request, nodes=tuple(nodes))

    return tuple(located(r, near[r.id]) if r.id in near else r for r in requests)


def _failures(
    blueprint: Blueprint, workload: Workload, rate: float, seed: int, notes: list[str]
) -> tuple[Failure, ...]:
    settings, scenario = blueprint.settings, blueprint.settings.scenario().failures
    if blueprint.has_requests and not settings.under("failures") and blueprint.log is None:
        if not isinstance(blueprint.base, Workload):
            line = "no failures; add some with --set failures.gamma=1"
            notes.append(Note(line, topic="failures"))
        return workload.failures
    if blueprint.log is not None:
        failures, how = blueprint.log, f"replayed from {scenario.log or 'the workbook'}"
        end = max((r.arrival + r.lifetime for r in workload.requests), default=0.0)
        if late := sum(failure.time >= end for failure in failures):
            notes.append(f"failures after the last request has left, at {end:g}: {late:,}")
    else:
        substrate = workload.substrate
        if blueprint.groups:
            substrate = _with_groups(
                replace(substrate, groups={}, group_details={}), blueprint.groups
            )
        risks = Risks(scenario, blueprint.rates.on(substrate), rate, seed)
        failures = draw_failures(risks, workload.requests, seed, blueprint.name)
        how = f"drawn at gamma {scenario.gamma:g}"
        if risks.has_own_rates:
            how = f"drawn at the given rates, and else at gamma {scenario.gamma:g}"
    if workload.failures:
        how += f", in place of the file's {len(workload.failures):,}"
    if blueprint.base or blueprint.log is not None:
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
    if bounded and (unplaced := sum(node.location is None for node in network.physical.nodes)):
        notes.append(f"nodes without coordinates, used for transit only: {unplaced:,}")
    return notes
