"""Chooses the failures that `stress` tries, and finds one by its name."""

from collections.abc import Iterable
from typing import NamedTuple

from svne_framework import Failure, InputError, Network
from svne_framework.readers import suggest
from svne_framework.toolkit import Contingency, list_failures


class Case(NamedTuple):
    """A failure to try, with the names that the report and the JSON give it.

    Attributes:
        kind: One of `FAILURE_KINDS`.
        key: What the JSON calls it: a link's two sites, a site's id, the name of a group or a
            domain, or the names of two links.
        name: What the report calls it.
        failure: What goes down.
        circuit: The id of the link that fails alone, if it has one.
    """

    kind: str
    key: str | list[str]
    name: str
    failure: Failure
    circuit: str | None = None


def list_cases(network: Network, kinds: Iterable[str], file: str) -> list[Case]:
    """List every failure of some kinds.

    Args:
        network: The network.
        kinds: Some of `FAILURE_KINDS`. Without any, each link fails, and each risk group if there
            are any.
        file: The network's name, for errors.

    Raises:
        InputError: If groups, domains or pairs are asked for and there are none, or too many.
    """
    kinds = list(kinds)
    if "group" in kinds and not cases_of_kind(network, "group"):
        raise InputError(f"{file}: it has no risk groups; name a table of them with --groups")
    if "domain" in kinds and not network.domains:
        advice = "give the sites a column domain, or set substrate.domains"
        raise InputError(f"{file}: it has no domains; {advice}")
    if "double" in kinds and network.circuits < 2:
        cause = "the network has fewer than two links, so there is no pair to try"
        raise InputError(f"{file}: --each double: {cause}")
    cases = []
    for kind in kinds or ["link", "group"]:
        try:
            cases += cases_of_kind(network, kind)
        except InputError as error:
            raise InputError(f"{file}: --each {kind}: {error}") from None
    return cases


def cases_of_kind(network: Network, kind: str) -> list[Case]:
    """List the failures of one `kind` that take down a link or a site of the `network`."""
    listed = list_failures(network, kind)
    return [_as_case(entry, network) for entry in listed if entry.links or entry.sites]


def _as_case(contingency: Contingency, network: Network) -> Case:
    key: str | list[str] = contingency.name
    circuit = None
    if contingency.kind == "link":
        (position,) = contingency.links
        link = network.physical.links[position]
        key = [link.source, link.target]
        circuit = link.id
    elif contingency.kind == "node":
        (key,) = contingency.failure.nodes
    elif contingency.kind == "double":
        key = [network.link_name(position) for position in sorted(contingency.links)]
    return Case(contingency.kind, key, contingency.name, contingency.failure, circuit)


def case_named(name: str, cases: list[Case]) -> Case:
    """Find a case by its name in the report, or its circuit's id. A hyphen will do for the dash.

    Raises:
        InputError: If none of the `cases` has this `name`.
    """
    for case in cases:
        if name in (case.name, case.circuit):
            return case
    for case in cases:
        if _loosely(name) == _loosely(case.name):
            return case
    known = [case.name for case in cases]
    raise InputError(f"after: no failure that is tried is named {name!r}{suggest(name, known)}")


def _loosely(name: str) -> str:
    return "".join(name.replace("–", "-").casefold().split())
