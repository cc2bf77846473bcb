"""Measures how much of the network's capacity a run uses, on average over time."""

import numpy as np

from ..model import Workload
from .engine import Step
from .ledger import Ledger

# The number of equal periods in `Result.backup_usage_over_time`.
PERIODS = 40
# Less than this share of all link load is a rounding error.
NEGLIGIBLE_SHARE = 1e-9


def ratio(part: float, whole: float) -> float | None:
    """Return `part / whole`, or None where there is nothing to divide by."""
    return part / whole if whole else None


class Usage:
    """Integrates the load over time, from the first arrival until the last request would leave."""

    def __init__(self, workload: Workload, ledger: Ledger) -> None:
        requests = workload.requests
        self._ledger = ledger
        self._start = min((request.arrival for request in requests), default=0.0)
        end = max((request.arrival + request.lifetime for request in requests), default=0.0)
        self._duration = end - self._start

        # The load since `_now`, and its totals.
        self._now = self._start
        self._load = ledger.load
        self._cpu_load = 0.0
        self._link_load = 0.0
        self._backup_load = 0.0
        self._is_past_quota = False

        # Load multiplied by time, up to `_now`.
        self._cpu_integral = 0.0
        self._link_integral = 0.0
        self._resource_integrals = dict.fromkeys(ledger.network.resources, 0.0)
        self._backup_integrals = [0.0] * PERIODS
        self._period = 0

    def advance(self, step: Step) -> None:
        """Count the old load up to the time of this step, and then take the ledger's new one."""
        if self._ledger.load is not self._load:
            self._integrate_until(step.time)
            self._take_load(step)

    def cpu_share(self) -> float | None:
        """Return the mean share of all CPU that was in use."""
        return ratio(self._cpu_integral, float(self._ledger.network.cpu.sum()) * self._duration)

    def resource_shares(self) -> dict[str, float | None]:
        """Return the mean share of each further resource that was in use."""
        capacities = self._ledger.network.resources
        return {
            kind: ratio(integral, float(capacities[kind].sum()) * self._duration)
            for kind, integral in self._resource_integrals.items()
        }

    def link_share(self) -> float | None:
        """Return the mean share of all bandwidth that was in use."""
        return ratio(self._link_integral, self._bandwidth_integral())

    def backup_share(self) -> float | None:
        """Return the mean share of all bandwidth that served as backup."""
        return ratio(sum(self._backup_integrals), self._bandwidth_integral())

    def backup_shares_over_time(self) -> list[float]:
        """Return the share of all bandwidth that served as backup in each period."""
        available = self._bandwidth_integral()
        if not available:
            return []
        return [integral * PERIODS / available for integral in self._backup_integrals]

    def _bandwidth_integral(self) -> float:
        network = self._ledger.network
        return float(network.bandwidth[: network.circuits].sum()) * self._duration

    def _integrate_until(self, time: float) -> None:
        elapsed = time - self._now
        self._cpu_integral += self._cpu_load * elapsed
        self._link_integral += self._link_load * elapsed
        for kind, rows in self._ledger.network.rows.resources.items():
            self._resource_integrals[kind] += float(self._load[rows].sum()) * elapsed

        period_length = self._duration / PERIODS
        while self._now < time:
            stop = time
            if self._period < PERIODS - 1:
                stop = min(time, self._start + (self._period + 1) * period_length)
            self._backup_integrals[self._period] += self._backup_load * (stop - self._now)
            if stop < time:
                self._period += 1
            self._now = stop

    def _take_load(self, step: Step) -> None:
        ledger = self._ledger
        rows = ledger.network.rows
        self._load = ledger.load
        cpu, primary, backup = rows.totals(ledger.load)
        self._cpu_load = cpu
        self._link_load = primary + backup
        self._backup_load = backup
        # A recovery that re-embeds spends the backup quota on primary flows.
        if self._is_past_quota or (step.changes and step.kind != "arrival"):
            excess = np.maximum(ledger.load[rows.primary] - ledger.primary_quota, 0.0).sum()
            self._is_past_quota = bool(excess > NEGLIGIBLE_SHARE * self._link_load)
            if self._is_past_quota:
                self._backup_load += float(excess)
