"""The load that a request will meet during its stay, from what the run has shown so far."""

import math
from operator import mul
from typing import NamedTuple

from svne_framework import Request, View

# The usual load is a mean over about this many of the latest requests.
MEMORY = 100
# A forecast is at most this many times today's load, so that a lull takes all that fits.
MOST_GROWTH = 1.25


class Load(NamedTuple):
    """The used shares of all bandwidth, of all CPU, and of all of each further resource."""

    bandwidth: float
    cpu: float
    resources: dict[str, float]


def load_now(view: View) -> list[float]:
    """Today's shares, in the order of `Load`. What the network lacks counts as unused."""
    network = view.network
    links = float(network.bandwidth[: network.circuits].sum())
    shares = [float(view.primary.sum()) / links if links else 0.0]
    for free, capacity in zip(
        (view.cpu, *view.resources.values()),
        (network.cpu, *network.resources.values()),
        strict=True,
    ):
        total = float(capacity.sum())
        shares.append(max(1 - float(free.sum()) / total, 0.0) if total else 0.0)
    return shares


class Forecast:
    """Running requests leave at known times, and newcomers refill towards the usual load."""

    def __init__(self) -> None:
        self._seen, self._lifetime, self._usual = 0, 0.0, list[float]()
        self._asked: tuple[str, float] | None = None
        self._answer = Load(0.0, 0.0, {})
        self._running: dict[str, tuple[float, ...]] = {}

    def during(self, request: Request, view: View) -> Load:
        """The mean load until this request leaves. It counts once, however often it is asked."""
        if self._asked != (request.id, view.time):
            self._asked, now = (request.id, view.time), load_now(view)
            self._learn(request, now)
            stay = request.arrival + request.lifetime - view.time
            bandwidth, cpu, *further = self._ahead(stay, now, view)
            kinds = view.network.resources
            self._answer = Load(bandwidth, cpu, dict(zip(kinds, further, strict=True)))
        return self._answer

    def _learn(self, request: Request, now: list[float]) -> None:
        self._seen += 1
        self._lifetime += (request.lifetime - self._lifetime) / self._seen
        step = 1 / min(self._seen, MEMORY)
        usual = self._usual or now
        self._usual = [a + step * (b - a) for a, b in zip(usual, now, strict=True)]

    def _ahead(self, stay: float, now: list[float], view: View) -> list[float]:
        if not (self._lifetime > 0 and 0 < (turnovers := stay / self._lifetime) < math.inf):
            return now
        known = self._running
        self._running = {
            name: known.get(name) or _held(e.request, view) for name, e in view.embeddings.items()
        }
        kept, time = [0.0] * len(now), view.time
        if self._running:
            departures, *held = zip(*self._running.values(), strict=True)
            overlaps = [min((departure - time) / stay, 1.0) for departure in departures]
            kept = [sum(map(mul, overlaps, amounts)) / (sum(amounts) or 1.0) for amounts in held]
        refilled = 1 + math.expm1(-turnovers) / turnovers
        return [
            min(today * share + refilled * usual, MOST_GROWTH * today, 1.0)
            for today, share, usual in zip(now, kept, self._usual, strict=True)
        ]


def _held(request: Request, view: View) -> tuple[float, ...]:
    """When a request leaves, and its amounts in the order of `Load`, which are slow to sum anew."""
    further = [request.resources.get(kind, 0.0) for kind in view.network.resources]
    return request.arrival + request.lifetime, request.bandwidth, request.cpu, *further
