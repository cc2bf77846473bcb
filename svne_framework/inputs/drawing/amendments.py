"""Changes to a workload from a file. It changes only where a setting asks for it."""

from typing import Any, TypeVar

from msgspec.structs import replace

from ...model import Economics, Request, SubstrateNode, VirtualNode, Workload
from ...model.errors import InputError
from ...model.notes import Note, count
from ..scenario import Range, Settings
from .drawn import Drawn
from .streams import Stream

Node = TypeVar("Node", SubstrateNode, VirtualNode)


def amended_requests(
    requests: tuple[Request, ...], settings: Settings, seed: int, notes: list[str], unpriced: bool
) -> tuple[Request, ...]:
    """Apply the settings of count, splitting and penalties to the requests of a file.

    Args:
        requests: The file's requests.
        settings: The user's settings.
        seed: The seed of the draws.
        notes: Gains a note for each change.
        unpriced: Whether the file's format has no penalties. They are then drawn with failures.
    """
    scenario = settings.scenario().requests
    if "requests.count" in settings.given and scenario.count < len(requests):
        requests = _earliest(requests, scenario.count, notes)
    if "requests.splittable" in settings.given:
        requests = _partly_splittable(requests, scenario.splittable, seed, notes)
    if "requests.penalty" in settings.given or (unpriced and settings.under("failures")):
        requests = _with_penalties(requests, scenario.penalty, seed, notes)
    return requests


def _earliest(requests: tuple[Request, ...], number: int, notes: list[str]) -> tuple[Request, ...]:
    later = len(requests) - number
    sentence = f"The setting requests.count leaves out {count(later, 'later request')}."
    notes.append(Note(f"later requests left out: {later:,}", sentence))
    return tuple(sorted(requests, key=lambda request: request.arrival)[:number])


def _partly_splittable(
    requests: tuple[Request, ...], probability: float, seed: int, notes: list[str]
) -> tuple[Request, ...]:
    stream = Stream(seed, "kinds")
    requests = tuple(
        replace(request, splittable=stream.unit() < probability) for request in requests
    )
    splittable = sum(request.splittable for request in requests)
    share = splittable / max(len(requests), 1)
    sentence = f"The setting requests.splittable lets {share:.0%} of the requests split."
    notes.append(Note(f"requests now splittable: {splittable:,}", sentence))
    return requests


def _with_penalties(
    requests: tuple[Request, ...], bounds: Range, seed: int, notes: list[str]
) -> tuple[Request, ...]:
    stream = Stream(seed, "penalties")
    priced = []
    for request in requests:
        links = tuple(replace(link, penalty=stream.uniform(bounds)) for link in request.links)
        priced.append(replace(request, links=links))
    link_count = sum(len(request.links) for request in requests)
    how = _drawn_from(bounds)
    line = f"virtual links with a penalty {how}: {link_count:,}"
    notes.append(Note(line, f"The penalties are {how}."))
    return tuple(priced)


def with_terms(
    requests: tuple[Request, ...], settings: Settings, seed: int, notes: list[str]
) -> tuple[Request, ...]:
    """Apply the settings of shared hosts and of availability targets to any requests.

    Args:
        requests: Drawn requests, or those of a file.
        settings: The user's settings.
        seed: The seed of the draws.
        notes: Gains a note for each change.
    """
    scenario = settings.scenario().requests
    if scenario.colocate is not None:
        stream = Stream(seed, "shared hosts")
        share = scenario.colocate
        requests = tuple(replace(request, colocate=stream.unit() < share) for request in requests)
        sharing = sum(request.colocate for request in requests)
        sentence = f"The setting requests.colocate lets {count(sharing, 'request')} share hosts."
        notes.append(Note(f"requests whose nodes may share a host: {sharing:,}", sentence))
    if bounds := scenario.availability:
        stream = Stream(seed, "availability targets")
        requests = tuple(
            replace(request, availability=stream.uniform(bounds)) for request in requests
        )
        how = _drawn_from(bounds)
        line = f"requests with an availability target {how}: {len(requests):,}"
        notes.append(Note(line, f"The availability targets are {how}."))
    return requests


def amended_economics(economics: Economics, settings: Settings) -> Economics:
    """Return a file's `economics` with the prices that the `settings` give in place of its own.

    Service classes and the prices of resources are added to the file's.
    """
    of_settings = settings.scenario().economics
    changes: dict[str, Any] = {}
    for setting in settings.under("economics"):
        _, _, key = setting.partition(".")
        changes[key] = getattr(of_settings, key)
        if key in ("service_classes", "resource_prices"):
            changes[key] = getattr(economics, key) | changes[key]
    return replace(economics, **changes)


def with_resources(
    workload: Workload, settings: Settings, seed: int, notes: list[str], drawn: list[Drawn]
) -> Workload:
    """Draw each resource of the scenario, such as memory, for the nodes that lack it.

    Args:
        workload: The workload so far.
        settings: They give each resource's range.
        seed: The seed of the draws. Each resource has a stream of its own.
        notes: Gains a note for each resource.
        drawn: Gains an entry for each resource that is drawn for hosts.

    Raises:
        InputError: If requests are to need a resource that no host has.
    """
    scenario = settings.scenario()
    hosts = workload.substrate.nodes
    for kind, bounds in sorted(scenario.substrate.resources.items()):
        if lacking := sum(kind not in host.resources for host in hosts):
            hosts = _with_resource(hosts, kind, bounds, Stream(seed, f"hosts' {kind}"))
            notes.append(f"nodes with {kind} {_drawn_from(bounds)}: {lacking:,}")
            drawn.append(Drawn(kind, lacking, asked=True))

    requests = workload.requests
    for kind, bounds in sorted(scenario.requests.resources.items()):
        if not any(kind in host.resources for host in hosts):
            advice = f"set substrate.resources.{kind}"
            raise InputError(f"requests.resources.{kind}: no node has any; {advice}")
        stream = Stream(seed, f"requests' {kind}")
        requests = tuple(
            replace(request, nodes=_with_resource(request.nodes, kind, bounds, stream))
            for request in requests
        )
        notes.append(f"requests with {kind} {_drawn_from(bounds)}: {len(requests):,}")
    return replace(workload, substrate=replace(workload.substrate, nodes=hosts), requests=requests)


def _with_resource(
    nodes: tuple[Node, ...], kind: str, bounds: Range, stream: Stream
) -> tuple[Node, ...]:
    """Draw for every node, but let one that has the resource keep its own amount."""
    return tuple(
        replace(node, resources={kind: stream.uniform(bounds)} | node.resources) for node in nodes
    )


def in_windows(workload: Workload, window: float, notes: list[str]) -> Workload:
    """Let requests wait for the end of their window, and then go highest revenue first.

    This is the batching of Yu et al. (2008).

    Args:
        workload: The workload so far.
        window: The length of a window; 0 for none.
        notes: Gains a note if requests are moved.

    Raises:
        InputError: If the window is lost in the rounding of the arrival times.
    """
    if not window:
        return workload
    last = max((request.arrival for request in workload.requests), default=0.0)
    if last + window == last:
        raise InputError(f"requests.window: {window:g} is too short beside an arrival at {last:g}")
    revenue_rate = workload.economics.revenue_rate
    moved = [
        replace(request, arrival=(request.arrival // window + 1) * window)
        for request in workload.requests
    ]
    moved.sort(key=lambda request: (request.arrival, -request.lifetime * revenue_rate(request)))
    notes.append(f"requests moved to the end of their window of {window:g}: {len(moved):,}")
    return replace(workload, requests=tuple(moved))


def _drawn_from(bounds: Range) -> str:
    low, high = bounds
    return f"drawn from {low:g} to {high:g}"
