"""The load that a request will meet during its stay, from what the run has shown so far."""

import math
from itertools import count, takewhile
from typing import NamedTuple, cast

import numpy as np

from svne_framework import Embedding, Request, View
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
    """A column of `_held` for each running request, kept from call to call."""

    def __init__(self) -> None:
        self._columns: dict[str, int] = {}
        self._table: Floats = np.empty((0, 0))
        self.first_leaves = self._time = math.inf

    def __deepcopy__(self, memo: object) -> "Running":
        return Running()  # it fills itself when it is next asked

    def update(self, view: View) -> Floats:
        """The table. Requests that arrive together take no time for those before them."""
        running, columns = view.embeddings, self._columns
        newest_first = reversed(cast(dict[str, Embedding], running))
        come = [*takewhile(lambda name: name not in columns, newest_first)][::-1]
        if view.time != self._time or len(columns) + len(come) != len(running):
            self._time, come = view.time, [name for name in running if name not in columns]
        if len(columns) + len(come) != len(running):
            stayed = [name for name in columns if name in running]
            self._table = self._table[:, [columns[name] for name in stayed]]
            self._columns = columns = dict(zip(stayed, count()))
            self.first_leaves = self._table[:1].min(initial=math.inf)
        for name in come:
            held, column = _held(running[name].request, view), len(columns)
            if column == self._table.shape[1]:
                kept, self._table = self._table, np.empty((len(held), 2 * column + 1))
                self._table[: len(kept), :column] = kept
            self._table[:, column], columns[name] = held, column
            self.first_leaves = min(self.first_leaves, held[0])
        return self._table[:, : len(columns)]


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
        held = self._running.update(view)
        if self._running.first_leaves >= view.time + stay:
            kept = [float(bool(view.embeddings))] * len(now)
        else:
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
