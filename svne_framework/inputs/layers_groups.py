"""Turns the links and sites of a lower layer into risk groups of the links that cross them."""

from collections import Counter
from collections.abc import Iterable

from msgspec.structs import replace

from ..model import GroupDetails, LowerLink, LowerSite, Substrate
from ..model.values import LinkName
from .layers_routes import Route


def with_routes(substrate: Substrate, routes: Iterable[tuple[LinkName, Route]]) -> Substrate:
    """Put some links into the risk groups of all that their routes cross.

    The group of a lower site also holds the network's site that stands at it. So traffic that
    ends there is stranded, as when that site fails, and does not count as lost.

    Args:
        substrate: A network with a lower layer. A group that it has already gains the links.
        routes: The links with their routes. A link may have several, as for its two directions.

    Returns:
        The network with these groups. Its `lower.unrouted` is left as it was.
    """
    lower = substrate.lower
    assert lower is not None
    sites = {site.id: site for site in lower.sites}
    labels = _labels(lower.sites)
    risk_rates = lower.shared_risk_rates
    links_on: dict[int, list[LinkName]] = {}
    links_through: dict[str, list[LinkName]] = {}
    for name, route in routes:
        for position in route.links:
            links_on.setdefault(position, []).append(name)
        for site_id in route.sites:
            links_through.setdefault(site_id, []).append(name)

    groups = dict(substrate.groups)
    details = dict(substrate.group_details)

    def add(group: str, links: list[LinkName], nodes: tuple[str, ...], rates: GroupDetails) -> None:
        groups[group] = tuple(dict.fromkeys([*groups.get(group, ()), *links]))
        known = details.get(group, GroupDetails())
        united = GroupDetails(
            tuple(dict.fromkeys([*known.nodes, *nodes])),
            rates.mtbf if known.mtbf is None else known.mtbf,
            rates.mttr if known.mttr is None else known.mttr,
        )
        if united != GroupDetails():
            details[group] = united

    def add_part(
        group: str, part: LowerLink | LowerSite, links: list[LinkName], nodes: tuple[str, ...]
    ) -> None:
        add(group, links, nodes, GroupDetails((), part.mtbf, part.mttr))
        for risk in part.shared_risks:
            add(risk, links, nodes, risk_rates.get(risk, GroupDetails()))

    lower_links = list(lower.links)
    for position, link in enumerate(lower.links):
        if position in links_on:
            group = link.group or _fibre_name(link, labels)
            add_part(group, link, links_on[position], ())
            lower_links[position] = replace(link, group=group)
    for site in lower.sites:
        if site.id in links_through:
            group = site.group or f"lower site {labels[site.id]}"
            add_part(group, site, links_through[site.id], site.nodes)
            sites[site.id] = replace(site, group=group)
    lower = replace(lower, sites=tuple(sites.values()), links=tuple(lower_links))
    return replace(substrate, groups=groups, group_details=details, lower=lower)


def with_unrouted_listed(substrate: Substrate) -> Substrate:
    """Return a network whose lower layer agrees with its links and groups as they are now.

    A link is unrouted if it is in the group of no lower link. A lower link or site whose group
    is gone has none.
    """
    lower = substrate.lower
    if lower is None:
        return substrate
    groups = substrate.groups
    sites = [site if site.group in groups else replace(site, group=None) for site in lower.sites]
    links = [link if link.group in groups else replace(link, group=None) for link in lower.links]
    routed = {name for link in links if link.group for name in groups[link.group]}
    unrouted = [
        link.id or (link.source, link.target)
        for link in substrate.links
        if routed.isdisjoint((link.id, (link.source, link.target), (link.target, link.source)))
    ]
    lower = replace(lower, sites=tuple(sites), links=tuple(links), unrouted=tuple(unrouted))
    return replace(substrate, lower=lower)


def _labels(sites: tuple[LowerSite, ...]) -> dict[str, str]:
    """Return each site's name, if no other site goes by it, or else its id."""
    uses = Counter(word for site in sites for word in (site.id, site.name))
    return {site.id: site.name if site.name and uses[site.name] == 1 else site.id for site in sites}


def _fibre_name(link: LowerLink, labels: dict[str, str]) -> str:
    name = f"fibre {labels[link.source]}–{labels[link.target]}"
    return name if link.id is None else f"{name} ({link.id})"
