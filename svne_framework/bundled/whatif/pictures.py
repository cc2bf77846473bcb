"""Describes the picture of a layout or a stress test, for a painter to draw."""

from dataclasses import replace
from pathlib import PurePath

from svne_framework import Embedding, Failure
from svne_framework.reports import Picture

from .layout import Layout
from .outcome import Outcome
from .stress_test import StressTest


def layout_picture(layout: Layout, request: str | None) -> Picture:
    """Colour the links by load. On top is the chosen `request`, or else the first one placed."""
    view = layout.view
    percent_used = 100 * layout.utilisation[: view.network.circuits]
    picture = Picture(
        network=view.network,
        title=f"{PurePath(layout.workload).name} · {layout.policy.name}",
        measure="Load (% of capacity)",
        top=100.0,
        link_values=dict(enumerate(percent_used.tolist())),
    )
    if request is None:
        request = next(iter(view.embeddings), None)
    if request is None:
        return picture
    if request not in view.embeddings:
        return replace(picture, caption=f"Request {request} was refused")
    embedding = view.embeddings[request]
    return _with_request(picture, embedding, embedding, f"Request {request}")


def stress_picture(test: StressTest, request: str | None) -> Picture:
    """Colour links and sites by risk. On top is a `request` under the chosen or worst failure."""
    picture = _risk_picture(test)
    if request is None:
        request = _worst_off(test.shown or test.worst_for(None))
    if request is None:
        return picture
    if request not in test.view.embeddings:
        return replace(picture, caption=f"Request {request} is not running")
    before = test.view.embeddings[request]
    outcome = test.shown or test.worst_for(request)
    if outcome is None:
        return _with_request(picture, before, before, f"Request {request}")

    copy = test.engine.fork()
    copy.fail(outcome.case.failure)
    picture = replace(picture, down_links=copy.view.down_links, down_nodes=copy.view.down_nodes)
    after = copy.view.embeddings.get(request, before)
    caption = f"Request {request} when {outcome.case.name} fails"
    return _with_request(picture, before, after, caption)


def _risk_picture(test: StressTest) -> Picture:
    """Give each link and site the cost of the worst failure that names it."""
    network = test.view.network
    has_penalties = any(outcome.penalty_rate > 0 for outcome in test.outcomes)
    link_values: dict[int, float] = {}
    site_values: dict[int, float] = {}
    for outcome in test.outcomes:
        cost = outcome.penalty_rate if has_penalties else outcome.affected
        failure = outcome.case.failure
        # A site's cost shows on the site alone, and not on the links that go down with it.
        links, _ = network.taken_down(Failure(0, 0, failure.links))
        for link in links:
            link_values[link] = max(cost, link_values.get(link, 0.0))
        for site_id in failure.nodes:
            site = network.index[site_id]
            site_values[site] = max(cost, site_values.get(site, 0.0))

    unit = network.physical.units.bandwidth
    if has_penalties:
        measure = "Penalty a unit of time if it fails"
    elif unit:
        measure = f"Bandwidth hit if it fails ({unit})"
    else:
        measure = "Bandwidth hit if it fails"
    return Picture(
        network=network,
        title=f"{PurePath(test.workload).name} · {test.policy.name} · time {test.view.time:,.6g}",
        measure=measure,
        top=max([*link_values.values(), *site_values.values()], default=0.0) or 1.0,
        link_values=link_values,
        node_values=site_values,
    )


def _worst_off(outcome: Outcome | None) -> str | None:
    """Return the request that is harmed most, or else the one that is hit hardest."""
    if outcome is None:
        return None
    if outcome.harms:
        return outcome.harms[0].request
    return max(outcome.hit, key=lambda request: outcome.hit[request], default=None)


def _with_request(picture: Picture, before: Embedding, after: Embedding, caption: str) -> Picture:
    primary_paths = [flow.path for flow in before.allocation.flows if flow.role == "primary"]
    paths_after = [flow.path for flow in after.allocation.flows]
    for flow in after.allocation.flows:
        paths_after += [detour.path for detour in flow.detours]
    guests: dict[int, list[str]] = {}
    for host, node in zip(after.allocation.hosts, after.request.nodes, strict=True):
        guests.setdefault(host, []).append(node.id)
    return replace(
        picture,
        caption=caption,
        guests={host: ", ".join(names) for host, names in guests.items()},
        paths=primary_paths,
        detours=[path for path in paths_after if path not in primary_paths],
    )
