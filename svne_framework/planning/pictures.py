"""Describes the picture of a layout or a stress test, and has a painter draw it."""

import os
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, suggest
from ..files import write_whole
from ..model import Embedding
from ..picture import Picture
from ..registry import PAINTERS, Registry, install_hint
from .layout import Layout
from .stress import Outcome, StressTest, strike


def painter_to(path: str | os.PathLike[str], registry: Registry) -> Callable[[Picture], None]:
    """What draws into this file. Ask before the work, so that a wrong name costs nothing."""
    kind = Path(path).suffix.lower().removeprefix(".")
    painters = [entry.provided for entry in registry.entries[PAINTERS].values()]
    if not painters:
        raise InputError(f"{path}: pictures need svne-experiments; {install_hint('experiments')}")
    able = [painter for painter in painters if kind in painter.kinds]
    if not able:
        kinds = ", ".join(f".{kind}" for painter in painters for kind in painter.kinds)
        raise InputError(f"{path}: a picture's name ends in one of {kinds}")

    def paint(picture: Picture) -> None:
        with write_whole(path) as file:
            file.write(able[0]().paint(picture, kind))

    return paint


def check_request(name: str | None, known: Collection[str]) -> None:
    """Raise InputError if a chosen request is not among these."""
    if name is not None and name not in known:
        raise InputError(f"there is no request {name!r}{suggest(name, known)}")


def layout_picture(layout: Layout, request: str | None) -> Picture:
    """Links by load. On top is the chosen request, or else the first that was placed."""
    view = layout.view
    picture = Picture(
        network=view.network,
        title=f"{layout.workload} · {layout.policy.name}",
        measure="Load (% of capacity)",
        top=100.0,
        link_values=dict(enumerate((100 * layout.utilisation).tolist())),
    )
    name = next(iter(view.embeddings), None) if request is None else request
    if name is None or name not in view.embeddings:
        return replace(picture, caption=f"Request {name} was refused" if name else "")
    return _with_request(picture, view.embeddings[name], view.embeddings[name], f"Request {name}")


def stress_picture(test: StressTest, request: str | None) -> Picture:
    """Links and nodes by risk. On top is a request under the failure that is worst for it."""
    ledger, network = test.engine.ledger, test.engine.ledger.network
    costly = any(outcome.penalty_rate > 0 for outcome in test.outcomes)
    links: dict[int, float] = {}
    nodes: dict[int, float] = {}
    for outcome in test.outcomes:
        value, failure = outcome.penalty_rate if costly else outcome.affected, outcome.case.failure
        for u, v in failure.links:
            link = network.neighbours[network.index[u]][network.index[v]]
            links[link] = max(value, links.get(link, 0.0))
        for node in map(network.index.__getitem__, failure.nodes):
            nodes[node] = max(value, nodes.get(node, 0.0))
    picture = Picture(
        network=network,
        title=f"{test.workload} · {test.policy.name} · time {ledger.time:,.6g}",
        measure="Penalty a unit of time if it fails" if costly else "Bandwidth hit if it fails",
        top=max([*links.values(), *nodes.values()], default=0.0) or 1.0,
        link_values=links,
        node_values=nodes,
    )
    name = _worst_off(test) if request is None else request
    if name not in ledger.embeddings:
        return replace(picture, caption=f"Request {name} is not running" if name else "")
    before = ledger.embeddings[name]
    worst = max(test.outcomes, key=lambda outcome: _harm_to(name, outcome), default=None)
    if worst is None or not any(_harm_to(name, worst)):
        return _with_request(picture, before, before, f"Request {name}")
    view, _ = strike(test.engine, worst.case)
    picture = replace(picture, down_links=view.down_links, down_nodes=view.down_nodes)
    caption = f"Request {name} when {worst.case.name} fails"
    return _with_request(picture, before, view.embeddings.get(name, before), caption)


def _worst_off(test: StressTest) -> str | None:
    for outcome in test.outcomes:
        if outcome.harms or outcome.hit:
            return max(
                [*(harm.request for harm in outcome.harms), *outcome.hit],
                key=lambda name: _harm_to(name, outcome),
            )
    return None


def _harm_to(name: str, outcome: Outcome) -> tuple[float, float, float]:
    own = [(h.penalty_rate, 1 + h.missing) for h in outcome.harms if h.request == name]
    return *(own[0] if own else (0.0, 0.0)), outcome.hit.get(name, 0.0)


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
