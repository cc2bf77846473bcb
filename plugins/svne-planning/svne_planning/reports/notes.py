"""The notes on the rules behind a result: how it routes, and what it counts as lost."""

from msgspec import UNSET

from ..model.results import PlanResult
from .wording import figure, first_names

PROTECTION_NOTES = {
    "restore": "after the upgrade, only the flows that a failure hits may move",
    "dedicated": "after the upgrade, a demand has only its working route and its standby",
}


def method_notes(result: PlanResult) -> list[str]:
    """Return a sentence for each rule that bears on `result`."""
    notes = []
    if result.max_utilisation != 1:
        notes.append(
            f"A link counts as full at {figure(100 * result.max_utilisation)} % of its capacity, "
            "and traffic beyond that counts as lost. Utilisations are of the whole capacity."
        )
    if result.routing == "optimal":
        notes.append(
            "With the best routes, a link's worst utilisation is that on the routes that were "
            "found, which fill links up to the limit."
        )
    if result.other_routing is not None:
        notes += _igp_notes(result)
    if result.matrices:
        notes += _series_notes(result)
    upgrade = result.upgrade
    if result.lower is not UNSET and upgrade is not UNSET:
        new_links = [purchase.name for purchase in upgrade.links if purchase.new]
        if new_links:
            names = first_names(new_links)
            notes.append(f"A new link has no route, so the upgrade is untested below on {names}.")
    if upgrade is not UNSET and upgrade.availability and upgrade.protection in PROTECTION_NOTES:
        after = PROTECTION_NOTES[upgrade.protection]
        notes.append(f"For today's availability any flow may move; {after}.")
    return notes


def _igp_notes(result: PlanResult) -> list[str]:
    notes = [
        "Under its own metrics, traffic takes the shortest paths, split evenly over each site's "
        "next hops (ECMP); each parallel circuit is a next hop. Loads are as offered, so they may "
        "pass 100 %."
    ]
    if not all(demand.splittable for demand in result.demands):
        notes.append(
            "An unsplittable demand may land on any of its equal paths, so it counts in full on "
            "each."
        )
    if result.routing != "igp":
        return notes
    late = ""
    if any(demand.max_delay is not None for demand in result.demands):
        late = "all of a demand whose slowest equal path is over its delay bound, "
    notes.append(
        f"Lost is the traffic that is cut off, {late}and what overloaded links drop. A link cuts "
        "all its traffic by the same share, and traffic that crosses several such links is cut by "
        "the fullest alone."
    )
    if result.routes_listed and not all(demand.one_way for demand in result.demands):
        notes.append("The routes listed for a two-way demand are those from its source.")
    return notes


def _series_notes(result: PlanResult) -> list[str]:
    notes = ["Each state is given for its worst matrix, and a demand's bandwidth is its peak."]
    if result.routing == "optimal":
        notes.append(
            "With the best routes, a link's worst utilisation is over each failure's worst matrix."
        )
    return notes
