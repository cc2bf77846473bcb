"""Lists the failures to try. A kind that offers none is an error, as it would pass untested."""

import math
from collections.abc import Collection
from itertools import combinations

from svne_framework import Failure, InputError

from ..inputs.case import Case
from ..model.network import Outage

KINDS = ("link", "node", "group", "double")
MOST_PAIRS = 50_000


def default_kinds(case: Case) -> list[str]:
    """Return the kinds to try if none is named: links, and risk groups if the case has any."""
    return ["link", "group"] if groups_that_can_fail(case) else ["link"]


def groups_that_can_fail(case: Case) -> list[str]:
    """Return the names of the risk groups that have a link or a site in service."""
    outages = _groups_with_members(case)
    return [outage.name for outage in outages if not case.is_already_down(outage)]


def list_outages(case: Case, kinds: Collection[str]) -> list[Outage]:
    """List every failure of these kinds, in the order of `KINDS`.

    Args:
        case: The network. Its candidate links fail too. What is already down is not tried.
        kinds: Some of `KINDS`: each link, each site, each risk group, each pair of links.

    Raises:
        InputError: If there is no kind, or a kind is unknown, has no failure to try, or too many.
    """
    if not kinds or not set(kinds) <= set(KINDS):
        raise InputError(f"--survive: expected {', '.join(KINDS)}, got {list(kinds)}")
    outages = []
    if "link" in kinds:
        outages += _link_outages(case)
    if "node" in kinds:
        outages += _site_outages(case)
    if "group" in kinds:
        outages += _group_outages(case)
    if "double" in kinds:
        outages += _double_outages(case)
    return outages


def _link_outages(case: Case) -> list[Outage]:
    if not case.link_names:
        raise InputError(f"{case.name}: --survive link: there is no link to try")
    names = case.link_names
    outages = [Outage("link", name, frozenset([link])) for link, name in enumerate(names)]
    return _still_up(outages, case, "link")


def _site_outages(case: Case) -> list[Outage]:
    network = case.network
    outages = [
        case.outage("node", network.labels[site], Failure(0, 0, nodes=(network.ids[site],)))
        for site in range(network.sites)
    ]
    return _still_up(outages, case, "node")


def _groups_with_members(case: Case) -> list[Outage]:
    groups = case.network.groups
    outages = [case.outage("group", name, failure) for name, failure in groups.items()]
    return [outage for outage in outages if outage.links or outage.sites]


def _group_outages(case: Case) -> list[Outage]:
    if not case.network.groups:
        raise InputError(f"{case.name}: it has no risk groups; name a table with --groups")
    outages = _groups_with_members(case)
    if not outages:
        cause = "no risk group has a link or a site, so there is no group to try"
        raise InputError(f"{case.name}: --survive group: {cause}")
    return _still_up(outages, case, "group")


def _still_up(outages: list[Outage], case: Case, kind: str) -> list[Outage]:
    """Leave out the failures of what is already wholly down."""
    left = [outage for outage in outages if not case.is_already_down(outage)]
    if not left:
        cause = f"with {case.down.name} down, there is no {kind} left to try"
        raise InputError(f"{case.name}: --survive {kind}: {cause}")
    return left


def _double_outages(case: Case) -> list[Outage]:
    names = case.link_names
    links = [link for link in range(len(names)) if link not in case.links_out_of_service]
    pair_count = math.comb(len(links), 2)
    if not pair_count:
        cause = "the network has fewer than two links in service, so there is no pair to try"
        raise InputError(f"{case.name}: --survive double: {cause}")
    if pair_count > MOST_PAIRS:
        cause = f"{pair_count:,} pairs of links are more than the limit of {MOST_PAIRS:,}"
        raise InputError(f"{case.name}: --survive double: {cause}")
    return [
        Outage("double", f"{names[first]} + {names[second]}", frozenset([first, second]))
        for first, second in combinations(links, 2)
    ]
