"""Lists the failures that `stress` tries."""

import math
from collections.abc import Iterable
from itertools import combinations

from svne_framework import Failure, InputError, Network
from svne_framework.readers import suggest

from .outcome import KINDS as SINGLE_KINDS
from .outcome import Case, each_alone

KINDS = (*SINGLE_KINDS, "double")
MOST_PAIRS = 50_000


def list_cases(network: Network, kinds: Iterable[str], file: str) -> list[Case]:
    """List every failure of some kinds.

    Args:
        network: The network.
        kinds: Some of `KINDS`. Without any, each link fails, and each risk group if there are any.
        file: The network's name, for errors.

    Raises:
        InputError: If groups or pairs are asked for and there are none, or too many pairs.
    """
    kinds = list(kinds)
    groups = group_cases(network)
    if "group" in kinds and not groups:
        raise InputError(f"{file}: it has no risk groups; name a table of them with --groups")
    cases = []
    for kind in kinds or ["link", "group"]:
        if kind == "group":
            cases += groups
        elif kind == "double":
            cases += _pairs_of_links(network, file)
        else:
            cases += each_alone(network, kind)
    return cases


def group_cases(network: Network) -> list[Case]:
    """List the failures of the risk groups that have a link or a site."""
    cases = each_alone(network, "group")
    return [case for case in cases if case.failure.links or case.failure.nodes]


def _pairs_of_links(network: Network, file: str) -> list[Case]:
    links = list(each_alone(network, "link"))
    pair_count = math.comb(len(links), 2)
    if not pair_count:
        cause = "the network has fewer than two links, so there is no pair to try"
        raise InputError(f"{file}: --each double: {cause}")
    if pair_count > MOST_PAIRS:
        cause = f"{pair_count:,} pairs of links are more than the limit of {MOST_PAIRS:,}"
        raise InputError(f"{file}: --each double: {cause}")
    cases = []
    for first, second in combinations(links, 2):
        names = [first.name, second.name]
        failure = Failure(0, 0, (*first.failure.links, *second.failure.links))
        cases.append(Case("double", names, " + ".join(names), failure))
    return cases


def case_named(name: str, cases: list[Case]) -> Case:
    """Find a case by its name in the report, or its circuit's id. A hyphen will do for the dash.

    Raises:
        InputError: If there is none of this `name`.
    """
    found = [case for case in cases if name in (case.name, case.circuit)]
    found += [case for case in cases if _loosely(name) == _loosely(case.name)]
    if not found:
        known = [case.name for case in cases]
        raise InputError(f"after: no failure that is tried is named {name!r}{suggest(name, known)}")
    return found[0]


def _loosely(name: str) -> str:
    return "".join(name.replace("–", "-").casefold().split())
