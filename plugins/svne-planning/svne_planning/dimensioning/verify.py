"""Checks an upgrade against the rules of its protection, apart from how it was found."""

from collections.abc import Callable, Sequence

import numpy as np

from svne_framework import SolverError
from svne_framework.toolkit import Bools, Floats

from ..analysis.survivability import check_survivability, worst_first
from ..analysis.utilisation import highest_loads
from ..model.costs import PriceList
from ..model.network import INTACT, Outage
from ..model.outcomes import GapCause, Headroom, Outcome, Upgrade, Verdict, nonzero_by_demand
from ..model.paths import NO_ARC, PathFlows, Rerouting
from ..model.problem import ROUNDING, TOLERANCE, Problem
from ..routing.choice import make_routing
from ..routing.optimal import OptimalRouting
from ..routing.protection import DedicatedProtection
from ..routing.shortest_paths import PathFinder

# A load may exceed its capacity by this factor, which is rounding.
ALLOWANCE = 1 + 10 * ROUNDING


def verify_upgrade(
    problem: Problem, prices: PriceList, upgrade: Upgrade, outages: Sequence[Outage]
) -> Verdict:
    """Replay the flows of an upgrade on the upgraded network, or route that network afresh.

    Args:
        problem: The network before the upgrade, with the candidates, and its demands.
        prices: What could be bought.
        upgrade: The upgrade.
        outages: The failures that it was planned for.

    Returns:
        The verdict on the upgraded network. A candidate that is not built does not fail.

    Raises:
        SolverError: If the flows break a rule, or carry less than can be carried.
    """
    upgraded = problem.with_added_capacity(upgrade.purchase.added)
    unbuilt = frozenset(
        np.flatnonzero(prices.is_candidate & (upgrade.purchase.added == 0)).tolist()
    )

    def can_happen(outage: Outage) -> bool:
        return outage.kind in ("node", "group", "domain") or unbuilt.isdisjoint(outage.links)

    may_split_anew = problem.chains is not None and upgrade.protection == "reroute"
    if not upgrade.reroutings or may_split_anew:
        return _verify_by_routing(upgraded.without_links(unbuilt), upgrade, outages, can_happen)
    checker = _Checker(upgraded, upgrade)
    intact = checker.outcome(INTACT, Rerouting(np.arange(len(problem.demands)), upgrade.working))
    outcomes = []
    for outage, rerouting in zip(outages, upgrade.reroutings, strict=True):
        if can_happen(outage):
            outcomes.append(checker.outcome(outage, rerouting))
    found, bound = OptimalRouting(upgraded).headroom()
    if not intact.lost:
        found = max(found, 1.0)
    return Verdict(intact, Headroom(found, max(found, bound)), worst_first(outcomes))


def _verify_by_routing(
    upgraded: Problem,
    upgrade: Upgrade,
    outages: Sequence[Outage],
    can_happen: Callable[[Outage], bool],
) -> Verdict:
    """Route the upgraded network afresh, and require that no capacity is proven to be lacking."""
    routing = make_routing(upgraded, upgrade.routing, abridged=True)
    verdict = check_survivability(routing, [outage for outage in outages if can_happen(outage)])
    for outcome in (verdict.intact, *verdict.failures):
        if upgrade.routing == "igp":
            loads = highest_loads(outcome)
            _require(loads <= upgraded.network.capacity * ALLOWANCE, "capacity")
        elif upgraded.chains is None:  # with them, another split may lack other capacity
            _require(np.array(outcome.gap_cause is not None or not outcome.full_arcs), "capacity")
    return verdict


class _Checker:
    """Checks the flows of one state at a time."""

    def __init__(self, upgraded: Problem, upgrade: Upgrade) -> None:
        self._network = upgraded.network
        self._demands = upgraded.demands
        self._upgrade = upgrade
        self._finder = PathFinder(upgraded)
        self._loads = upgrade.working.loads(self._network.arc_count)
        self._carried = upgrade.working.carried(len(self._demands))
        if upgrade.standby is not None:
            reserved = DedicatedProtection(upgraded, upgrade.working, upgrade.standby).reserved()
            _require(reserved <= self._network.capacity * ALLOWANCE, "reserved capacity")

    def outcome(self, outage: Outage, rerouting: Rerouting) -> Outcome:
        network = self._network
        demands = self._demands
        working = self._upgrade.working
        usable = network.arcs_up(outage)
        flows = rerouting.flows.merged()
        is_changed = np.zeros(len(demands), dtype=bool)
        is_changed[rerouting.changed] = True
        replaced = working.where(is_changed[working.demand])

        self._check_paths(flows)
        _require(is_changed[flows.demand], "list of changes")
        _require(~flows.crosses(~usable), "failed links")
        _require(is_changed[working.demand[working.crosses(~usable)]], "failed links")
        if self._upgrade.protection != "reroute":
            gained = flows.minus(replaced.where(~replaced.crosses(~usable)))
            _require(gained.amount >= -TOLERANCE * demands.amount[gained.demand], "spared flows")

        kept_loads = np.maximum(self._loads - replaced.loads(network.arc_count), 0.0)
        loads = np.where(usable, kept_loads + flows.loads(network.arc_count), 0.0)
        _require(loads <= network.capacity * ALLOWANCE, "capacity")

        carried = np.where(is_changed, flows.carried(len(demands)), self._carried)
        is_stranded = demands.stranded_by(outage)
        missing = np.where(is_stranded, 0.0, demands.shortfall(carried))
        avoidable = self._avoidable(missing, usable)
        if self._upgrade.standby is None:
            _require(avoidable == 0, "demands")
        return Outcome(
            outage=outage,
            lost=float(missing.sum()),
            bound=float((missing - avoidable).sum()),
            stranded=float(demands.amount[is_stranded].sum()),
            missing=nonzero_by_demand(missing),
            full_arcs=[],
            cut_links=sorted(outage.links) if missing.any() else [],
            loads=loads,
            changed=rerouting.changed,
            flows=flows,
            gap_cause=GapCause.NO_STANDBY if avoidable.any() else None,
        )

    def _avoidable(self, missing: Floats, usable: Bools) -> Floats:
        """Return what is missing of the demands that some capacity could carry."""
        short = np.flatnonzero(missing)
        routable = short[self._finder.routable(usable, short)]
        avoidable = np.zeros(len(missing))
        avoidable[routable] = missing[routable]
        return avoidable

    def _check_paths(self, flows: PathFlows) -> None:
        network = self._network
        demands = self._demands
        delay_bound = demands.max_delay[flows.demand] * ALLOWANCE
        _require(flows.sum_along(network.delay) <= delay_bound, "delay")
        path_count = np.bincount(flows.demand, minlength=len(demands))
        _require(demands.splittable | (path_count <= 1), "unsplittable demands")
        site = demands.source[flows.demand]
        for arc in flows.arcs.T:
            is_hop = arc != NO_ARC
            _require(~is_hop | (network.tail[arc] == site), "paths")
            site = np.where(is_hop, network.head[arc], site)
        _require(site == demands.target[flows.demand], "paths")


def _require(holds: Bools, rule: str) -> None:
    if not holds.all():
        raise SolverError(f"the upgrade that was found fails its check ({rule}), and is not shown")
