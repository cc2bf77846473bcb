"""Findings as plain data, ready for JSON. Links, sites and demands go by their positions."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .availability import HOURS_A_YEAR, Availability
from .brief import Brief
from .findings import Answer, Finding, Verdict
from .mending import shortest_mends
from .problem import DUST
from .routes import Routes
from .upgrade import Upgrade

Record = dict[str, Any]
# Routes after failures that one verdict lists, worst failure first. The others' are left out.
ROUTES = 40_000
MINUTES_A_YEAR = 60 * HOURS_A_YEAR


def network_record(brief: Brief) -> Record:
    """The sites, links and demands."""
    network, substrate, ids = brief.network, brief.workload.substrate, brief.network.ids
    return {
        "units": {key: getattr(substrate.units, key) for key in ("bandwidth", "delay")},
        "coordinates": substrate.coordinates,
        "sites": [
            {"id": node.id, "name": label, "location": node.location}
            for node, label in zip(substrate.nodes, network.labels, strict=False)
        ],
        "links": [
            {
                "name": brief.link_names[position],
                "source": link.source,
                "target": link.target,
                "circuit": link.id,
                "capacity": link.bandwidth,
                "delay": link.delay,
                "candidate": position >= brief.built,
            }
            for position, link in enumerate(substrate.links)
        ],
        "demands": [
            {
                "request": request.id,
                "source": ids[u],
                "target": ids[v],
                "bandwidth": request.links[index].bandwidth,
                "max_delay": request.links[index].max_delay,
                "splittable": request.splittable,
            }
            for request, index, (u, v) in brief.demands
        ],
        "unplaced": [
            {"request": name, "reason": why.cause, "detail": why.detail}
            for name, why in brief.unplaced.items()
        ],
    }


def answers(brief: Brief, verdict: Verdict, all_pinned: bool) -> tuple[Answer, Answer]:
    """Whether it fits, and whether it survives."""
    hosted: Answer = "yes" if not brief.unplaced else "no" if all_pinned else "not shown"
    worst: tuple[Answer, ...] = ("no", "not shown", "yes")
    fits = min(hosted, verdict.intact.carried, key=worst.index)
    return fits, min([fits, *(finding.carried for finding in verdict.failures)], key=worst.index)


def verdict_record(brief: Brief, verdict: Verdict, said: tuple[Answer, Answer]) -> Record:
    """The answers, the intact network's routes, and each failure."""
    intact, failures, left = verdict.intact, list[Record](), ROUTES
    for finding in verdict.failures:
        (differ,) = (abs(finding.loads - intact.loads) > DUST * intact.loads).nonzero()
        listed = len(finding.moved.demand) <= left or not failures
        left -= len(finding.moved.demand) * listed
        failures.append(
            _finding(brief, finding)
            | {"loads": list(zip(differ.tolist(), finding.loads[differ].tolist(), strict=True))}
            | {"changed": finding.changed.tolist() if listed else None}
            | {"routes": _routes(brief, finding.moved) if listed else None}
        )
    headroom = (0.0, 0.0) if brief.unplaced else (verdict.headroom, verdict.headroom_bound)
    return {
        "fits": said[0] == "yes",
        "survives": said[1] == "yes",
        "answers": {"fits": said[0], "survives": said[1]},
        "headroom": headroom[0],
        "headroom_bound": verdict.headroom_bound if verdict.headroom_bound < math.inf else None,
        "intact": _finding(brief, intact),
        "loads": intact.loads.tolist() + [0.0] * (len(brief.link_names) - len(intact.loads)),
        "routes": _routes(brief, intact.moved),
        "failures": failures,
    }


def _finding(brief: Brief, finding: Finding) -> Record:
    outage, short = finding.outage, dict[str, Record]()
    for demand, missing in sorted(finding.missing.items(), key=lambda pair: -pair[1]):
        name = brief.demands[demand][0].id
        own = short.setdefault(name, {"request": name, "missing": 0.0, "demands": []})
        own["missing"] += missing
        own["demands"].append(demand)
    return {
        "kind": outage.kind,
        "name": outage.name,
        "carried": finding.carried,
        "lost": finding.lost,
        "bound": finding.bound,
        "gap_cause": finding.gap_cause or None,
        "stranded": finding.stranded,
        "bottleneck": [brief.link_names[link] for link in finding.bottleneck],
        "bottleneck_links": list(finding.bottleneck),
        "down_links": sorted(outage.links),
        "down_sites": sorted(outage.nodes),
        "requests": list(short.values()),
    }


def _routes(brief: Brief, routes: Routes) -> list[Record]:
    problem, ids, found = brief.problem, brief.network.ids, []
    both, delay = problem.ends.sum(axis=1).tolist(), problem.delay.tolist()
    for demand, own in routes.by_demand(problem).items():
        source = problem.pairs.item(demand, 0)
        for links, amount in own:
            site, path, spent = source, [ids[source]], 0.0
            for link in links:
                site, spent = both[link] - site, spent + delay[link]
                path.append(ids[site])
            found.append(
                {
                    "demand": demand,
                    "path": path,
                    "links": links,
                    "bandwidth": amount,
                    "delay": spent,
                }
            )
    return found


def upgrade_record(brief: Brief, upgrade: Upgrade, after: Verdict) -> Record:
    """What to buy, and what no purchase mends."""
    links, ids = brief.workload.substrate.links, brief.network.ids
    bought = np.flatnonzero((upgrade.add > 0) | (upgrade.costs > 0)).tolist()
    bound = upgrade.cost if upgrade.cost <= upgrade.bound * (1 + 1e-6) else upgrade.bound
    return {
        "protection": upgrade.protection,
        "cost": upgrade.cost,
        "bound": bound,
        "stopped_early": upgrade.stopped or None,
        "links": [
            {
                "name": brief.link_names[link],
                "source": links[link].source,
                "target": links[link].target,
                "circuit": links[link].id,
                "link": link,
                "new": link >= brief.built,
                "add": upgrade.add.item(link),
                "cost": upgrade.costs.item(link),
            }
            for link in sorted(bought, key=lambda link: -upgrade.costs[link])
        ],
        "beyond_repair": [
            {
                "kind": finding.outage.kind,
                "name": finding.outage.name,
                "lost": finding.lost,
                "mend": [
                    {"source": ids[u], "target": ids[v], "length": length}
                    for u, v, length in shortest_mends(brief.network, brief.problem, finding)
                ],
            }
            for finding in _beyond_repair(after)
        ],
        "standby": None if upgrade.standby is None else _routes(brief, upgrade.standby),
    }


def _beyond_repair(after: Verdict) -> Sequence[Finding]:
    """What is cut off with nothing down is said once, and not under every failure."""
    always = after.intact.missing.keys()
    return [after.intact] * bool(always) + [f for f in after.failures if f.missing.keys() - always]


def availability_record(brief: Brief, found: Availability) -> Record:
    """Each request's bounds, as shares of time and as minutes down a year."""
    rows = zip(
        brief.workload.requests, found.low.tolist(), found.high.tolist(), found.causes, strict=True
    )
    return {
        "availability": [
            {
                "request": request.id,
                "low": low,
                "high": high,
                "minutes": [(1 - high) * MINUTES_A_YEAR, (1 - low) * MINUTES_A_YEAR],
                "causes": [{"name": name, "minutes": p * MINUTES_A_YEAR} for name, p in causes],
            }
            for request, low, high, causes in rows
        ],
        "availability_states": found.states,
        "availability_wide": int((~found.close).sum()),
    }
