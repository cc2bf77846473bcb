"""The links, sites and risk groups that can fail, and the share of time that each is down."""

import math
from collections import Counter
from typing import NamedTuple

from svne_framework import Failure, InputError
from svne_framework.reports import count

from ..inputs.case import Case
from ..inputs.geography import distance_km
from ..model.network import Outage

HOURS_A_YEAR = 8760.0
MINUTES_A_YEAR = 60 * HOURS_A_YEAR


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
    case: Case, cuts: float | None, mttr: float | None
) -> tuple[list[Component], list[str]]:
    """List the links, sites and risk groups that have a failure rate, and are not already down.

    Args:
        case: The network.
        cuts: The cuts for each km and year, for links that have a length and no MTBF.
        mttr: The hours that a repair takes, for all that has no MTTR of its own.

    Returns:
        The components, and notes for the report on what is taken as never failing.

    Raises:
        InputError: If nothing has a rate, or something has an MTBF and no MTTR.
    """
    components = []
    has_rates_that_are_down = False
    never_failing: Counter[str] = Counter()
    for rates in [*_link_rates(case, cuts), *_site_rates(case), *_group_rates(case)]:
        outage = rates.outage
        if case.is_already_down(outage):
            has_rates_that_are_down |= rates.mtbf is not None
            continue
        if rates.mtbf is None:
            never_failing[outage.kind] += 1
            continue
        repair = mttr if rates.mttr is None else rates.mttr
        if repair is None:
            cause = f"{outage.kind} {outage.name} has no mttr; add that column, or give --mttr"
            raise InputError(f"{case.name}: {cause}")
        unavailability = repair / (rates.mtbf + repair) if repair else 0.0
        components.append(Component(outage, unavailability))
    if not components and has_rates_that_are_down:
        cause = f"with {case.down.name} down, nothing that has an mtbf is left to fail"
        raise InputError(f"{case.name}: --availability: {cause}")
    if not components:
        cause = "--availability needs the columns mtbf and mttr, --rates, or --cuts with lengths"
        raise InputError(f"{case.name}: {cause}")
    notes = []
    if never_failing:
        listed = ", ".join(count(number, kind) for kind, number in never_failing.items())
        notes.append(f"Availability takes what has no mtbf as never failing: {listed}.")
    return components, notes


def _link_rates(case: Case, cuts: float | None) -> list[_Rates]:
    rates = []
    for position, link in enumerate(case.workload.substrate.links):
        is_unbuilt_candidate = position >= case.built_links and not any(link.capacities)
        if is_unbuilt_candidate:
            continue
        mtbf = link.mtbf
        if mtbf is None and cuts:
            mtbf = _mtbf_from_length(case, position, cuts)
        outage = Outage("link", case.link_names[position], frozenset([position]))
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
    for site, node in enumerate(case.workload.substrate.nodes):
        outage = case.outage("node", case.network.labels[site], Failure(0, 0, (), (node.id,)))
        rates.append(_Rates(outage, node.mtbf, node.mttr))
    return rates


def _group_rates(case: Case) -> list[_Rates]:
    rates = []
    for name, failure in case.network.groups.items():
        outage = case.outage("group", name, failure)
        details = case.workload.substrate.group_details.get(name)
        if details is None:
            rates.append(_Rates(outage, None, None))
        else:
            rates.append(_Rates(outage, details.mtbf, details.mttr))
    return rates
