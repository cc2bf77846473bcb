"""Stage 4: what the files lack is drawn. Only this stage depends on the seed."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import replace

from ..contract import Network
from ..model import Failure, Request, Substrate, Workload
from ..model.notes import Note, count
from ..model.series import TrafficSeries
from ..model.substrate import GroupDetails
from ..readers import Dataset, Unit
from .blueprint import Blueprint
from .drawing.amendments import (
    amended_economics,
    amended_requests,
    in_windows,
    with_resources,
    with_terms,
)
from .drawing.drawn import Drawn
from .drawing.failures import Risks, draw_failures, failure_horizon
from .drawing.fitting import at_sites, fit_requests
from .drawing.generator import check_size, draw_requests, draw_substrate, on_square
from .reconcile import scaled_requests, scaled_substrate
from .scenario import Scenario

__all__ = ["Completed", "Drawn", "complete"]


class Completed(NamedTuple):
    """A whole workload, and how it came about.

    Attributes:
        workload: The workload.
        notes: A line for each thing that was merged, dropped or drawn.
        blueprint: What was read.
        drawn: What no file gave.
    """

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
    """Draw what a blueprint lacks.

    Args:
        blueprint: What was read.
        seed: The seed of all that is drawn.
        failures: Whether the workload is to have failures. If not, none are drawn or kept.

    Raises:
        InputError: If the scenario is too large, or does not fit the network.
    """
    settings = blueprint.settings
    scenario = settings.scenario()
    check_size(scenario.substrate, scenario.requests, blueprint.name)
    notes = list(blueprint.notes)
    drawn: list[Drawn] = []

    substrate = _network(blueprint, seed, notes, drawn)
    if scenario.substrate.domains:
        from .drawing.domains import with_drawn_domains  # few workloads need it

        substrate = with_drawn_domains(substrate, scenario.substrate.domains, seed, notes)
    notes += _domain_notes(substrate)
    substrate = _with_risk_groups(substrate, blueprint, seed)
    substrate = replace(substrate, units=blueprint.units)
    if blueprint.has_requests:
        workload, arrival_rate = _with_given_requests(blueprint, substrate, seed, notes)
    else:
        workload, arrival_rate = _with_drawn_requests(blueprint, substrate, seed, notes)
    outages: tuple[Failure, ...] = ()
    risks = None
    if failures:
        outages, risks = _failures(blueprint, workload, arrival_rate, seed, notes)
    workload = with_resources(workload, settings, seed, notes, drawn)
    workload = in_windows(workload, scenario.requests.window, notes)
    if not blueprint.has_requests:
        asked = blueprint.base is None or blueprint.describes_requests
        advice = "give your own with --requests FILE or --traffic FILE"
        drawn.append(Drawn("requests", len(workload.requests), asked, advice))
    workload = replace(
        workload,
        requests=with_terms(workload.requests, settings, seed, notes),
        failures=outages,
        traffic=blueprint.traffic,
        traffic_directions=blueprint.traffic_directions,
    )
    workload = _with_rates_for_targets(workload, blueprint, risks)
    return Completed(workload, notes, blueprint, tuple(drawn))


def _with_rates_for_targets(
    workload: Workload, blueprint: Blueprint, drawn_from: Risks | None
) -> Workload:
    """Let strategies know how often things fail, if a request has an availability target."""
    substrate = workload.substrate
    has_targets = any(request.availability is not None for request in workload.requests)
    if drawn_from is not None:
        substrate = replace(substrate, risks=drawn_from.listed() if has_targets else None)
    elif has_targets and any(blueprint.rates):
        substrate = replace(blueprint.rates.on(substrate), risks=None)
    return replace(workload, substrate=substrate)


def _network(blueprint: Blueprint, seed: int, notes: list[str], drawn: list[Drawn]) -> Substrate:
    """Return the file's substrate with its gaps filled, or else a random one."""
    base = blueprint.base
    if isinstance(base, Workload):
        return scaled_substrate(base.substrate, blueprint.taken)
    if isinstance(base, Dataset):
        from .drawing.gaps import fill_gaps  # a stored workload loads sooner without it

        derive_delays = not base.requests
        route_delays = blueprint.layers.delays() if blueprint.layers else {}
        return fill_gaps(
            base.topology,
            blueprint.settings,
            seed,
            notes,
            derive_delays,
            drawn,
            blueprint.taken,
            route_delays,
        )
    substrate = draw_substrate(blueprint.settings.scenario().substrate, seed)
    drawn.append(Drawn("bandwidth", len(substrate.links), asked=True))
    drawn.append(Drawn("cpu", len(substrate.nodes), asked=True))
    drawn.append(Drawn("delay", len(substrate.links), asked=True))
    return substrate


def _domain_notes(substrate: Substrate) -> list[str]:
    """Count the sites without a domain, if some others have one."""
    without = sum(node.domain is None for node in substrate.nodes)
    if without in (0, len(substrate.nodes)):
        return []
    line = f"nodes without a domain, which fail with none: {without:,}"
    return [Note(line, f"No domain's failure takes down the {count(without, 'site')} without one.")]


def _with_risk_groups(substrate: Substrate, blueprint: Blueprint, seed: int) -> Substrate:
    """Add the tables' risk groups; or drawn ducts, if policies are to know the groups that fail."""
    substrate = _with_groups(substrate, blueprint.groups | blueprint.own_groups)
    if blueprint.layers is not None:
        # After the tables, so that a duct of the same name in both layers holds the links of both.
        substrate = blueprint.layers.on(substrate)
    substrate = blueprint.group_rates.on(substrate)
    scenario = blueprint.settings.scenario().failures
    if scenario.known_groups and not (substrate.groups or substrate.group_details):
        return replace(substrate, groups=Risks(scenario, substrate, 1.0, seed).ducts())
    return substrate


def _with_groups(substrate: Substrate, groups: dict[str, Failure]) -> Substrate:
    """Put a table's groups beside the substrate's own, in place of those of the same name."""
    if not groups:
        return substrate
    details = {name: kept for name, kept in substrate.group_details.items() if name not in groups}
    details |= {name: GroupDetails(group.nodes) for name, group in groups.items() if group.nodes}
    links = substrate.groups | {name: group.links for name, group in groups.items()}
    return replace(substrate, groups=links, group_details=details)


def _with_drawn_requests(
    blueprint: Blueprint, substrate: Substrate, seed: int, notes: list[str]
) -> tuple[Workload, float]:
    """Return a workload of drawn requests, and their rate of arrival."""
    settings = blueprint.settings
    if blueprint.base:
        network = Network(substrate)
        scenario = settings.scenario(fit_requests(network, settings))
        locate = at_sites(network)
        notes += _request_notes(scenario, network)
    else:
        scenario = settings.scenario()
        locate = on_square(scenario.substrate.grid)
    failures: tuple[Failure, ...] = ()
    economics = scenario.economics
    if isinstance(blueprint.base, Workload):
        failures = blueprint.base.failures
        economics = amended_economics(blueprint.base.economics, settings)
    classes = sorted(economics.service_classes)
    requests = draw_requests(scenario.requests, locate, classes, seed)
    if scenario.requests.chains:
        from .drawing.chains import as_chains  # few workloads need it

        requests = as_chains(requests, scenario.requests, Network(substrate), seed)
    return Workload(substrate, requests, failures, economics), scenario.requests.arrival_rate


def _with_given_requests(
    blueprint: Blueprint, substrate: Substrate, seed: int, notes: list[str]
) -> tuple[Workload, float]:
    """Return a workload of the requests from a file, and their rate of arrival."""
    base = blueprint.base
    lacks_penalties = False
    if blueprint.requests is not None:
        requests = _located(blueprint.requests, blueprint.near, substrate)
    else:
        assert base is not None  # the requests are its own
        requests = scaled_requests(base.requests or (), blueprint.taken)
        if isinstance(base, Dataset):
            penalties = (link.penalty for request in requests for link in request.links)
            lacks_penalties = all(penalty == 1 for penalty in penalties)
    requests = amended_requests(requests, blueprint.settings, seed, notes, lacks_penalties)

    stored = base if isinstance(base, Workload) else Workload(substrate, ())
    economics = amended_economics(stored.economics, blueprint.settings)
    horizon = failure_horizon(requests)
    arrival_rate = len(requests) / horizon if horizon else 0.0
    return Workload(substrate, requests, stored.failures, economics), arrival_rate


def _located(
    requests: tuple[Request, ...], near: dict[str, dict[str, str]], substrate: Substrate
) -> tuple[Request, ...]:
    """Give each virtual node that is `near` a site that site's location."""
    places = {site.id: site.location for site in substrate.nodes}

    def located(request: Request) -> Request:
        if request.id not in near:
            return request
        site_of = near[request.id]
        nodes = [
            replace(node, location=places[site_of[node.id]]) if node.id in site_of else node
            for node in request.nodes
        ]
        return replace(request, nodes=tuple(nodes))

    return tuple(map(located, requests))


def _failures(
    blueprint: Blueprint, workload: Workload, arrival_rate: float, seed: int, notes: list[str]
) -> tuple[tuple[Failure, ...], Risks | None]:
    """Return the failures of the log, or the file's own, or else drawn ones with their risks."""
    settings = blueprint.settings
    risks = None
    if blueprint.log is not None:
        failures = blueprint.log
        how = f"replayed from {settings.scenario().failures.log or 'the workbook'}"
        notes += _late_failure_notes(failures, workload.requests)
    elif isinstance(blueprint.base, Workload) and not settings.under("failures"):
        return workload.failures, None
    elif blueprint.has_requests and not settings.under("failures"):
        line = "no failures; add some with --set failures.gamma=1"
        notes.append(Note(line, topic="failures"))
        return workload.failures, None
    else:
        risks = _risks(blueprint, workload.substrate, arrival_rate, seed)
        failures = draw_failures(risks, workload.requests, seed, blueprint.name)
        how = f"drawn at gamma {risks.scenario.gamma:g}"
        if risks.has_own_rates:
            how = f"drawn at the given rates, and else at gamma {risks.scenario.gamma:g}"
    if workload.failures:
        how += f", in place of the file's {len(workload.failures):,}"
    if blueprint.base or blueprint.log is not None:
        notes.append(f"failures {how}: {len(failures):,}")
    return failures, risks


def _risks(blueprint: Blueprint, substrate: Substrate, arrival_rate: float, seed: int) -> Risks:
    if blueprint.groups:
        # Of all groups, only those of the table `failures.groups` fail.
        without_groups = replace(substrate, groups={}, group_details={})
        substrate = _with_groups(without_groups, blueprint.groups)
    scenario = blueprint.settings.scenario().failures
    return Risks(scenario, blueprint.rates.on(substrate), arrival_rate, seed)


def _late_failure_notes(failures: tuple[Failure, ...], requests: tuple[Request, ...]) -> list[str]:
    end = max((request.arrival + request.lifetime for request in requests), default=0.0)
    late = sum(failure.time >= end for failure in failures)
    if not late:
        return []
    return [f"failures after the last request has left, at {end:g}: {late:,}"]


def _request_notes(scenario: Scenario, network: Network) -> list[str]:
    """Say how the requests were fitted to a real network."""
    requests = scenario.requests
    is_bounded = requests.max_distance < float("inf")
    reach = "anywhere"
    if is_bounded:
        unit = " km" if network.substrate.coordinates == "geographic" else ""
        reach = f"within {requests.max_distance:g}{unit} of a site"
    shapes = []
    if requests.chains < 1:
        fewest, most = requests.nodes
        shapes.append(f"{fewest:g} to {most:g} nodes {reach}")
    if requests.chains:
        fewest, most = requests.functions
        shapes.append(f"chains of {fewest:g} to {most:g} functions")
    lowest, highest = requests.bandwidth
    notes = [
        f"requests drawn ({' or '.join(shapes)}, bandwidth {lowest:g} to "
        f"{highest:g}, arrival rate {requests.arrival_rate:g}): {requests.count:,}"
    ]
    unplaced = sum(node.location is None for node in network.physical.nodes)
    if is_bounded and unplaced and requests.chains < 1:
        notes.append(f"nodes without coordinates, used for transit only: {unplaced:,}")
    return notes
