"""The load that a request will meet during its stay, from what the run has shown so far."""

import math
from typing import NamedTuple

from svne_framework import Request, View

# The usual load is a mean over about this many of the latest requests.
MEMORY = 100
# A forecast is at most this many times today's load, so that a lull takes all that fits.
MOST_GROWTH = 1.25


class Load(NamedTuple):
    """The used shares of all bandwidth and of all CPU."""

    bandwidth: float
    cpu: float


def load_now(view: View) -> Load:
    """Today's load. What the network lacks altogether counts as unused."""
    network = view.network
    links, cpu = float(network.bandwidth[: network.circuits].sum()), float(network.cpu.sum())
    return Load(
        float(view.primary.sum()) / links if links else 0.0,
        max(1 - float(view.cpu.sum()) / cpu, 0.0) if cpu else 0.0,
    )


class Forecast:
    """Running requests leave at known times, and newcomers refill towards the usual load."""

    def __init__(self) -> None:
        self._seen, self._lifetime, self._usual = 0, 0.0, Load(0.0, 0.0)
        self._asked: tuple[str, float] | None = None
        self._answer = self._usual
        self._running: dict[str, tuple[float, float, float]] = {}

    def during(self, request: Request, view: View) -> Load:
        """The mean load until this request leaves. It counts once, however often it is asked."""
        if self._asked != (request.id, view.time):
            self._asked, now = (request.id, view.time), load_now(view)
            self._learn(request, now)
            self._answer = self._ahead(request.arrival + request.lifetime - view.time, now, view)
        return self._answer

    def _learn(self, request: Request, now: Load) -> None:
        self._seen += 1
        self._lifetime += (request.lifetime - self._lifetime) / self._seen
        step = 1 / min(self._seen, MEMORY)
        self._usual = Load(*(a + step * (b - a) for a, b in zip(self._usual, now, strict=True)))

    def _ahead(self, stay: float, now: Load, view: View) -> Load:
        if not (self._lifetime > 0 and 0 < (turnovers := stay / self._lifetime) < math.inf):
            return now
        known = self._running
        self._running = {n: known.get(n) or _held(e.request) for n, e in view.embeddings.items()}
        bandwidth = cpu = bandwidth_kept = cpu_kept = 0.0
        for departure, its_bandwidth, its_cpu in self._running.values():
            overlap = min((departure - view.time) / stay, 1.0)
            bandwidth += its_bandwidth
            bandwidth_kept += overlap * its_bandwidth
            cpu += its_cpu
            cpu_kept += overlap * its_cpu
        kept = bandwidth_kept / (bandwidth or 1.0), cpu_kept / (cpu or 1.0)
        refilled = 1 + math.expm1(-turnovers) / turnovers
        return Load(
            *(
                min(today * share + refilled * usual, MOST_GROWTH * today, 1.0)
                for today, share, usual in zip(now, kept, self._usual, strict=True)
            )
        )


def _held(request: Request) -> tuple[float, float, float]:
    """When a request leaves, and its bandwidth and CPU, which are slow to sum anew."""
    return request.arrival + request.lifetime, request.bandwidth, request.cpu
