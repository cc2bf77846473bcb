"""Adds up the steps of a run into its result: the paper's equations (5) to (7)."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from ..model import Placement, Request, Workload
from ..registry.policy import Policy
from .engine import Step
from .ledger import Ledger
from .reservation import Booking
from .result import Result, Timing
from .usage import Usage, ratio

# Rounding must not make a request miss an availability target that it meets exactly.
ROUNDING = 1e-12


@dataclass(slots=True)
class Account:
    """What an accepted request pays, and what it is owed for missing bandwidth."""

    request: Request
    hosts: Placement | None
    """Where the request runs, or None once it is evicted."""
    settled_at: float
    """The time up to which its penalty has been counted."""
    revenue: float
    """What it pays over its whole lifetime."""
    penalty_rate: float = 0.0
    missing_bandwidth: float = 0.0
    is_whole: bool = True
    """Whether all its hosts are up and all its bandwidth is supplied."""
    downtime: float = 0.0


class Metrics:
    """Keeps totals and the running requests only, so its memory does not grow with the run."""

    def __init__(self, workload: Workload, ledger: Ledger) -> None:
        self._workload = workload
        self._ledger = ledger
        self._usage = Usage(workload, ledger)
        self._accounts: dict[str, Account] = {}

        self._accepted = 0
        self._rejections: Counter[str] = Counter()
        self._evicted = 0
        self._migrations = 0
        self._recoveries_set_aside = 0
        self._with_target = 0
        self._targets_met = 0

        self._revenue = 0.0
        self._revenue_to_come = 0.0  # from the requests that are running
        self._penalty = 0.0

        # These four are amounts multiplied by the time for which they last.
        self._bandwidth_promised = 0.0
        self._bandwidth_missing = 0.0
        self._resources_demanded = 0.0
        self._resources_spent = 0.0

        # These count only the failures that hit traffic. A request's size is its number of nodes.
        self._hit_bandwidth = 0.0
        self._restored_bandwidth = 0.0
        self._responses = 0
        self._response_time = 0.0
        self._hits_by_size: Counter[int] = Counter()
        self._response_time_by_size: defaultdict[int, float] = defaultdict(float)

    @property
    def profit_so_far(self) -> float:
        """The profit up to now, with each request's whole revenue counted as it is accepted."""
        # With nothing running, only a rounding error is left of the revenue to come.
        to_come = self._revenue_to_come if self._accounts else 0.0
        return self._revenue + to_come - self._penalty - self._migration_costs()

    def record(self, step: Step) -> None:
        """Account for a step that the ledger has just booked."""
        self._usage.advance(step)
        if step.rejection:
            self._rejections[step.rejection.cause] += 1
        elif step.kind == "arrival":
            request = self._workload.requests[step.index]
            self._open_account(self._ledger.bookings[request.id])
        else:
            if step.kind == "departure":
                self._close_account(self._workload.requests[step.index], step.time)
            for request_id in dict.fromkeys((*step.affected, *step.changes)):
                self._update_account(self._accounts[request_id], step.time)
        if step.set_aside:
            self._recoveries_set_aside += 1
        if step.hits:
            self._record_hits(step)

    def result(self, policy: Policy, seed: int, cpu_time: float) -> Result:
        """Return the figures of the finished run. Its `profit` is equation (7)."""
        workload = self._workload
        bandwidth_delivered = self._bandwidth_promised - self._bandwidth_missing
        response_time_by_size = {
            size: self._response_time_by_size[size] / hits
            for size, hits in sorted(self._hits_by_size.items())
        }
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
            profit=self._revenue - self._penalty - self._migration_costs(),
            revenue_cost_ratio=ratio(self._resources_demanded, self._resources_spent),
            availability=ratio(bandwidth_delivered, self._bandwidth_promised),
            failures=len(workload.failures),
            hit_bandwidth=self._hit_bandwidth,
            restored_share=ratio(self._restored_bandwidth, self._hit_bandwidth),
            cpu_utilisation=self._usage.cpu_share(),
            link_utilisation=self._usage.link_share(),
            resource_utilisation=self._usage.resource_shares(),
            backup_usage=self._usage.backup_share(),
            backup_usage_over_time=self._usage.backup_shares_over_time(),
            rejections=dict(self._rejections.most_common()),
            with_target=self._with_target,
            targets_met=ratio(self._targets_met, self._with_target),
            recoveries_set_aside=self._recoveries_set_aside,
            timing=Timing(
                cpu_time=cpu_time,
                response_time=ratio(self._response_time, self._responses),
                response_time_by_size=response_time_by_size,
            ),
        )

    def _migration_costs(self) -> float:
        return self._workload.economics.migration_cost * self._migrations

    def _record_hits(self, step: Step) -> None:
        self._responses += 1
        self._response_time += step.response_time
        for hit in step.hits:
            size = len(hit.request.nodes)
            self._hit_bandwidth += hit.affected
            self._restored_bandwidth += hit.restored
            self._hits_by_size[size] += 1
            self._response_time_by_size[size] += step.response_time / len(step.hits)

    def _open_account(self, booking: Booking) -> None:
        request = booking.request
        revenue = request.lifetime * self._workload.economics.revenue_rate(request)
        hosts = booking.allocation.hosts
        self._accounts[request.id] = Account(request, hosts, request.arrival, revenue)
        self._revenue_to_come += revenue
        self._accepted += 1

        bandwidth = request.bandwidth
        on_hosts = request.cpu + sum(request.resources.values())
        self._bandwidth_promised += request.lifetime * bandwidth
        self._resources_demanded += request.lifetime * (on_hosts + bandwidth)
        self._resources_spent += request.lifetime * float(booking.reservation.loads.amounts.sum())

    def _close_account(self, request: Request, now: float) -> None:
        account = self._accounts.pop(request.id)
        self._settle(account, now)
        if account.hosts is not None:  # an evicted request has paid already
            self._revenue += account.revenue
            self._revenue_to_come -= account.revenue
        if request.availability is not None:
            self._with_target += 1
            allowed_downtime = (1 - request.availability + ROUNDING) * request.lifetime
            if account.downtime <= allowed_downtime:
                self._targets_met += 1

    def _settle(self, account: Account, now: float) -> None:
        """Count a request's penalty up to now: equation (6), as an integral over time."""
        elapsed = now - account.settled_at
        self._penalty += account.penalty_rate * elapsed
        self._bandwidth_missing += account.missing_bandwidth * elapsed
        if not account.is_whole:
            account.downtime += elapsed
        account.settled_at = now

    def _update_account(self, account: Account, now: float) -> None:
        """Settle at the old rates, and then take the new ones from the ledger."""
        self._settle(account, now)
        request = account.request
        economics = self._workload.economics
        embedding = self._ledger.embeddings.get(request.id)
        if embedding is None:
            # An evicted request pays for the time that it ran, and misses everything from now on.
            missing = tuple(enumerate(link.bandwidth for link in request.links))
            self._evicted += 1
            self._revenue_to_come -= account.revenue
            self._revenue += (now - request.arrival) * economics.revenue_rate(request)
            account.hosts = None
            account.is_whole = False
        else:
            missing = embedding.missing
            hosts = embedding.allocation.hosts
            if hosts != account.hosts:
                pairs = zip(hosts, account.hosts or (), strict=True)
                self._migrations += sum(new_host != old_host for new_host, old_host in pairs)
            account.hosts = hosts
            account.is_whole = not missing and self._ledger.down_nodes.isdisjoint(hosts)
        penalties = [
            economics.unit_penalty(request, request.links[link]) * amount
            for link, amount in missing
        ]
        account.penalty_rate = sum(penalties)
        account.missing_bandwidth = sum([amount for _, amount in missing])
