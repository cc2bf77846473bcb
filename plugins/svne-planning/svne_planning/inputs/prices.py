"""Makes the price list from the network's own costs, `--module` and the candidate links."""

import math
import os
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from svne_framework import InputError, SubstrateLink
from svne_framework.batch import Route
from svne_framework.readers import Note, parse_unit, split_amount
from svne_framework.reports import count

from ..model.costs import Module, PriceList
from .candidates import Candidate, read_candidates
from .case import Case

# What a unit of capacity costs on a link that no file gives a cost.
DEFAULT_UNIT_COST = 1.0


def with_prices(
    case: Case, module: str | float | None, candidates: str | os.PathLike[str] | None
) -> tuple[Case, PriceList]:
    """Find out what can be bought for a case, and at what cost.

    Args:
        case: The network as it is built today.
        module: The size in which capacity is sold, such as `100G`; `own` for the modules in the
            network's file; None for any amount.
        candidates: A table of links that could be built, or None.

    Returns:
        The case with the candidates as further links of capacity 0, in their risk groups, and with
        notes on the prices; and the price list of all its links.

    Raises:
        InputError: If `module` or the table is wrong.
    """
    offered: list[Candidate] = []
    reading_notes: list[str] = []
    if candidates is not None:
        offered, reading_notes = read_candidates(candidates, case)
    unbuilt = [candidate.link.with_capacities(0.0, 0.0) for candidate in offered]
    in_groups = {
        position
        for position, candidate in enumerate(offered, start=case.built_links)
        if candidate.groups or candidate.route
    }
    links = _with_circuit_ids([*case.workload.substrate.links, *unbuilt], in_groups)

    modules = [_modules_on_sale(link, module, case) for link in links]
    if module == "own" and not any(modules):
        raise InputError(f"{case.name}: --module own: it lists no modules; give a size")
    unit_costs = [
        _best_rate(on_sale) if on_sale else _unit_cost(link)
        for link, on_sale in zip(links, modules, strict=True)
    ]
    for_built_links = [0.0] * case.built_links
    prices = PriceList(
        unit_cost=np.array(unit_costs, dtype=float),
        modules=modules,
        is_candidate=np.arange(len(links)) >= case.built_links,
        fixed_cost=np.array(for_built_links + [candidate.fixed_cost for candidate in offered]),
        included=np.array(for_built_links + [candidate.link.bandwidth for candidate in offered]),
    )
    sentences = [Note.of(note).sentence for note in reading_notes]
    sentences += _price_notes(links, module, case)
    members = _group_members(offered, links[case.built_links :])
    routes = _routes(offered, links[case.built_links :])
    with_candidates = replace(
        case.with_links(links).with_group_members(members).with_routes(routes),
        notes=(*case.notes, *sentences),
        grounds=case.grounds.with_notes(reading_notes),
    )
    return with_candidates, prices


def module_size(text: str | float, case: Case) -> float:
    """Read the size of a module: `100G`, or a bare number in the unit of the network's file.

    Raises:
        InputError: If it is no bandwidth above 0, or has a unit where the files have none.
    """
    number, unit_name = split_amount(str(text))
    try:
        unit = parse_unit(unit_name, "bandwidth") if unit_name else case.written_in.get("bandwidth")
        size = unit.convert(float(number)) if unit else float(number)
    except (ValueError, InputError):
        size = math.nan
    if not 0 < size < math.inf:
        raise InputError(f"--module: expected a bandwidth above 0, such as 100G, got {text!r}")
    if unit_name and not case.workload.substrate.units.bandwidth:
        cause = "the files name no unit of bandwidth; give a bare number"
        raise InputError(f"--module {text}: {cause}")
    return size


def _listed_modules(link: SubstrateLink) -> list[Module]:
    return [Module(size, cost) for size, cost in link.modules if size]


def _best_rate(modules: Sequence[Module]) -> float:
    return min(module.cost / module.size for module in modules)


def _unit_cost(link: SubstrateLink) -> float:
    """Return the cost of a unit where any amount can be bought."""
    if link.cost is not None:
        return link.cost
    if listed := _listed_modules(link):
        return _best_rate(listed)
    return DEFAULT_UNIT_COST


def _modules_on_sale(link: SubstrateLink, module: str | float | None, case: Case) -> list[Module]:
    if module is None:
        return []
    if module == "own":
        return _listed_modules(link)
    size = module_size(module, case)
    listed_costs = [listed.cost for listed in _listed_modules(link) if listed.size == size]
    return [Module(size, min(listed_costs, default=size * _unit_cost(link)))]


def _price_notes(
    links: Sequence[SubstrateLink], module: str | float | None, case: Case
) -> list[str]:
    unit = case.written_in.get("bandwidth")
    unit_size = unit.factor if unit else 1.0
    unit_name = unit.name if unit else case.workload.substrate.units.bandwidth
    without_cost = [link for link in links if link.cost is None]
    unpriced = [link for link in without_cost if not _listed_modules(link)]

    notes = []
    if unpriced:
        notes.append(
            f"No file gives a cost for {count(len(unpriced), 'link')}, so capacity there costs "
            f"{DEFAULT_UNIT_COST * unit_size:,.10g} per {unit_name or 'unit'}."
        )
    if module is None and len(unpriced) < len(without_cost):
        notes.append(
            "Any amount is sold at the best rate of a link's modules; --module own buys them whole."
        )
    if module is not None and module != "own":
        size = f"{module_size(module, case) / unit_size:,.10g}"
        if unit_name:
            size += f" {unit_name}"
        notes.append(f"Capacity comes in modules of {size}.")
    return notes


def _group_members(
    offered: Sequence[Candidate], links: Sequence[SubstrateLink]
) -> dict[str, list[str]]:
    """Return the ids of the candidates in each group. `links` are the candidates with their ids."""
    members: dict[str, list[str]] = {}
    for candidate, link in zip(offered, links, strict=True):
        for group in candidate.groups:
            assert link.id is not None  # `_with_circuit_ids` gave it one
            members.setdefault(group, []).append(link.id)
    return members


def _routes(offered: Sequence[Candidate], links: Sequence[SubstrateLink]) -> dict[str, Route]:
    """Return the candidates' routes below by id. `links` are the candidates with their ids."""
    routes = {}
    for candidate, link in zip(offered, links, strict=True):
        if candidate.route is not None:
            assert link.id is not None  # `_with_circuit_ids` gave it one
            routes[link.id] = candidate.route
    return routes


def _with_circuit_ids(
    links: Sequence[SubstrateLink], in_groups: Container[int]
) -> list[SubstrateLink]:
    """Give an id to each link that is one of several between its sites, or is `in_groups`."""
    circuits_between = Counter(frozenset((link.source, link.target)) for link in links)
    taken = {link.id for link in links}
    named = []
    for position, link in enumerate(links):
        is_parallel = circuits_between[frozenset((link.source, link.target))] > 1
        if link.id is not None or not (is_parallel or position in in_groups):
            named.append(link)
            continue
        number = 1
        while f"{link.source}-{link.target}/{number}" in taken:
            number += 1
        name = f"{link.source}-{link.target}/{number}"
        taken.add(name)
        named.append(structs.replace(link, id=name))
    return named
