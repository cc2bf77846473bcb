"""Checks an upgrade by the verdict for its kind of protection, apart from how it was found."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from svne_framework import SolverError
from svne_framework.toolkit import Bools, Floats

from .findings import Finding, Verdict
from .problem import DUST, INTACT, TOLERANCE, Outage, Problem
from .routes import NONE, Routes, joined
from .search import Searcher
from .situations import survivors
from .upgrade import Upgrade
from .verdict import Trier, changed_demands, worst_first

NO_PAIR = "no standby was found that this failure spares, within the delay bound"


def verdict_after(
    problem: Problem, upgrade: Upgrade, outages: Sequence[Outage], built: int
) -> Verdict:
    """Raises SolverError unless the plan's routes are valid and carry all that can be carried."""
    after = replace(problem, capacity=problem.capacity + upgrade.add)
    searcher, working = Searcher(after), upgrade.working
    unbuilt = {link for link in range(built, len(after.ends)) if not after.capacity[link]}
    if upgrade.standby is not None:
        _require(_reserved(working, upgrade.standby, len(after.ends)) <= _most(after), "reserve")
    intact, findings = _finding(searcher, INTACT, working, None, False), []
    for outage, routes in zip(outages, upgrade.routes, strict=True):
        if outage.kind in ("node", "group") or unbuilt.isdisjoint(outage.links):
            findings.append(
                _finding(searcher, outage, routes, working, upgrade.standby is not None)
            )
            if upgrade.protection != "reroute":
                spared = working.where(~working.crossing(~survivors(searcher, outage)[0]))
                gaps = joined(routes, spared._replace(amount=-spared.amount)).merged()
                _require(gaps.amount >= -TOLERANCE * after.amount[gaps.demand], "spared flows")
    found, bound = Trier(after).headroom()
    found = max(found, 0.0 if intact.lost else 1.0)
    return Verdict(intact, found, max(found, bound), worst_first(findings))


def _finding(
    searcher: Searcher, outage: Outage, routes: Routes, working: Routes | None, dedicated: bool
) -> Finding:
    problem, routes = searcher.problem, routes.merged()
    usable, wanted = survivors(searcher, outage)
    loads, amount = routes.loads(len(usable)), problem.amount
    _require(loads <= _most(problem) * usable, "capacity")
    _require(routes.along(problem.delay) <= searcher.bound[routes.demand] * (1 + DUST), "delay")
    _require(problem.splittable | (np.bincount(routes.demand, minlength=len(amount)) <= 1), "split")
    _require(_joins_its_sites(problem, routes), "route")
    stranded = np.isin(problem.pairs, list(outage.nodes)).any(axis=1)
    missing = np.where(stranded, 0.0, amount - routes.carried(len(amount)))
    (short,) = (missing > TOLERANCE * amount).nonzero()
    cut_off = np.setdiff1d(short, wanted)
    _require(np.array(dedicated or len(cut_off) == len(short)), "demand")
    changed = (
        np.arange(len(amount)) if working is None else changed_demands(problem, routes, working)
    )
    return Finding(
        outage,
        float(missing[short].sum()),
        float(missing[cut_off].sum()),
        float(amount[stranded].sum()),
        dict(zip(short.tolist(), missing[short].tolist(), strict=True)),
        sorted(outage.links) if len(short) else [],
        loads,
        routes.where(np.isin(routes.demand, changed)),
        changed,
        NO_PAIR * (len(cut_off) < len(short)),
    )


def _joins_its_sites(problem: Problem, routes: Routes) -> Bools:
    """Walks each route from the end of its demand that its first link touches."""
    first, second = problem.pairs[routes.demand].T
    forward = (problem.ends[routes.links[:, 0]] == first[:, None]).any(axis=1)
    site, whole = np.where(forward, first, second), np.ones(len(first), dtype=bool)
    for link in routes.links.T:
        (u, v), real = problem.ends[link].T, link != NONE
        whole &= ~real | (site == u) | (site == v)
        site = np.where(real, u + v - site, site)
    return np.asarray(whole & (site == np.where(forward, second, first)))


def _reserved(working: Routes, standby: Routes, links: int) -> Floats:
    """A link that both routes of a pair must take is reserved once."""
    shared = (standby.links[:, :, None] == working.links[:, None, :]).any(axis=2)
    own = standby._replace(links=np.where(shared, NONE, standby.links))
    return working.loads(links) + own.loads(links)


def _most(problem: Problem) -> Floats:
    return problem.capacity * (1 + 10 * DUST)


def _require(holds: Bools, what: str) -> None:
    if not holds.all():
        raise SolverError(f"the upgrade that was found fails its check ({what}), and is not shown")
