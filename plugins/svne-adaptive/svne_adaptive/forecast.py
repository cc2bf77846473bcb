"""A forecast of the load that a request will meet during its stay, from the run so far."""

import math
from itertools import count
from typing import NamedTuple, cast

import numpy as np

from svne_framework import Embedding, Request, View
from svne_framework.toolkit import Floats

# The usual load is a mean over about this many of the latest requests.
MEMORY = 100
# A forecast is at most this many times the present load, so that a lull takes all that fits.
MOST_GROWTH = 1.25


class Load(NamedTuple):
    """The used shares of all bandwidth, of all CPU, and of all of each further resource."""

    bandwidth: float
    cpu: float
    resources: dict[str, float]


class Forecast:
    """Forecasts load: running requests leave at known times, and new ones refill to the usual."""

    def __init__(self) -> None:
        self._requests_seen = 0
        self._mean_lifetime = 0.0
        self._usual_load: list[float] = []
        self._running = RunningRequests()
        self._last_question: tuple[str, float] | None = None
        self._last_answer = Load(0.0, 0.0, {})

    def during(self, request: Request, view: View) -> Load:
        """Forecast the mean load from now until `request` leaves.

        The forecast learns from each request once, however many placements are tried for it.
        """
        question = (request.id, view.time)
        if question != self._last_question:
            self._last_question = question
            present = _present_load(view)
            self._learn(request, present)
            stay = request.arrival + request.lifetime - view.time
            bandwidth, cpu, *others = self._mean_load(stay, present, view)
            resources = dict(zip(view.network.resources, others, strict=True))
            self._last_answer = Load(bandwidth, cpu, resources)
        return self._last_answer

    def _learn(self, request: Request, present: list[float]) -> None:
        """Update the running means of the lifetime and of the load."""
        self._requests_seen += 1
        self._mean_lifetime += (request.lifetime - self._mean_lifetime) / self._requests_seen
        weight = 1 / min(self._requests_seen, MEMORY)
        usual_load = self._usual_load or present
        self._usual_load = [
            usual + weight * (now - usual) for usual, now in zip(usual_load, present, strict=True)
        ]

    def _mean_load(self, stay: float, present: list[float], view: View) -> list[float]:
        """Forecast each used share's mean over the next `stay` units of time."""
        if not self._mean_lifetime > 0:
            return present
        turnovers = stay / self._mean_lifetime
        if not 0 < turnovers < math.inf:
            return present
        remaining = self._remaining_shares(stay, len(present), view)
        # New requests bring 1 − exp(−t / mean lifetime) of the usual load by time t. Its mean is:
        refilled = 1 + math.expm1(-turnovers) / turnovers
        return [
            min(now * share + refilled * usual, MOST_GROWTH * now, 1.0)
            for now, share, usual in zip(present, remaining, self._usual_load, strict=True)
        ]

    def _remaining_shares(self, stay: float, kinds: int, view: View) -> list[float]:
        """Return, by resource, the mean share of the present load that remains during a stay."""
        table = self._running.update(view)
        if self._running.first_departure >= view.time + stay:
            share = 1.0 if view.embeddings else 0.0
            return [share] * kinds
        departures = table[0]
        amounts = table[1:]
        overlaps = np.minimum((departures - view.time) / stay, 1.0)
        totals = amounts.sum(axis=1)
        shares = (amounts * overlaps).sum(axis=1) / np.where(totals, totals, 1.0)
        remaining: list[float] = shares.tolist()
        return remaining


class RunningRequests:
    """A table with a column for each running request, which is slow to build anew each time.

    Row 0 has the time of departure. The other rows have the request's demands, in `Load`'s order.

    Attributes:
        first_departure: The time at which the first of them leaves.
    """

    def __init__(self) -> None:
        self.first_departure = math.inf
        self._column_of: dict[str, int] = {}
        self._table: Floats = np.empty((0, 0))
        self._updated_at = math.inf

    def __deepcopy__(self, memo: object) -> "RunningRequests":
        return RunningRequests()  # it fills itself at its next update

    def update(self, view: View) -> Floats:
        """Bring the table up to date with the requests that run in `view`, and return it."""
        running = view.embeddings
        arrivals = self._arrivals(view)
        if len(self._column_of) + len(arrivals) != len(running):
            staying = [name for name in self._column_of if name in running]
            self._keep_only(staying)
        for name in arrivals:
            self._append(name, _column_for(running[name].request, view))
        return self._table[:, : len(self._column_of)]

    def _arrivals(self, view: View) -> list[str]:
        """List the running requests that have no column yet, the oldest first."""
        running = cast(dict[str, Embedding], view.embeddings)
        known = self._column_of
        if view.time == self._updated_at:
            # Look only at the newest, or a batch that arrives at once would take quadratic time.
            newest = []
            for name in reversed(running):
                if name in known:
                    break
                newest.append(name)
            if len(known) + len(newest) == len(running):
                return newest[::-1]
        self._updated_at = view.time
        return [name for name in running if name not in known]

    def _keep_only(self, names: list[str]) -> None:
        column_of = self._column_of
        self._table = self._table[:, [column_of[name] for name in names]]
        self._column_of = dict(zip(names, count()))
        self.first_departure = self._table[:1].min(initial=math.inf)

    def _append(self, name: str, values: tuple[float, ...]) -> None:
        column = len(self._column_of)
        if column == self._table.shape[1]:
            full_table = self._table
            self._table = np.empty((len(values), 2 * column + 1))
            self._table[: len(full_table), :column] = full_table
        self._table[:, column] = values
        self._column_of[name] = column
        self.first_departure = min(self.first_departure, values[0])


def _column_for(request: Request, view: View) -> tuple[float, ...]:
    """Return the time at which a request leaves, and then its demands in `Load`'s order."""
    others = [request.resources.get(kind, 0.0) for kind in view.network.resources]
    return request.arrival + request.lifetime, request.bandwidth, request.cpu, *others


def _present_load(view: View) -> list[float]:
    """Return the used shares in `Load`'s order. What the network lacks counts as unused."""
    network = view.network
    bandwidth = float(network.bandwidth[: network.circuits].sum())
    shares = [float(view.primary.sum()) / bandwidth if bandwidth else 0.0]
    free_by_kind = (view.cpu, *view.resources.values())
    capacity_by_kind = (network.cpu, *network.resources.values())
    for free, capacity in zip(free_by_kind, capacity_by_kind, strict=True):
        total = float(capacity.sum())
        shares.append(max(1 - float(free.sum()) / total, 0.0) if total else 0.0)
    return shares
