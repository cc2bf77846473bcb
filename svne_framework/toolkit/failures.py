"""Lists the failures to try on a network: each link, site, risk group, pair of links or domain."""

import math
from collections.abc import Callable, Collection
from itertools import combinations
from typing import NamedTuple

from ..contract import Network
from ..model import Failure
from ..model.errors import InputError

MOST_PAIRS = 50_000


class Contingency(NamedTuple):
    """One failure to try, with its name and all that it takes down.

    Attributes:
        kind: One of `FAILURE_KINDS`.
        name: What reports call it.
        failure: The same as an event without times, for `Engine.fail`.
        links: The positions of the links that go down, also those at a failed site.
        sites: The positions of the sites that go down.
    """

    kind: str
    name: str
    failure: Failure
    links: frozenset[int]
    sites: frozenset[int] = frozenset()


def list_failures(
    network: Network, kind: str, *, without_links: Collection[int] = ()
) -> list[Contingency]:
    """List every failure of one kind, in the order of the network's file.

    Args:
        network: The network.
        kind: `link` for each link (a parallel circuit is one), `node` for each site, `group` for
            each shared-risk group (also an empty one), `double` for each pair of links, or
            `domain` for all sites of each provider.
        without_links: The positions of links that fail neither alone nor in a pair, such as
            those that are down already.

    Returns:
        The failures. The list is empty if the network has nothing of this kind.

    Raises:
        InputError: If the kind is unknown, or there are more than 50,000 pairs. The message gives
            only the cause, to which the caller adds the file and the flag.
    """
    if kind not in _LISTERS:
        raise InputError(f"expected {', '.join(FAILURE_KINDS)}, got {kind!r}")
    return _LISTERS[kind](network, without_links)


def _each_link(network: Network, without_links: Collection[int]) -> list[Contingency]:
    listed = []
    for position, link in enumerate(network.physical.links):
        if position in without_links:
            continue
        # A pair of sites would mean all the circuits between them.
        link_name = (link.source, link.target) if link.id is None else link.id
        failure = Failure(0, 0, (link_name,))
        name = network.link_name(position)
        listed.append(Contingency("link", name, failure, frozenset([position])))
    return listed


def _each_site(network: Network, without_links: Collection[int]) -> list[Contingency]:
    listed = []
    for site in range(network.sites):
        failure = Failure(0, 0, nodes=(network.ids[site],))
        links, sites = network.taken_down(failure)
        listed.append(Contingency("node", network.labels[site], failure, links, sites))
    return listed


def _each_group(network: Network, without_links: Collection[int]) -> list[Contingency]:
    listed = []
    for name, failure in network.groups.items():
        links, sites = network.taken_down(failure)
        listed.append(Contingency("group", name, failure, links, sites))
    return listed


def _each_pair_of_links(network: Network, without_links: Collection[int]) -> list[Contingency]:
    singles = _each_link(network, without_links)
    pair_count = math.comb(len(singles), 2)
    if pair_count > MOST_PAIRS:
        raise InputError(f"{pair_count:,} pairs of links are more than the limit of {MOST_PAIRS:,}")
    listed = []
    for first, second in combinations(singles, 2):
        name = f"{first.name} + {second.name}"
        failure = Failure(0, 0, first.failure.links + second.failure.links)
        listed.append(Contingency("double", name, failure, first.links | second.links))
    return listed


def _each_domain(network: Network, without_links: Collection[int]) -> list[Contingency]:
    listed = []
    for name, members in network.domains.items():
        failure = Failure(0, 0, nodes=tuple(network.ids[site] for site in members))
        links, sites = network.taken_down(failure)
        listed.append(Contingency("domain", name, failure, links, sites))
    return listed


# A further kind of failure needs a function like those above, and a row here.
_LISTERS: dict[str, Callable[[Network, Collection[int]], list[Contingency]]] = {
    "link": _each_link,
    "node": _each_site,
    "group": _each_group,
    "double": _each_pair_of_links,
    "domain": _each_domain,
}
FAILURE_KINDS = tuple(_LISTERS)
"""The kinds that `list_failures` knows, in the order in which reports show them."""
