"""The links, sites and risk groups that can fail, and the share of time that each is down."""

import math
from collections import Counter
from typing import NamedTuple

from svne_framework import Failure, InputError
from svne_framework.reports import count
from svne_framework.toolkit import list_failures

from ..inputs.case import Case
from ..inputs.geography import distance_km
from ..model.network import Outage

HOURS_A_YEAR = 8760.0
MINUTES_A_YEAR = 60 * HOURS_A_YEAR
MOST_GROUPS_NAMED = 5


class Component(NamedTuple):
    """Something that fails independently of all else.

    Attributes:
        outage: What it takes down.
        unavailability: The share of time that it is down, MTTR / (MTBF + MTTR).
    """

    outage: Outage
    unavailability: float


class _Rates(NamedTuple):
    """A component's mean times between failures and to repair, in hours, where they are known."""

    outage: Outage
    mtbf: float | None
    mttr: float | None


def rated_components(
    case: Case, cuts: float | None, mttr: float | None, tries_groups: bool = True
) -> tuple[list[Component], list[str]]:
    """List the links, sites and risk groups that have a failure rate, and are not already down.

    Args:
        case: The network.
        cuts: The cuts for each km and year, for links that have a length and no MTBF.
        mttr: The hours that a repair takes, for all that has no MTTR of its own.
        tries_groups: Whether a risk group without an MTBF takes the rates of its most reliable
            member. Otherwise it never fails.

    Returns:
        The components, and notes for the report on the rates that were assumed.

    Raises:
        InputError: If nothing has a rate, or something has an MTBF and no MTTR.
    """
    members = [*_link_rates(case, cuts), *_site_rates(case)]
    groups = _group_rates(case)
    notes: list[str] = []
    if tries_groups:
        groups, notes = _with_rates_of_members(groups, members, case, cuts, mttr)

    components = []
    has_rates_that_are_down = False
    never_failing: Counter[str] = Counter()
    for rates in [*members, *groups]:
        outage = rates.outage
        if case.is_already_down(outage):
            has_rates_that_are_down |= rates.mtbf is not None
            continue
        if rates.mtbf is None:
            never_failing[outage.kind] += 1
            continue
        if rates.mttr is None and mttr is None:
            cause = f"{outage.kind} {outage.name} has no mttr; add that column, or give --mttr"
            raise InputError(f"{case.name}: {cause}")
        components.append(Component(outage, _unavailability(rates, mttr)))
    if not components and has_rates_that_are_down:
        cause = f"with {case.down.name} down, nothing that has an mtbf is left to fail"
        raise InputError(f"{case.name}: --availability: {cause}")
    if not components:
        cause = "--availability needs the columns mtbf and mttr, --rates, or --cuts with lengths"
        raise InputError(f"{case.name}: {cause}")
    if never_failing:
        listed = ", ".join(count(number, kind) for kind, number in never_failing.items())
        notes.append(f"Availability takes what has no mtbf as never failing: {listed}.")
    return components, notes


def _unavailability(rates: _Rates, usual_mttr: float | None) -> float:
    """Return the share of time down, which is 0 if a rate is lacking."""
    repair = usual_mttr if rates.mttr is None else rates.mttr
    if rates.mtbf is None or not repair:
        return 0.0
    return repair / (rates.mtbf + repair)


def _with_rates_of_members(
    groups: list[_Rates], members: list[_Rates], case: Case, cuts: float | None, mttr: float | None
) -> tuple[list[_Rates], list[str]]:
    """Give each group without an MTBF the rates of its most reliable member, and say so.

    Whatever fails the group fails that member too, so the group cannot be down for longer. With
    rates from `cuts`, it is as if the links shared a duct for the whole of the shortest one.
    """
    by_link = {min(rates.outage.links): rates for rates in members if rates.outage.kind == "link"}
    by_site = {min(rates.outage.sites): rates for rates in members if rates.outage.kind == "node"}
    rated = []
    borrowed = []
    for group in groups:
        if group.mtbf is not None or case.is_already_down(group.outage):
            rated.append(group)
            continue
        name = group.outage.name
        listed = case.outage("group", name, Failure(0, 0, case.network.groups[name].links))
        members = [by_link[link] for link in sorted(listed.links) if link in by_link]
        members += [by_site[site] for site in sorted(group.outage.sites)]
        # That a member has no rate, or no length, does not show that the others share no risk.
        failing = [member for member in members if _unavailability(member, mttr) > 0]
        if not failing:
            rated.append(group)
        elif len(members) > 1:  # a group of one fails with its member, counted already
            best = min(failing, key=lambda member: _unavailability(member, mttr))
            repair = best.mttr if group.mttr is None else group.mttr
            rated.append(_Rates(group.outage, best.mtbf, repair))
            borrowed.append(f"{name} those of {best.outage.name}")
    return rated, _notes_on_borrowed_rates(borrowed, cuts)


def _notes_on_borrowed_rates(borrowed: list[str], cuts: float | None) -> list[str]:
    if not borrowed:
        return []
    listed = ", ".join(borrowed[:MOST_GROUPS_NAMED])
    if len(borrowed) > MOST_GROUPS_NAMED:
        listed += f", and likewise {len(borrowed) - MOST_GROUPS_NAMED:,} more"
    sentences = [f"A risk group without rates takes those of its most reliable member: {listed}."]
    if cuts:
        sentences.append("With --cuts, that is as if its links shared all of the shortest one.")
    sentences.append(
        "The members keep their own rates too, so this errs towards more downtime; "
        "give the group its own rates with --rates."
    )
    return [" ".join(sentences)]


def _link_rates(case: Case, cuts: float | None) -> list[_Rates]:
    rates = []
    failures = list_failures(case.network, "link")
    for position, link in enumerate(case.workload.substrate.links):
        is_unbuilt_candidate = position >= case.built_links and not any(link.capacities)
        if is_unbuilt_candidate:
            continue
        mtbf = link.mtbf
        if mtbf is None and cuts:
            mtbf = _mtbf_from_length(case, position, cuts)
        outage = Outage("link", failures[position].name, failures[position].links)
        rates.append(_Rates(outage, mtbf, link.mttr))
    return rates


def _mtbf_from_length(case: Case, link: int, cuts: float) -> float | None:
    km = case.workload.substrate.links[link].length
    if km is None:
        source, target = case.network.spans[link].tolist()
        km = distance_km(case.network, source, target)
    if km is None:
        return None
    if km == 0:
        return math.inf
    return HOURS_A_YEAR / (cuts * km)


def _site_rates(case: Case) -> list[_Rates]:
    rates = []
    failures = list_failures(case.network, "node")
    for node, site in zip(case.workload.substrate.nodes, failures, strict=True):
        outage = case.outage("node", site.name, site.failure)
        rates.append(_Rates(outage, node.mtbf, node.mttr))
    return rates


def _group_rates(case: Case) -> list[_Rates]:
    rates = []
    for group in list_failures(case.network, "group"):
        outage = case.outage("group", group.name, group.failure)
        details = case.workload.substrate.group_details.get(group.name)
        if details is None:
            rates.append(_Rates(outage, None, None))
        else:
            rates.append(_Rates(outage, details.mtbf, details.mttr))
    return rates
