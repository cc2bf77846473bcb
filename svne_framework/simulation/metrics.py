"""Adds up the steps of a run: equations (5) to (7), and how the network was used."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ..model import Placement, Request, Workload
from ..registry.policy import Policy
from .booking import Booking
from .engine import Step
from .ledger import Ledger
from .result import Result, Timing

PERIODS = 40


def ratio(part: float, whole: float) -> float | None:
    """A share, or None where there is nothing to divide by."""
    return part / whole if whole else None


@dataclass(slots=True)
class Account:
    """An accepted request. Its rates hold from `since` until they are next settled."""

    request: Request
    hosts: Placement | None
    """None once it is evicted."""
    since: float
    revenue: float
    """Over its whole lifetime."""
    penalty_rate: float = 0.0
    missing: float = 0.0


class Usage:
    """Time averages of the load, from the first arrival until the last request would leave."""

    def __init__(self, workload: Workload, ledger: Ledger) -> None:
        requests = workload.requests
        self._ledger = ledger
        self._now = self._start = min((r.arrival for r in requests), default=0.0)
        self._end = max((r.arrival + r.lifetime for r in requests), default=0.0)
        self._load = ledger.load
        self._cpu = self._links = self._backup = 0.0
        self._cpu_time = self._link_time = 0.0
        self._periods = [0.0] * PERIODS
        self._period = 0
        self._past_quota = False
        self._resource_time = dict.fromkeys(ledger.network.resources, 0.0)

    def advance(self, step: Step) -> None:
        """Accrue the old load up to this step, then take the new one."""
        ledger = self._ledger
        if ledger.load is self._load:
            return
        self._cpu_time += self._cpu * (step.time - self._now)
        self._link_time += self._links * (step.time - self._now)
        for kind, block in ledger.network.rows.resources.items():
            self._resource_time[kind] += float(self._load[block].sum()) * (step.time - self._now)
        length = (self._end - self._start) / PERIODS
        while self._now < step.time:
            last = self._period == PERIODS - 1
            stop = step.time if last else min(step.time, self._start + (self._period + 1) * length)
            self._periods[self._period] += self._backup * (stop - self._now)
            self._period += stop < step.time
            self._now = stop
        load = self._load = ledger.load
        rows = ledger.network.rows
        cpu, primary, backup = rows.totals(load)
        self._cpu, self._links, self._backup = cpu, primary + backup, backup
        # A recovery that re-embeds spends the backup quota on primary flows.
        if self._past_quota or (step.changes and step.kind != "arrival"):
            beyond = np.maximum(load[rows.primary] - ledger.primary_quota, 0.0).sum()
            self._past_quota = bool(beyond > 1e-9 * self._links)
            self._backup += float(beyond) if self._past_quota else 0.0

    def resource_shares(self) -> dict[str, float | None]:
        """Of all capacity of each further resource."""
        capacities, span = self._ledger.network.resources, self._end - self._start
        return {
            k: ratio(t, float(capacities[k].sum()) * span) for k, t in self._resource_time.items()
        }

    def shares(self) -> tuple[float | None, float | None, float | None, list[float]]:
        """Of all capacity: CPU, links, backup, and backup in each of equal periods."""
        network, span = self._ledger.network, self._end - self._start
        links = float(network.bandwidth[: network.circuits].sum()) * span
        return (
            ratio(self._cpu_time, float(network.cpu.sum()) * span),
            ratio(self._link_time, links),
            ratio(sum(self._periods), links),
            [amount * PERIODS / links for amount in self._periods] if links else [],
        )


class Metrics:
    """Keeps totals and the running requests only, so its memory does not grow with the run."""

    def __init__(self, workload: Workload, ledger: Ledger) -> None:
        self._workload, self._ledger = workload, ledger
        self._usage = Usage(workload, ledger)
        self._accounts: dict[str, Account] = {}
        self._rejections: Counter[str] = Counter()
        self._accepted = self._evicted = self._migrations = 0
        self._revenue = self._penalty = self._contracted = self._missing = 0.0
        self._owed = 0.0  # the revenue that the running requests will bring
        self._demanded = self._spent = self._hit = self._restored = 0.0
        self._responses, self._response_time = 0, 0.0
        self._hits_by_size: Counter[int] = Counter()
        self._time_by_size: defaultdict[int, float] = defaultdict(float)

    @property
    def profit_so_far(self) -> float:
        """See `Run.profit`."""
        moves = self._workload.economics.migration_cost * self._migrations
        return self._revenue + (self._owed if self._accounts else 0.0) - self._penalty - moves

    def record(self, step: Step) -> None:
        """Account for a step that the ledger has just booked."""
        self._usage.advance(step)
        if step.rejection:
            self._rejections[step.rejection.cause] += 1
        elif step.kind == "arrival":
            self._open(self._ledger.bookings[self._workload.requests[step.index].id])
        else:
            if step.kind == "departure":
                self._close(self._workload.requests[step.index], step.time)
            for name in dict.fromkeys((*step.affected, *step.changes)):
                self._reprice(self._accounts[name], step.time)
        if step.hits:
            self._responses += 1
            self._response_time += step.response_time
        for hit in step.hits:
            self._hit += hit.affected
            self._restored += hit.restored
            self._hits_by_size[len(hit.request.nodes)] += 1
            self._time_by_size[len(hit.request.nodes)] += step.response_time / len(step.hits)

    def _open(self, booking: Booking) -> None:
        request, bandwidth = booking.request, booking.request.bandwidth
        revenue = request.lifetime * self._workload.economics.revenue_rate(request)
        self._accounts[request.id] = Account(
            request, booking.allocation.hosts, request.arrival, revenue
        )
        self._owed += revenue
        self._accepted += 1
        self._contracted += request.lifetime * bandwidth
        hosted = request.cpu + sum(request.resources.values())
        self._demanded += request.lifetime * (hosted + bandwidth)
        self._spent += request.lifetime * float(booking.plain.loads.amounts.sum())

    def _close(self, request: Request, now: float) -> None:
        account = self._accounts.pop(request.id)
        self._settle(account, now)
        if account.hosts is not None:
            self._revenue += account.revenue
            self._owed -= account.revenue

    def _settle(self, account: Account, now: float) -> None:
        """Equation (6), as an integral."""
        self._penalty += account.penalty_rate * (now - account.since)
        self._missing += account.missing * (now - account.since)
        account.since = now

    def _reprice(self, account: Account, now: float) -> None:
        self._settle(account, now)
        request, economics = account.request, self._workload.economics
        if embedding := self._ledger.embeddings.get(request.id):
            gaps, hosts = embedding.missing, embedding.allocation.hosts
            if hosts != account.hosts:
                self._migrations += sum(
                    a != b for a, b in zip(hosts, account.hosts or (), strict=True)
                )
            account.hosts = hosts
        else:
            gaps = tuple(enumerate(link.bandwidth for link in request.links))
            self._evicted += 1
            self._owed -= account.revenue
            self._revenue += (now - request.arrival) * economics.revenue_rate(request)
            account.hosts = None
        account.missing = sum([gap for _, gap in gaps])
        account.penalty_rate = sum(
            [economics.unit_penalty(request, request.links[link]) * gap for link, gap in gaps]
        )

    def result(self, policy: Policy, seed: int, cpu_time: float) -> Result:
        """The figures of the finished run; `profit` is equation (7)."""
        workload = self._workload
        cpu, links, backup, backup_over_time = self._usage.shares()
        moves = workload.economics.migration_cost * self._migrations
        sizes = sorted(self._hits_by_size.items())
        return Result(
            policy=policy.name,
            alpha=policy.alpha,
            seed=seed,
            requests=len(workload.requests),
            accepted=self._accepted,
            acceptance_ratio=ratio(self._accepted, len(workload.requests)),
            evicted=self._evicted,
            migrations=self._migrations,
            revenue=self._revenue,
            penalty=self._penalty,
            profit=self._revenue - self._penalty - moves,
            revenue_cost_ratio=ratio(self._demanded, self._spent),
            availability=ratio(self._contracted - self._missing, self._contracted),
            failures=len(workload.failures),
            hit_bandwidth=self._hit,
            restored_share=ratio(self._restored, self._hit),
            cpu_utilisation=cpu,
            link_utilisation=links,
            resource_utilisation=self._usage.resource_shares(),
            backup_usage=backup,
            backup_usage_over_time=backup_over_time,
            rejections=dict(self._rejections.most_common()),
            timing=Timing(
                cpu_time=cpu_time,
                response_time=ratio(self._response_time, self._responses),
                response_time_by_size={size: self._time_by_size[size] / n for size, n in sizes},
            ),
        )
