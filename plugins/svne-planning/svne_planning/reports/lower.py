"""Puts the layer below the network into the result, and reads it back for the reports' words."""

from msgspec import UNSET, UnsetType

from svne_framework.reports import LowerPart, LowerRisks

from ..inputs.case import Case
from ..model import results


def lower_layer(case: Case) -> results.LowerLayer | UnsetType:
    """Return the record of the layer below the network of `case`; unset if it has none."""
    lower = case.workload.substrate.lower
    if lower is None:
        return UNSET
    risks = LowerRisks.of(case.network, case.built_links)
    fibres = [
        results.Fibre(part.name, part.group, part.links, part.circuits, link.source, link.target)
        for part, link in zip(risks.fibres, lower.links, strict=True)
    ]
    sites = []
    for part, site in zip(risks.sites, lower.sites, strict=True):
        location = list(site.location) if site.location else None
        sites.append(
            results.LowerSite(
                part.name,
                part.group,
                part.links,
                part.circuits,
                site.id,
                list(site.nodes),
                location,
            )
        )
    unrouted = risks.unrouted
    return results.LowerLayer(
        fibres, sites, list(unrouted.values()), list(unrouted), lower.coordinates
    )


def lower_risks(result: results.PlanResult) -> LowerRisks:
    """Return what names the fibres of `result`. It is empty if there is no lower layer."""
    lower = result.lower
    if lower is UNSET:
        return LowerRisks([], [], {})
    names = {site.id: site.name for site in result.sites}
    ends = [f"{names[link.source]}–{names[link.target]}" for link in result.links]
    return LowerRisks(
        fibres=[_part("fibre", fibre, ends) for fibre in lower.fibres],
        sites=[_part("lower site", site, ends) for site in lower.sites],
        unrouted=dict(zip(lower.unrouted_links, lower.unrouted, strict=True)),
    )


def _part(noun: str, record: results.LowerPart, ends_of_links: list[str]) -> LowerPart:
    ends = [ends_of_links[link] for link in record.links]
    return LowerPart(noun, record.name, record.group, record.links, record.circuits, ends)
