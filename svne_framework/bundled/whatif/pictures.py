"""Describes the picture of a layout or a stress test, and has a painter draw it."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePath

from svne_framework import Embedding, Failure, InputError
from svne_framework.readers import suggest
from svne_framework.reports import Picture

from .layout import Layout
from .naming import with_unit
from .outcome import Outcome, strike
from .stress_test import StressTest


def check_request(name: str | None, known: Collection[str]) -> None:
    """Raise InputError if a chosen request is not among these."""
    if name is not None and name not in known:
        raise InputError(f"there is no request {name!r}{suggest(name, known)}")


def layout_picture(layout: Layout, request: str | None) -> Picture:
    """Links by load. On top is the chosen request, or else the first that was placed."""
    view = layout.view
    picture = Picture(
        network=view.network,
        title=f"{PurePath(layout.workload).name} · {layout.policy.name}",
        measure="Load (% of capacity)",
        top=100.0,
        link_values=dict(enumerate((100 * layout.utilisation[: view.network.circuits]).tolist())),
    )
    name = next(iter(view.embeddings), None) if request is None else request
    if name is None or name not in view.embeddings:
        return replace(picture, caption=f"Request {name} was refused" if name else "")
    return _with_request(picture, view.embeddings[name], view.embeddings[name], f"Request {name}")


def stress_picture(test: StressTest, request: str | None) -> Picture:
    """Links and nodes by risk. On top is a request under the chosen failure, or its worst."""
    now, network = test.view, test.view.network
    costly = any(outcome.penalty_rate > 0 for outcome in test.outcomes)
    links: dict[int, float] = {}
    nodes: dict[int, float] = {}
    for outcome in test.outcomes:
        value, failure = outcome.penalty_rate if costly else outcome.affected, outcome.case.failure
        for link in network.taken_down(Failure(0, 0, failure.links))[0]:
            links[link] = max(value, links.get(link, 0.0))
        for node in map(network.index.__getitem__, failure.nodes):
            nodes[node] = max(value, nodes.get(node, 0.0))
    unit = network.physical.units.bandwidth
    hit = with_unit("Bandwidth hit if it fails", unit and f"({unit})")
    picture = Picture(
        network=network,
        title=f"{PurePath(test.workload).name} · {test.policy.name} · time {now.time:,.6g}",
        measure="Penalty a unit of time if it fails" if costly else hit,
        top=max([*links.values(), *nodes.values()], default=0.0) or 1.0,
        link_values=links,
        node_values=nodes,
    )
    name = _worst_off(test.shown or test.worst_for(None)) if request is None else request
    if name is None or name not in now.embeddings:
        return replace(picture, caption=f"Request {name} is not running" if name else "")
    before = now.embeddings[name]
    if (worst := test.shown or test.worst_for(name)) is None:
        return _with_request(picture, before, before, f"Request {name}")
    view, _ = strike(test.engine, worst.case)
    picture = replace(picture, down_links=view.down_links, down_nodes=view.down_nodes)
    caption = f"Request {name} when {worst.case.name} fails"
    return _with_request(picture, before, view.embeddings.get(name, before), caption)


def _worst_off(outcome: Outcome | None) -> str | None:
    if outcome and outcome.harms:
        return outcome.harms[0].request
    return max(outcome.hit, key=outcome.hit.__getitem__, default=None) if outcome else None


def _with_request(picture: Picture, before: Embedding, after: Embedding, caption: str) -> Picture:
    paths = [flow.path for flow in before.allocation.flows if flow.role == "primary"]
    flows = after.allocation.flows
    now = [flow.path for flow in flows] + [d.path for flow in flows for d in flow.detours]
    hosts = zip(after.allocation.hosts, after.request.nodes, strict=True)
    return replace(
        picture,
        caption=caption,
        guests={host: node.id for host, node in hosts},
        paths=paths,
        detours=[path for path in now if path not in paths],
    )
