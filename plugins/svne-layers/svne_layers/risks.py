"""Finds how the failures of the lower network are felt in the upper one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from svne_framework import Failure, GroupDetails, Substrate, SubstrateLink, SubstrateNode
from svne_framework.batch import Engine, Progress
from svne_framework.toolkit import Contingency

from .circuits import Loss, Overlay

LinkName = tuple[str, str] | str


def risk_groups(
    engine: Engine,
    overlay: Overlay,
    contingencies: Sequence[Contingency],
    rated: Substrate,
    progress: Progress | None,
) -> tuple[dict[str, tuple[LinkName, ...]], dict[str, GroupDetails]]:
    """Let each lower failure happen alone, and make a risk group of what it leaves short.

    Args:
        engine: The lower run, with its requests admitted. It does not change.
        overlay: The upper network.
        contingencies: The failures to try.
        rated: The lower network with its failure rates, which the groups take over.
        progress: Is told how many of how many failures have been tried.

    Returns:
        The circuits of each group, and the sites and rates of the groups that have any. A failure
        that leaves nothing short makes no group.
    """
    groups: dict[str, tuple[LinkName, ...]] = {}
    group_details = {}
    for done, contingency in enumerate(contingencies, start=1):
        trial = engine.fork()
        trial.fail(contingency.failure)
        loss = overlay.loss(trial.view)
        if loss.circuits or loss.sites:
            kind = "site" if contingency.kind == "node" else contingency.kind
            name = f"{kind} {contingency.name}"
            while name in groups:  # a site's name may look like another's id
                name += "'"
            groups[name] = loss.circuits
            failed = _failed_part(contingency, rated)
            details = GroupDetails(loss.sites, failed.mtbf, failed.mttr)
            if details != GroupDetails():
                group_details[name] = details
        if progress:
            progress(done, len(contingencies))
    return groups, group_details


def _failed_part(
    contingency: Contingency, substrate: Substrate
) -> SubstrateLink | SubstrateNode | GroupDetails:
    """Return the record that holds the rates of a lower failure."""
    if contingency.kind == "link":
        (link,) = contingency.links
        return substrate.links[link]
    if contingency.kind == "node":
        (site,) = contingency.sites
        return substrate.nodes[site]
    return substrate.group_details.get(contingency.name, GroupDetails())


def felt_failures(engine: Engine, overlay: Overlay, horizon: float) -> tuple[Failure, ...]:
    """Replay the lower failures through the policy, and list the outages that they cause above.

    Args:
        engine: The lower run, with its requests admitted and only its failures still to come.
            It does not change.
        overlay: The upper network.
        horizon: An eviction, which no repair ends, lasts until this time or the last repair.

    Returns:
        The outages in order of time. Circuits and sites that go down and come back together
        share one.
    """
    replay = engine.fork()
    # Of several events at one instant, only the state after the last one lasts.
    loss_at = {step.time: overlay.loss(replay.view) for step in replay.steps()}
    end = max([horizon, *loss_at])
    timeline = [(0.0, Loss((), ())), *loss_at.items(), (end, Loss((), ()))]

    circuits = _by_period([(time, loss.circuits) for time, loss in timeline])
    sites = _by_period([(time, loss.sites) for time, loss in timeline])
    return tuple(
        Failure(start, stop - start, tuple(circuits[start, stop]), tuple(sites[start, stop]))
        for start, stop in sorted(circuits.keys() | sites.keys())
    )


Timeline = list[tuple[float, tuple[str, ...]]]
"""Times in order, each with the ids of what is down from then on."""


def _by_period(timeline: Timeline) -> defaultdict[tuple[float, float], list[str]]:
    """Gather the ids by the start and the end of their outages."""
    gathered = defaultdict(list)
    for name, start, stop in _outages(timeline):
        if stop > start:
            gathered[start, stop].append(name)
    return gathered


def _outages(timeline: Timeline) -> Iterator[tuple[str, float, float]]:
    """Yield the id, the start and the end of each unbroken outage."""
    down_since: dict[str, float] = {}
    for (_, before), (time, after) in pairwise(timeline):
        for name in after:
            down_since.setdefault(name, time)
        still_down = set(after)
        for name in before:
            if name not in still_down:
                yield name, down_since.pop(name), time
