"""Changes to a workload from a file. It changes only where a setting asks for it."""

from typing import Any, TypeVar

from msgspec.structs import replace

from ...model import Economics, Request, SubstrateNode, VirtualNode, Workload
from ...model.errors import InputError
from ...model.notes import Note, count
from ..scenario import Range, Settings
from .drawn import Drawn
from .streams import Stream

N = TypeVar("N", SubstrateNode, VirtualNode)


def amended_requests(
    requests: tuple[Request, ...], settings: Settings, seed: int, notes: list[str], unpriced: bool
) -> tuple[Request, ...]:
    """`unpriced` requests come from a format without penalties, and get some with failures."""
    given, scenario = settings.given, settings.scenario().requests
    if "requests.count" in given and scenario.count < len(requests):
        later = len(requests) - scenario.count
        sentence = f"The setting requests.count leaves out {count(later, 'later request')}."
        notes.append(Note(f"later requests left out: {later:,}", sentence))
        requests = tuple(sorted(requests, key=lambda request: request.arrival)[: scenario.count])
    if "requests.splittable" in given:
        stream = Stream(seed, "kinds")
        requests = tuple(
            replace(r, splittable=stream.unit() < scenario.splittable) for r in requests
        )
        splittable = sum(request.splittable for request in requests)
        share = splittable / max(len(requests), 1)
        sentence = f"The setting requests.splittable lets {share:.0%} of the requests split."
        notes.append(Note(f"requests now splittable: {splittable:,}", sentence))
    if "requests.penalty" in given or (unpriced and settings.under("failures")):
        stream, (low, high) = Stream(seed, "penalties"), scenario.penalty
        requests = tuple(_priced(request, scenario.penalty, stream) for request in requests)
        links = sum(len(request.links) for request in requests)
        how = f"drawn from {low:g} to {high:g}"
        line = f"virtual links with a penalty {how}: {links:,}"
        notes.append(Note(line, f"The penalties are {how}."))
    return requests


def amended_economics(economics: Economics, settings: Settings) -> Economics:
    """The keys that are set replace the file's; classes and resources' prices are added."""
    keys = [dotted.partition(".")[2] for dotted in settings.under("economics")]
    prices: dict[str, Any] = {key: getattr(settings.scenario().economics, key) for key in keys}
    for key in prices.keys() & {"service_classes", "resource_prices"}:
        prices[key] = getattr(economics, key) | prices[key]
    return replace(economics, **prices)


def with_resources(
    workload: Workload, settings: Settings, seed: int, notes: list[str], drawn: list[Drawn]
) -> Workload:
    """Each node that lacks a resource of the scenario draws it, from a stream of that resource."""
    scenario, substrate, requests = settings.scenario(), workload.substrate, workload.requests

    def given(nodes: tuple[N, ...], kind: str, bounds: Range, stream: Stream) -> tuple[N, ...]:
        return tuple(
            replace(n, resources={kind: stream.uniform(bounds)} | n.resources) for n in nodes
        )

    for kind, bounds in sorted(scenario.substrate.resources.items()):
        if lacking := sum(kind not in node.resources for node in substrate.nodes):
            stream = Stream(seed, f"hosts' {kind}")
            substrate = replace(substrate, nodes=given(substrate.nodes, kind, bounds, stream))
            notes.append(
                f"nodes with {kind} drawn from {bounds[0]:g} to {bounds[1]:g}: {lacking:,}"
            )
            drawn.append(Drawn(kind, lacking, True))
    for kind, bounds in sorted(scenario.requests.resources.items()):
        if not any(kind in node.resources for node in substrate.nodes):
            raise InputError(
                f"requests.resources.{kind}: no node has any; set substrate.resources.{kind}"
            )
        stream = Stream(seed, f"requests' {kind}")
        requests = tuple(replace(r, nodes=given(r.nodes, kind, bounds, stream)) for r in requests)
        notes.append(
            f"requests with {kind} drawn from {bounds[0]:g} to {bounds[1]:g}: {len(requests):,}"
        )
    return replace(workload, substrate=substrate, requests=requests)


def in_windows(workload: Workload, window: float, notes: list[str]) -> Workload:
    """Arrivals wait for the end of their window, and go highest revenue first (Yu et al., 2008)."""
    if not window:
        return workload
    if (last := max([r.arrival for r in workload.requests], default=0.0)) + window == last:
        raise InputError(f"requests.window: {window:g} is too short beside an arrival at {last:g}")
    rate = workload.economics.revenue_rate
    moved = [replace(r, arrival=(r.arrival // window + 1) * window) for r in workload.requests]
    moved.sort(key=lambda request: (request.arrival, -request.lifetime * rate(request)))
    notes.append(f"requests moved to the end of their window of {window:g}: {len(moved):,}")
    return replace(workload, requests=tuple(moved))


def _priced(request: Request, penalty: tuple[float, float], stream: Stream) -> Request:
    links = tuple(replace(link, penalty=stream.uniform(penalty)) for link in request.links)
    return replace(request, links=links)
