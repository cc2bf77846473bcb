"""The load that a request will meet during its stay, from what the run has shown so far."""

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from svne_framework import Request, View
from svne_framework.toolkit import Floats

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


class Running:
    """A column of `_held` for each running request. Neither names nor table is ever written to."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._table: Floats = np.empty((0, 0))

    def __deepcopy__(self, memo: object) -> "Running":
        return copy(self)

    def table(self, view: View) -> Floats:
        """Only those who have come since the last call are summed."""
        running, known, table = view.embeddings, self._names, self._table
        names = list(running)
        if names[: len(known)] != known:
            stayed = [position for position, name in enumerate(known) if name in running]
            known, table = [known[position] for position in stayed], table[:, stayed]
            if names[: len(known)] != known:  # one was embedded anew, and so changed its place
                known = []
        if come := [_held(running[name].request, view) for name in names[len(known) :]]:
            table = np.hstack([table, np.array(come).T]) if known else np.array(come).T
        self._names, self._table = names, table
        return table


class Forecast:
    """Running requests leave at known times, and newcomers refill towards the usual load."""

    def __init__(self) -> None:
        self._seen, self._lifetime, self._usual = 0, 0.0, list[float]()
        self._asked: tuple[str, float] | None = None
        self._answer = Load(0.0, 0.0, {})
        self._running = Running()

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
        kept = [0.0] * len(now)
        if view.embeddings:
            held = self._running.table(view)
            overlaps, totals = np.minimum((held[0] - view.time) / stay, 1.0), held[1:].sum(axis=1)
            kept = ((held[1:] * overlaps).sum(axis=1) / np.where(totals, totals, 1.0)).tolist()
        refilled = 1 + math.expm1(-turnovers) / turnovers
        return [
            min(today * share + refilled * usual, MOST_GROWTH * today, 1.0)
            for today, share, usual in zip(now, kept, self._usual, strict=True)
        ]


def _held(request: Request, view: View) -> tuple[float, ...]:
    """When a request leaves, and its amounts in the order of `Load`, which are slow to sum anew."""
    further = [request.resources.get(kind, 0.0) for kind in view.network.resources]
    return request.arrival + request.lifetime, request.bandwidth, request.cpu, *further
