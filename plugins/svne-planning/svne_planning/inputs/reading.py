"""Reads the planner's files into a case."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from msgspec.structs import replace

from svne_framework import InputError, Network, Request, Workload, batch
from svne_framework.readers import Note, Unit
from svne_framework.reports import Grounds, count

from .case import Case
from .column_choices import choices_in, open_beside_candidates
from .maintenance import find_down
from .metrics import choose_rule, rule_notes
from .placement import pinned_hosts, place_requests
from .traffic import (
    SplitRequests,
    choose_directions,
    direction_notes,
    find_matrix,
    needs_splitting,
    scaled_traffic,
    split_by_direction,
)
from .utilisation_limit import parse_max_utilisation

DEFAULT_POLICY = "compact+adaptive"

# A plan has its own failures and its own words for the directions. It names drawn CPU and delays
# only where they bear on the verdict.
TOPICS_LEFT_OUT = ("failures", "folding", "cpu", "delay")
# These settings can only steer a policy's choice of hosts.
PRICES = ("economics.bandwidth_price", "economics.cpu_price", "economics.migration_cost")


def read_case(
    source: batch.Input,
    policy: batch.PolicyName | None = None,
    *,
    scale: float = 1.0,
    upgrade: bool = False,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[batch.Plugin] = (),
    directed: bool = False,
    fold: bool = False,
    metric: str | None = None,
    max_utilisation: float | str | None = None,
    down: Iterable[str] = (),
    candidates: str | os.PathLike[str] | None = None,
) -> Case:
    """Read a network and its demands, and give every request its hosts.

    Args:
        source: The network: a file, a name, a workload or a graph.
        policy: What places the requests that are not pinned; None for the default.
        scale: The factor by which every demand is multiplied.
        upgrade: Whether capacity is to be bought. A link that no file gives a capacity then
            starts with none, and not with a drawn one.
        seed: The seed of whatever is drawn.
        settings: Scenario keys, which also name the further files, and the policy's options.
        plugins: Further plugins.
        directed: Take each row of the traffic as going one way.
        fold: Take each pair's larger direction both ways.
        metric: `hops`, `delay` or `inverse-capacity`, to make IGP metrics in place of the file's.
        max_utilisation: The share of its capacity at which a link is full, as `0.8` or `"80%"`.
        down: The names of the circuits, links, sites and risk groups that are out of service.
        candidates: The table of candidates that will be read later, which `--column` may be for.

    Raises:
        InputError: If a file or an argument is wrong, or there is no demand or no link.
    """
    if directed and fold:
        raise InputError("--directed and --fold contradict each other; give one of them")
    limit = parse_max_utilisation(max_utilisation)
    settings = dict(settings or {})
    plugins = list(plugins)

    open_job = partial(_open_job, source, policy, seed, plugins)
    job = open_beside_candidates(open_job, settings, candidates)
    built = job.build(failures=False, quiet=True)
    drawn = list(built.drawn)
    drawn_unasked = {entry.what for entry in drawn if not entry.asked}
    if "requests" in drawn_unasked:
        raise InputError(f"{job.source}: it has no demands; give some with --requests or --traffic")
    if upgrade and "bandwidth" in drawn_unasked:
        from_nothing = open_beside_candidates(
            open_job, settings | {"substrate.bandwidth": 0}, candidates
        )
        built = from_nothing.build(failures=False, quiet=True)
        drawn = [entry for entry in built.drawn if entry.what != "bandwidth"]

    folded = _scaled(replace(built.workload, substrate=built.rated), scale)
    network = Network(folded.substrate)
    out_of_service = find_down(down, network, job.source)
    hosts = place_requests(folded, network, job.policy, seed, out_of_service.sites)
    unpinned = sum(pinned_hosts(request, network) is None for request in folded.requests)
    grounds = Grounds.of(folded, drawn, built.notes)

    matrix = find_matrix(folded, built.folded_ids)
    directions = choose_directions(folded, directed, fold) if matrix.request_ids else None
    if needs_splitting(directions, network):
        split = split_by_direction(folded.requests, hosts, matrix, directions, network)
    else:
        split = SplitRequests(folded.requests, hosts, frozenset())

    notes = [_unit_note(folded, built.written_in)]
    notes += direction_notes(matrix, directions, is_split=bool(split.one_way))
    if scale != 1:
        notes.append(f"Every demand is multiplied by {scale:g}.")
    if unpinned:
        notes.append(
            f"The policy {job.policy.name} chose the hosts of {count(unpinned, 'request')}; "
            "other hosts may give another answer."
        )
    notes += _chain_notes(folded, upgrade)
    notes += [f"No file gives {entry}, so it was drawn or assumed." for entry in grounds.drawn]
    notes += _idle_setting_notes(settings, policy, job, folded, unpinned)
    notes += _empty_group_notes(network)
    notes += _reading_notes(built.notes, uses_traffic=directions is not None)
    rule = None
    if metric is not None:
        not_given = drawn_unasked | {entry.what for entry in drawn}
        rule = choose_rule(metric, network, not_given, job.source)
        notes += rule_notes(rule, network)

    case = Case(
        name=job.source,
        workload=replace(folded, requests=split.requests, traffic=matrix.rows),
        hosts=split.hosts,
        all_pinned=not unpinned,
        built_links=network.circuits,
        directions=directions,
        one_way=split.one_way,
        written_in=built.written_in,
        grounds=grounds,
        notes=tuple(notes),
        folded_requests=folded.requests,
        traffic_by_position=built.traffic_by_position,
        max_utilisation=limit,
        down=out_of_service,
        metric_rule=rule,
        metric_fault=built.metric_fault,
        series=_scaled_series(built.series, scale) if directions else None,
        traffic_ids=split.one_way or matrix.request_ids,
        folded_ids=matrix.request_ids,
        columns=choices_in(job.blueprint.settings.given) | choices_in(settings),
        reading_notes=tuple(built.notes),
    )
    if rule is not None:
        case = case.with_links(map(rule.applied_to, folded.substrate.links))
    case = case.without_stranded_requests()
    _require_demands_and_links(case)
    return case


def _open_job(
    source: batch.Input,
    policy: batch.PolicyName | None,
    seed: int,
    plugins: Sequence[batch.Plugin],
    settings: Mapping[str, Any],
) -> batch.Job:
    jobs = batch.plan(
        source,
        None if policy is None else [policy],
        [seed],
        alpha=1,
        settings=settings,
        plugins=plugins,
        defaults=[DEFAULT_POLICY],
        own_demands=True,
        series=True,
    )
    return jobs[0]


def _scaled(workload: Workload, scale: float) -> Workload:
    if scale == 1:
        return workload

    def scaled_request(request: Request) -> Request:
        links = [replace(link, bandwidth=scale * link.bandwidth) for link in request.links]
        return replace(request, links=tuple(links))

    requests = tuple(scaled_request(request) for request in workload.requests)
    return replace(workload, requests=requests, traffic=scaled_traffic(workload.traffic, scale))


def _scaled_series(series: batch.TrafficSeries | None, scale: float) -> batch.TrafficSeries | None:
    if series is None:
        return None
    return batch.TrafficSeries(series.names, series.pairs, scale * series.amounts)


def _require_demands_and_links(case: Case) -> None:
    if not case.demands and case.stranded_by_maintenance:
        cause = "every demand ends at a site that is down, so there is nothing left to carry"
        raise InputError(f"{case.name}: --down {case.down.name}: {cause}")
    if not case.demands:
        message = f"{case.name}: it has no demands between two sites"
        if case.unplaced:
            name, rejection = next(iter(case.unplaced.items()))
            message += f"; {name}: {rejection.detail}"
        raise InputError(message)
    if not case.built_links:
        raise InputError(f"{case.name}: it has no links")


def _unit_note(workload: Workload, written_in: Mapping[str, Unit]) -> str:
    if workload.substrate.units.bandwidth is None:
        return "The files name no unit of bandwidth."
    unit = written_in.get("bandwidth")
    name = unit.name if unit else workload.substrate.units.bandwidth
    return f"The network's capacities are given in {name}, for each direction."


def _idle_setting_notes(
    settings: Mapping[str, Any],
    policy: batch.PolicyName | None,
    job: batch.Job,
    workload: Workload,
    unpinned: int,
) -> list[str]:
    """Name the settings that change the workload or the policy, but nothing in this plan."""
    notes = []
    if "substrate.cpu" in settings and not any(request.cpu for request in workload.requests):
        notes.append("The setting substrate.cpu has no effect: no request needs any CPU.")
    if unpinned:
        return notes
    for_placing = [key for key in settings if key in job.policy.options or key in PRICES]
    if policy is not None:
        for_placing.insert(0, "--policy")
    for name in for_placing:
        notes.append(f"The setting {name} has no effect: every request has its hosts already.")
    return notes


def _chain_notes(workload: Workload, upgrade: bool) -> list[str]:
    if not upgrade or not any(request.chains for request in workload.requests):
        return []
    return [
        "The upgrade splits each chain's delay bound among its links in one way for all failures. "
        "Its cost and its bound hold for that split, and another may cost less or mend more."
    ]


def _empty_group_notes(network: Network) -> list[str]:
    return [
        f"The risk group {name!r} has no link and no site, so it cannot be tried."
        for name, group in network.groups.items()
        if not group.links and not group.nodes
    ]


def _reading_notes(lines: Iterable[str], uses_traffic: bool) -> list[str]:
    """Return the host's notes that bear on a plan, as sentences."""
    left_out = set(TOPICS_LEFT_OUT)
    if uses_traffic:
        left_out.add("unused traffic")
    notes = [Note.of(line) for line in lines]
    return [note.sentence for note in notes if note.topic not in left_out]
