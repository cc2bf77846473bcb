"""Draws failures from a scenario."""

from collections.abc import Sequence

from ..limits import within_limit
from ..model import Failure, Request, Substrate
from .draws import Stream
from .scenario import FailureScenario


def draw_failures(
    scenario: FailureScenario,
    substrate: Substrate,
    requests: Sequence[Request],
    rate: float,
    seed: int,
    name: str,
) -> tuple[Failure, ...]:
    """Poisson failures at `gamma` × `rate` until the last arrival, each with its time to repair."""
    horizon = max((request.arrival for request in requests), default=0.0)
    rate *= scenario.gamma
    within_limit(rate * horizon, "failures", f"{name}: failures.gamma")
    if not (rate and substrate.links):
        return ()
    stream, failures = Stream(seed, "failures"), []
    now = stream.exponential(1 / rate)
    while now < horizon:
        link = stream.pick(substrate.links)
        duration = stream.exponential(scenario.repair_time)
        failures.append(Failure(now, duration, ((link.source, link.target),)))
        now += (0.0 if scenario.overlap else duration) + stream.exponential(1 / rate)
    return tuple(failures)
