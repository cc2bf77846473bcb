"""Lists the failures to try. A kind that offers none is an error, as it would pass untested."""

import math
from collections.abc import Collection
from itertools import combinations

from svne_framework import Failure, InputError

from ..inputs.case import Case
from ..model.network import Outage

KINDS = ("link", "node", "group", "double")
MOST_PAIRS = 50_000


def list_outages(case: Case, kinds: Collection[str]) -> list[Outage]:
    """List every failure of these kinds, in the order of `KINDS`.

    Args:
        case: The network. Its candidate links fail too.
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
    return [Outage("link", name, frozenset([link])) for link, name in enumerate(case.link_names)]


def _site_outages(case: Case) -> list[Outage]:
    network = case.network
    return [
        case.outage("node", network.labels[site], Failure(0, 0, nodes=(network.ids[site],)))
        for site in range(network.sites)
    ]


def _group_outages(case: Case) -> list[Outage]:
    groups = case.network.groups
    if not groups:
        raise InputError(f"{case.name}: it has no risk groups; name a table with --groups")
    outages = [case.outage("group", name, failure) for name, failure in groups.items()]
    outages = [outage for outage in outages if outage.links or outage.sites]
    if not outages:
        cause = "no risk group has a link or a site, so there is no group to try"
        raise InputError(f"{case.name}: --survive group: {cause}")
    return outages


def _double_outages(case: Case) -> list[Outage]:
    names = case.link_names
    pair_count = math.comb(len(names), 2)
    if not pair_count:
        cause = "the network has fewer than two links, so there is no pair to try"
        raise InputError(f"{case.name}: --survive double: {cause}")
    if pair_count > MOST_PAIRS:
        cause = f"{pair_count:,} pairs of links are more than the limit of {MOST_PAIRS:,}"
        raise InputError(f"{case.name}: --survive double: {cause}")
    return [
        Outage("double", f"{names[first]} + {names[second]}", frozenset([first, second]))
        for first, second in combinations(range(len(names)), 2)
    ]
