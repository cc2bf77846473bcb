"""Reads what can be bought: the network's own costs, `--module`, and the table of candidates."""

import math
import os
from collections import Counter

import numpy as np
from msgspec.structs import replace

from svne_framework import InputError, Network, SubstrateLink
from svne_framework.readers import SPELLINGS, Source, Table, parse_unit, split_amount, suggest
from svne_framework.reports import count, report_notes

from .brief import Brief
from .market import Market, Module

FIBRE_KM_PER_MS = 200.0
MEASURED = ("bandwidth", "delay", "length", "mtbf", "mttr")
COLUMNS = {name: SPELLINGS[name] for name in ("source", "target", "circuit", *MEASURED)} | {
    "fixed_cost": ("fixedcost", "fixed", "buildcost", "setupcost", "capex"),
    "unit_cost": ("unitcost", "costperunit"),
    "cost": ("cost", "price"),
}


def module_size(text: str | float, brief: Brief) -> float:
    """`100G`, or a bare number in the unit of the network's file."""
    number, unit = split_amount(str(text))
    try:
        own = parse_unit(unit, "bandwidth") if unit else brief.written_in.get("bandwidth")
        size = own.convert(float(number)) if own else float(number)
    except (ValueError, InputError):
        size = math.nan
    if not 0 < size < math.inf:
        raise InputError(f"--module: expected a bandwidth above 0, such as 100G, got {text!r}")
    if unit and not brief.workload.substrate.units.bandwidth:
        raise InputError(
            f"--module {text}: the files name no unit of bandwidth; give a bare number"
        )
    return size


def with_market(
    brief: Brief, module: str | float | None, candidates: str | os.PathLike[str] | None
) -> tuple[Brief, Market, list[str]]:
    """The network with its candidates, what each link costs, and what that assumes."""
    rows = _candidates(Source(candidates), brief) if candidates is not None else []
    links = _with_ids([*brief.workload.substrate.links, *(link for link, _ in rows)])
    unit = brief.workload.substrate.units.bandwidth or "unit"
    rates = [_rate(link) for link in links]
    notes = []
    if free := rates.count(None):
        notes.append(f"Capacity costs 1 a {unit} on {count(free, 'link')} with no cost in a file.")
    cost = np.array([1.0 if rate is None else rate for rate in rates])
    modules: list[list[Module]] = [[] for _ in links]
    if module == "own":
        modules = [[own for own in link.modules if own[0]] for link in links]
        if not any(modules):
            raise InputError(f"{brief.name}: --module own: it lists no modules; give a size")
    elif module is not None:
        size = module_size(module, brief)
        modules = [
            [(size, min([c for s, c in link.modules if s == size], default=size * rate))]
            for link, rate in zip(links, cost.tolist(), strict=True)
        ]
        notes.append(f"Capacity comes in modules of {size:,.10g} {unit}{'s' * (unit == 'unit')}.")
    elif any(link.modules and link.cost is None for link in links):
        notes.append(
            "Any amount is sold at the best rate of a link's modules; --module own buys them whole."
        )
    cost = np.array(
        [min([c / s for s, c in own], default=r) for own, r in zip(modules, cost, strict=True)]
    )
    new, capacity = (
        np.arange(len(links)) >= brief.built,
        np.array([s.bandwidth for s in links], dtype=float),
    )
    fixed = np.array([0.0] * brief.built + [fixed for _, fixed in rows])
    links[brief.built :] = [replace(link, bandwidth=0.0) for link in links[brief.built :]]
    market = Market(capacity * ~new, cost, modules, new, fixed, capacity * new)
    return brief.with_links(links), market, notes


def _rate(link: SubstrateLink) -> float | None:
    rates = [cost / size for size, cost in link.modules if size]
    return min(rates, default=None) if link.cost is None else link.cost


def _with_ids(links: list[SubstrateLink]) -> list[SubstrateLink]:
    """A candidate beside a link makes both circuits, which need ids of their own."""
    pairs = Counter(frozenset((link.source, link.target)) for link in links)
    taken = {link.id for link in links}
    for position, link in enumerate(links):
        if link.id is None and pairs[frozenset((link.source, link.target))] > 1:
            names = (f"{link.source}-{link.target}/{n}" for n in range(1, len(links) + 2))
            links[position] = replace(link, id=next(name for name in names if name not in taken))
            taken.add(links[position].id)
    return links


def _candidates(source: Source, brief: Brief) -> list[tuple[SubstrateLink, float]]:
    """Each with its fixed cost. A lone `cost` is the fixed one; beside that, it is a unit's."""
    table = Table(source, COLUMNS, {"source", "target"}.issubset, "the columns source and target")
    numbers = table.amounts((*MEASURED, "fixed_cost", "unit_cost", "cost"))
    network, factors = brief.network, {}
    for dimension in ("bandwidth", "delay"):
        stated, unit = table.stated.get(dimension), brief.written_in.get(dimension)
        if dimension == "bandwidth" and stated and not network.physical.units.bandwidth:
            raise source.error(None, "it names a unit of bandwidth and the network does not")
        factors[dimension] = min(stated).factor if stated else unit.factor if unit else 1.0
        if unit and not stated and dimension in table.headers:
            source.notes.append(f"{dimension} in {source.label} has no unit: taken as {unit.name}")
            for own in [own for own in numbers if dimension in own]:
                own[dimension] = unit.convert(own[dimension])
    per_unit = factors["bandwidth"]
    lone, found = "fixed_cost" not in table.headers, []
    ids = {link.id for link in network.physical.links}
    for (line, row), own in zip(table.rows, numbers, strict=True):
        for name, value in own.items():
            if not 0 <= value < math.inf:
                raise source.error(line, f"{table.headers[name]} must be 0 or more, got {value:g}")
        u, v = (_site(row.get(end, ""), network, source, line) for end in ("source", "target"))
        if u == v:
            raise source.error(line, f"it joins {network.labels[u]!r} to itself")
        if (fixed := own.get("cost" if lone else "fixed_cost")) is None:
            raise source.error(line, "it has no cost; give the fixed cost of building it, or 0")
        if (circuit := row.get("circuit")) and circuit in ids:
            raise source.error(line, f"the circuit {circuit!r} is there already")
        ids.add(circuit)
        length, rate = (
            own.get("length", distance_km(network, u, v)),
            own.get("unit_cost", None if lone else own.get("cost")),
        )
        if (delay := own.get("delay", length and length / FIBRE_KM_PER_MS)) is None:
            delay = float(network.delay.max(initial=0.0))
            if delay:
                source.notes.append(f"{source.label}, line {line}: no delay, so the slowest link's")
        link = SubstrateLink(
            network.ids[u], network.ids[v], own.get("bandwidth", 0.0), delay, id=circuit
        )
        means = {key: own.get(key) for key in ("mtbf", "mttr")}
        found.append((replace(link, length=length, cost=rate and rate / per_unit, **means), fixed))
    if not found:
        raise source.error(None, "it lists no link")
    report_notes(source.notes)
    return found


def _site(name: str, network: Network, source: Source, line: int) -> int:
    if network.index.get(name, network.sites) < network.sites:
        return network.index[name]
    nodes, loose = network.physical.nodes, "".join(name.casefold().split())
    found = [
        site
        for site, node in enumerate(nodes)
        if loose in ("".join(own.casefold().split()) for own in (node.id, node.name or node.id))
    ]
    if len(found) != 1:
        cause = "names several sites" if found else f"is no site{suggest(name, network.labels)}"
        raise source.error(line, f"{name!r} {cause}")
    return found[0]


def distance_km(network: Network, u: int, v: int) -> float | None:
    """As the crow flies, where both sites have geographic coordinates."""
    if network.physical.coordinates != "geographic":
        return None
    km = network.distances_from(network.locations[u]).item(v)
    return None if math.isnan(km) else round(km, 1)
