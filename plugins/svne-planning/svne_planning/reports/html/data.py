"""The result as the page's scripts read it (plan.js): short, and in the planner's own units.

What there is much of, such as demands and routes, is written as rows without keys.
"""

from collections.abc import Callable
from typing import Any

import msgspec
from msgspec import UNSET

from ...model.results import (
    Assessment,
    BriefState,
    FailureState,
    PlanResult,
    RequestAvailability,
    Route,
    State,
    TuningResult,
    UnderIgp,
    UpgradeResult,
    WorstLoad,
)
from ..summary.availability import target_text
from ..wording import Names, figure, figure_at_least, in_unit, shown_headroom
from .places import lower_data, site_data

PageData = dict[str, Any]
# What is kept of a list that is cut short for size.
FEW = 50


def page_data(result: PlanResult) -> PageData:
    """Return all that the page shows of `result`, apart from its sentences."""
    return _Converter(result).whole()


class _Converter:
    """Turns records into the page's data. A request is a service there, and goes by position."""

    def __init__(self, result: PlanResult) -> None:
        self._result = result
        self._units = result.file_units
        self._names = Names(result)
        self._site_position = {site.id: position for position, site in enumerate(result.sites)}
        self._in_maintenance = set(result.intact.down_links)
        self._sites_in_maintenance = set(result.intact.down_sites)
        requests = [demand.request for demand in result.demands]
        requests += [row.request for row in result.availability or ()]
        self._service_position = {name: i for i, name in enumerate(dict.fromkeys(requests))}

    def whole(self) -> PageData:
        result = self._result
        upgrade = None if result.upgrade is UNSET else result.upgrade
        tuning = None if result.tuning is UNSET else result.tuning
        networks = {"today": result, "tuned": tuning, "upgraded": upgrade}
        return {
            "units": {"bandwidth": self._units.bandwidth.name, "delay": self._units.delay.name},
            "folded": result.directions == "folded",
            "igp": result.routing == "igp",
            "limit": result.max_utilisation,
            "maintenance": msgspec.to_builtins(result.down),
            "matrices": [
                {"name": matrix.name, "bandwidth": self._bandwidth(matrix.bandwidth)}
                for matrix in result.matrices or ()
            ],
            "sites": site_data(result),
            "lower": lower_data(result),
            "links": self._links(),
            "services": list(self._service_position),
            "demands": self._demands(),
            "verdicts": [
                self._verdict(network) | {"stage": stage}
                for stage, network in networks.items()
                if network is not None
            ],
            "underMetrics": self._under_metrics(),
            "tuning": None if tuning is None else self._tuning(tuning),
            "upgrade": None if upgrade is None else self._upgrade(upgrade),
        }

    def _bandwidth(self, value: float) -> float:
        return _short(value / self._units.bandwidth.factor)

    def _delay(self, value: float) -> float:
        return _short(value / self._units.delay.factor)

    def _links(self) -> list[PageData]:
        return [
            {
                "name": link.name,
                "source": self._site_position[link.source],
                "target": self._site_position[link.target],
                "capacities": [self._bandwidth(capacity) for capacity in link.capacities],
                "delay": self._delay(link.delay),
                "candidate": link.candidate,
                "metrics": link.metrics,
            }
            for link in self._result.links
        ]

    def _demands(self) -> list[list[Any]]:
        return [
            [
                self._service_position[demand.request],
                self._site_position[demand.source],
                self._site_position[demand.target],
                self._bandwidth(demand.bandwidth),
                int(demand.one_way),
                None if demand.max_delay is None else self._delay(demand.max_delay),
            ]
            for demand in self._result.demands
        ]

    def _under_metrics(self) -> PageData | None:
        """Return the gist of the verdict under the metrics, if that is not the main one."""
        other = self._result.other_routing
        if not isinstance(other, UnderIgp):
            return None
        return {
            "survives": other.survives,
            "failures": [self._brief_state(failure) for failure in other.failures],
            "worst": self._worst_loads(other.worst_utilisation),
        }

    def _tuning(self, tuning: TuningResult) -> PageData:
        changes = [
            {
                "arc": 2 * change.link + (1 if change.direction == "backward" else 0),
                "old": change.old,
                "new": change.new,
            }
            for change in tuning.changes
        ]
        return {"before": tuning.before, "after": tuning.after, "changes": changes}

    def _worst_loads(self, worst: list[list[WorstLoad]]) -> list[list[Any]]:
        return [
            [peak.utilisation, self._bandwidth(peak.load), peak.kind, peak.failure, peak.matrix]
            for pair in worst
            for peak in pair
        ]

    def _upgrade(self, upgrade: UpgradeResult) -> PageData:
        purchases = [
            {
                "link": purchase.link,
                "add": self._bandwidth(purchase.add),
                "addText": figure_at_least(in_unit(purchase.add, self._units.bandwidth)),
                "cost": purchase.cost,
            }
            for purchase in upgrade.links
        ]
        beyond_repair = [
            {
                "kind": failure.kind,
                "name": failure.name,
                "lost": self._bandwidth(failure.lost),
                "mend": self._names.of_mend(failure),
            }
            for failure in upgrade.beyond_repair
        ]
        return {"cost": upgrade.cost, "purchases": purchases, "beyondRepair": beyond_repair}

    def _verdict(self, network: Assessment) -> PageData:
        sampling = network.availability_sampling
        return {
            "fits": network.answers.fits,
            "survives": network.answers.survives,
            "headroomText": figure(shown_headroom(network.headroom)),
            "intact": self._state(network.intact),
            "loads": [
                self._bandwidth(load) for pair in network.loads_by_direction for load in pair
            ],
            "routes": self._routes(network.routes) if network.routes_listed else None,
            "worst": self._worst_loads(network.worst_utilisation),
            "worstMatrix": network.worst_matrix,
            "failures": [self._failure(failure) for failure in network.failures],
            "availability": [self._downtime(row) for row in network.availability or ()],
            "confidence": sampling.confidence if sampling else None,
        }

    def _brief_state(self, state: BriefState) -> PageData:
        return {
            "kind": state.kind,
            "name": state.name,
            "carried": state.carried,
            "lost": self._bandwidth(state.lost),
            "cutOff": self._bandwidth(state.cut_off or 0.0),
            "late": self._bandwidth(state.late or 0.0),
            "utilisation": state.utilisation,
            "matrix": state.matrix,
        }

    def _state(self, state: State) -> PageData:
        """Return `state` without what is down for maintenance, which the page shows apart."""
        return self._brief_state(state) | {
            "bound": self._bandwidth(state.bound),
            "gapCause": state.gap_cause,
            "stranded": self._bandwidth(state.stranded - self._result.intact.stranded),
            "bottleneck": state.bottleneck_links,
            "bottleneckNames": self._names.of_bottleneck(state),
            "down": [link for link in state.down_links if link not in self._in_maintenance],
            "downSites": [
                site for site in state.down_sites if site not in self._sites_in_maintenance
            ],
            "suffering": [
                (self._service_position[row.request], self._bandwidth(row.missing))
                for row in state.requests
            ],
            "sufferers": len(state.requests) + state.unlisted,
        }

    def _failure(self, failure: FailureState) -> PageData:
        return self._state(failure) | {
            "loads": [
                (row.link, self._bandwidth(row.forward), self._bandwidth(row.backward))
                for row in failure.loads_by_direction
            ],
            "changed": failure.changed,
            "routes": None if failure.routes is None else self._routes(failure.routes),
        }

    def _routes(self, routes: list[Route]) -> list[tuple[float, ...]]:
        return [
            (route.demand, self._bandwidth(route.bandwidth), self._delay(route.delay), *route.links)
            for route in routes
        ]

    def _downtime(self, row: RequestAvailability) -> list[Any]:
        bounds = [_short(minutes) for minutes in row.minutes]
        estimate = None
        if row.estimate:
            estimate = [_short(value) for value in (row.estimate.minutes, *row.estimate.interval)]
        causes = [(cause.name, _short(cause.minutes)) for cause in row.causes]
        return [self._service_position[row.request], *bounds, estimate, target_text(row), causes]


def _short(value: float) -> float:
    """Keep the ten digits that `figure` starts from, so that the page rounds as it does."""
    short = float(f"{value:.10g}")
    return int(short) if short.is_integer() else short


def _keep_few_who_suffer(verdict: PageData) -> None:
    for failure in verdict["failures"]:
        del failure["suffering"][FEW:]


def _drop_causes(verdict: PageData) -> None:
    for *_, causes in verdict["availability"]:
        causes.clear()


def _drop_new_paths(verdict: PageData) -> None:
    for failure in verdict["failures"]:
        failure["routes"] = None
        failure["changed"] = None


def _keep_few_loads(verdict: PageData) -> None:
    for failure in verdict["failures"][FEW:]:
        failure["loads"] = None


def _drop_paths(verdict: PageData) -> None:
    verdict["routes"] = None


# What a page that is too large leaves out of each verdict, in this order.
SAVINGS: tuple[tuple[str, Callable[[PageData], None]], ...] = (
    (f"who suffers from a failure, beyond the {FEW} that miss most", _keep_few_who_suffer),
    ("the causes of each service's downtime", _drop_causes),
    ("the new paths under all failures", _drop_new_paths),
    (f"the new loads, beyond the {FEW} worst failures", _keep_few_loads),
    ("the services' paths", _drop_paths),
)
