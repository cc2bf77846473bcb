"""Turns the answers of `embed` and `stress` into rows for a spreadsheet."""

from collections.abc import Iterator

from svne_framework import Network
from svne_framework.reports import Grounds

from .layout import Layout, flows_by_link
from .naming import inside_name, path_name
from .outcome import Outcome
from .service import Service
from .stress_test import StressTest

Row = dict[str, object]
LAYOUT_COLUMNS = (
    "request",
    "status",
    "source",
    "target",
    "role",
    "bandwidth",
    "share",
    "delay",
    "path",
    "reason",
    "advice",
)
STRESS_COLUMNS = (
    "kind",
    "failure",
    "request",
    "status",
    "cause",
    "hit",
    "missing",
    "late",
    "split",
    "penalty_rate",
    "delay",
    "paths",
)
LOWER_COLUMNS = ("lower layer", "circuits down")
BANDWIDTHS = ("bandwidth", "hit", "missing", "late", "split")


def layout_sheet(layout: Layout) -> list[list[object]]:
    """Return a header, a row for each path, and one for each request that has none."""
    return _sheet(LAYOUT_COLUMNS, _layout_rows(layout), layout.view.network, layout.grounds)


def stress_sheet(test: StressTest) -> list[list[object]]:
    """Return a header, a row for each failure and request that it touches, and the untested."""
    network = test.view.network
    columns = STRESS_COLUMNS if network.physical.lower is None else STRESS_COLUMNS + LOWER_COLUMNS
    return _sheet(columns, _stress_rows(test), network, test.grounds)


def _sheet(
    columns: tuple[str, ...], rows: Iterator[Row], network: Network, grounds: Grounds
) -> list[list[object]]:
    """Put the rows below a header that names the units."""
    units = network.physical.units
    header: list[object] = []
    for column in columns:
        if column in BANDWIDTHS and units.bandwidth:
            header.append(f"{column} ({units.bandwidth})")
        elif column == "delay" and units.delay:
            header.append(f"{column} ({units.delay})")
        else:
            header.append(column)
    # What was drawn stands in every row, so that no filter hides it.
    drawn = ", ".join(map(str, grounds.drawn))
    sheet = [[*header, "drawn"]]
    for row in rows:
        cells = [row.get(column) for column in columns]
        sheet.append([*cells, drawn])
    return sheet


def _layout_rows(layout: Layout) -> Iterator[Row]:
    network = layout.view.network
    for request in layout.requests:
        if refusal := layout.refusals.get(request.id):
            yield {
                "request": request.id,
                "status": "refused",
                "reason": refusal.cause,
                "advice": "; ".join(refusal.advice) or refusal.detail,
            }
            continue
        embedding = layout.view.embeddings[request.id]
        placed: Row = {"request": request.id, "status": "placed"}
        ends = request.ends(embedding.allocation.hosts)
        if not embedding.allocation.flows and all(source != target for source, target in ends):
            yield placed
        for index, flows in enumerate(flows_by_link(embedding)):
            link = request.links[index]
            source, target = ends[index]
            if source == target:
                yield placed | {
                    "source": link.source,
                    "target": link.target,
                    "role": "primary",
                    "bandwidth": link.bandwidth,
                    "share": 1.0,
                    "delay": 0.0,
                    "path": inside_name(network, source),
                }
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
    for outcome in test.outcomes:
        below: Row = {}
        if part := test.lower.part_of(outcome.case.kind, outcome.case.name):
            below = {"lower layer": part.noun, "circuits down": "; ".join(part.circuits)}
        for row in _outcome_rows(outcome, test.view.network):
            yield row | below
    for request in test.already_harmed:
        yield {"request": request, "status": "already harmed"}
    for request, reason in test.untested.items():
        yield {"request": request, "status": "untested", "cause": reason}


def _outcome_rows(outcome: Outcome, network: Network) -> Iterator[Row]:
    """Yield a row for each request that a failure harms, hits or moves, in that order."""
    failure: Row = {"kind": outcome.case.kind, "failure": outcome.case.name}
    harms = {harm.request: harm for harm in outcome.harms}
    services_of: dict[str, list[Service]] = {request: [] for request in (*harms, *outcome.hit)}
    for service in outcome.after:
        services_of.setdefault(service.request.id, []).append(service)
    if not services_of:
        yield failure | {"status": "hits nothing"}

    for request, services in services_of.items():
        delays = []
        paths = []
        for service in services:
            for route in service.routes:
                delays.append(route.delay)
                paths.append(path_name(network, service.source, route.links))
        row = failure | {
            "request": request,
            "status": "harmed" if request in harms else "no new harm",
            "hit": outcome.hit.get(request, 0.0),
            "delay": max(delays, default=None),
            "paths": "; ".join(paths),
        }
        if request in harms:
            row |= harms[request]._asdict()
        yield row
