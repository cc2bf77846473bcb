"""Chooses the failures to try. A kind that offers none is an error, as it would pass untested."""

from collections.abc import Collection

from svne_framework import InputError
from svne_framework.toolkit import FAILURE_KINDS, list_failures

from ..inputs.case import Case
from ..model.network import Outage

KINDS = FAILURE_KINDS
# Their failures take down just the links that they name, whether built or candidates.
KINDS_OF_SINGLE_LINKS = ("link", "double")


def default_kinds(case: Case) -> list[str]:
    """Return the kinds to try if none is named: links, and risk groups if the case has any."""
    return ["link", "group"] if groups_that_can_fail(case) else ["link"]


def groups_that_can_fail(case: Case) -> list[str]:
    """Return the names of the risk groups that have a link or a site in service."""
    return [outage.name for outage in _outages(case, "group") if not case.is_already_down(outage)]


def list_outages(case: Case, kinds: Collection[str]) -> list[Outage]:
    """List every failure of these kinds.

    Args:
        case: The network. Its candidate links fail too. What is already down is not tried.
        kinds: Some of `KINDS`: each link, site, risk group, pair of links or domain.

    Returns:
        The failures, kind by kind in the order of `KINDS`.

    Raises:
        InputError: If there is no kind, or a kind is unknown, has no failure to try, or too many.
    """
    if not kinds or not set(kinds) <= set(KINDS):
        raise InputError(f"--survive: expected {', '.join(KINDS)}, got {list(kinds)}")
    if "group" in kinds and not case.network.groups:
        raise InputError(f"{case.name}: it has no risk groups; name a table with --groups")
    if "domain" in kinds and not case.network.domains:
        advice = "give the sites a column domain, or set substrate.domains"
        raise InputError(f"{case.name}: it has no domains; {advice}")
    outages = []
    for kind in KINDS:
        if kind not in kinds:
            continue
        still_up = [outage for outage in _outages(case, kind) if not case.is_already_down(outage)]
        if not still_up:
            raise InputError(f"{case.name}: --survive {kind}: {_why_none(case, kind)}")
        outages += still_up
    return outages


def _outages(case: Case, kind: str) -> list[Outage]:
    """List the failures of one kind that take something down."""
    try:
        listed = list_failures(case.network, kind, without_links=case.links_out_of_service)
    except InputError as error:
        raise InputError(f"{case.name}: --survive {kind}: {error}") from None
    if kind in KINDS_OF_SINGLE_LINKS:
        return [Outage(kind, entry.name, entry.links) for entry in listed]
    # The case knows which candidate links go down with a site, a group or a domain.
    outages = [case.outage(kind, entry.name, entry.failure) for entry in listed]
    return [outage for outage in outages if outage.links or outage.sites]


def _why_none(case: Case, kind: str) -> str:
    if kind == "double":
        return "the network has fewer than two links in service, so there is no pair to try"
    if kind == "link" and not case.link_names:
        return "there is no link to try"
    if kind == "group" and not _outages(case, kind):
        return "no risk group has a link or a site, so there is no group to try"
    return f"with {case.down.name} down, there is no {kind} left to try"
