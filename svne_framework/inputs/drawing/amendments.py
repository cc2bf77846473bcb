"""Changes to a workload from a file. It changes only where a setting asks for it."""

from typing import Any

from msgspec.structs import replace

from ...model import Economics, Request
from ..scenario import Settings
from .streams import Stream


def amended_requests(
    requests: tuple[Request, ...], settings: Settings, seed: int, notes: list[str], unpriced: bool
) -> tuple[Request, ...]:
    """`unpriced` requests come from a format without penalties, and get some with failures."""
    given, scenario = settings.given, settings.scenario().requests
    if "requests.count" in given and scenario.count < len(requests):
        notes.append(f"later requests left out: {len(requests) - scenario.count:,}")
        requests = tuple(sorted(requests, key=lambda request: request.arrival)[: scenario.count])
    if "requests.splittable" in given:
        stream = Stream(seed, "kinds")
        requests = tuple(
            replace(r, splittable=stream.unit() < scenario.splittable) for r in requests
        )
        notes.append(f"requests now splittable: {sum(r.splittable for r in requests):,}")
    if "requests.penalty" in given or (unpriced and settings.under("failures")):
        stream, (low, high) = Stream(seed, "penalties"), scenario.penalty
        requests = tuple(_priced(request, scenario.penalty, stream) for request in requests)
        count = sum(len(request.links) for request in requests)
        notes.append(f"virtual links with a penalty drawn from {low:g} to {high:g}: {count:,}")
    return requests


def amended_economics(economics: Economics, settings: Settings) -> Economics:
    """The keys that are set replace the file's; classes and resources' prices are added."""
    keys = [dotted.partition(".")[2] for dotted in settings.under("economics")]
    prices: dict[str, Any] = {key: getattr(settings.scenario().economics, key) for key in keys}
    for key in prices.keys() & {"service_classes", "resource_prices"}:
        prices[key] = getattr(economics, key) | prices[key]
    return replace(economics, **prices)


def _priced(request: Request, penalty: tuple[float, float], stream: Stream) -> Request:
    links = tuple(replace(link, penalty=stream.uniform(penalty)) for link in request.links)
    return replace(request, links=links)
