"""The answers of `embed` and `stress` as rows for a spreadsheet."""

from collections.abc import Iterator

from svne_framework import Network
from svne_framework.reports import Grounds

from .layout import Layout, flows_by_link
from .naming import path_name
from .service import Service
from .stress_test import StressTest

Row = dict[str, object]
LAYOUT_COLUMNS = (
    *("request", "status", "source", "target", "role"),
    *("bandwidth", "share", "delay", "path", "reason", "advice"),
)
STRESS_COLUMNS = (
    *("kind", "failure", "request", "status", "cause"),
    *("hit", "missing", "late", "split", "penalty_rate", "delay", "paths"),
)
BANDWIDTHS = ("bandwidth", "hit", "missing", "late", "split")


def layout_sheet(layout: Layout) -> list[list[object]]:
    """A row for each path, and one for each request that has none."""
    return _sheet(LAYOUT_COLUMNS, _layout_rows(layout), layout.view.network, layout.grounds)


def stress_sheet(test: StressTest) -> list[list[object]]:
    """A row for each failure and each request that it touches, then those that were not tested."""
    return _sheet(STRESS_COLUMNS, _stress_rows(test), test.view.network, test.grounds)


def _sheet(
    columns: tuple[str, ...], rows: Iterator[Row], network: Network, grounds: Grounds
) -> list[list[object]]:
    """What was drawn stands in every row, so that no filter hides it."""
    own = network.physical.units
    units = dict[str, str | None].fromkeys(BANDWIDTHS, own.bandwidth) | {"delay": own.delay}
    header = [f"{name} ({units[name]})" if units.get(name) else name for name in columns]
    drawn = ", ".join(map(str, grounds.drawn))
    return [[*header, "drawn"], *([*map(row.get, columns), drawn] for row in rows)]


def _layout_rows(layout: Layout) -> Iterator[Row]:
    network = layout.view.network
    for request in layout.requests:
        if refusal := layout.refusals.get(request.id):
            why = {"reason": refusal.cause, "advice": "; ".join(refusal.advice) or refusal.detail}
            yield {"request": request.id, "status": "refused", **why}
            continue
        embedding = layout.view.embeddings[request.id]
        placed: Row = {"request": request.id, "status": "placed"}
        if not embedding.allocation.flows:
            yield placed
        for link, flows in zip(request.links, flows_by_link(embedding), strict=True):
            for flow in flows:
                yield placed | {
                    "source": link.source,
                    "target": link.target,
                    "role": flow.role,
                    "bandwidth": flow.bandwidth,
                    "share": flow.bandwidth / (link.bandwidth or 1.0),
                    "delay": network.delay_of(flow.path),
                    "path": path_name(network, flow.path[0], network.links_of(flow.path)),
                }


def _stress_rows(test: StressTest) -> Iterator[Row]:
    network = test.view.network
    for outcome in test.outcomes:
        failure: Row = {"kind": outcome.case.kind, "failure": outcome.case.name}
        harms = {harm.request: harm._asdict() for harm in outcome.harms}
        after: dict[str, list[Service]] = {name: [] for name in (*harms, *outcome.hit)}
        for service in outcome.after:
            after.setdefault(service.request.id, []).append(service)
        if not after:
            yield failure | {"status": "hits nothing"}
        for name, own in after.items():
            routes = [(service.source, route) for service in own for route in service.routes]
            yield {
                **failure,
                **harms.get(name, {"request": name}),
                "status": "harmed" if name in harms else "no new harm",
                "hit": outcome.hit.get(name, 0.0),
                "delay": max((route.delay for _, route in routes), default=None),
                "paths": "; ".join(path_name(network, s, route.links) for s, route in routes),
            }
    for name in test.already_harmed:
        yield {"request": name, "status": "already harmed"}
    for name, why in test.untested.items():
        yield {"request": name, "status": "untested", "cause": why}
