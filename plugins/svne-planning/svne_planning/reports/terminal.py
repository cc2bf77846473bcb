"""The report that `svne plan` prints."""

from msgspec import UNSET
from rich.console import Group

from svne_framework.reports import heading, literal, show

from ..model.results import (
    PlanResult,
    RequestAvailability,
    Sampling,
    State,
    TuningResult,
    UnderIgp,
    UpgradeResult,
    WorstLoad,
)
from .lower import lower_risks
from .summary.availability import downtime_rank, target_text
from .terminal_table import WrappedTable, displayable
from .wording import (
    Names,
    column_title,
    figure,
    figure_at_least,
    figure_range,
    first_names,
    fullest_first,
    in_unit,
    metric_text,
    percent,
)

ANSWER_STYLES = {"yes": "bold green", "no": "bold red", "not shown": "bold yellow"}
MOST_CIRCUITS_NAMED = 12


def print_report(result: PlanResult, top: int) -> None:
    """Print the answer, then the `top` rows of each table, then what it all rests on."""
    verdict, *paragraphs = map(displayable, result.summary)
    answer = Group(
        literal(verdict, ANSWER_STYLES[result.answers.survives]), *map(literal, paragraphs)
    )
    always_stranded = result.intact.stranded
    states = [result.intact, *result.failures]
    harmful = [state for state in states if state.lost or state.stranded > always_stranded]
    tables = [_lower_table(result, top), *_tables_on_today(result, harmful, top)]
    if result.tuning is not UNSET and result.tuning.changes:
        tables.append(_change_table(result, result.tuning))
        title = "The fullest links under the new metrics"
        tables.append(_fullest_table(result, title, result.tuning.worst_utilisation, top))
    if result.upgrade is not UNSET:
        tables.append(_purchase_table(result, result.upgrade, top))
        tables.append(_beyond_repair_table(result, result.upgrade, top))
    networks = {
        "Request": result,
        "After tuning": result.tuning,
        "After the upgrade": result.upgrade,
    }
    for header, network in networks.items():
        if network is not UNSET and network.availability is not UNSET:
            sampling = network.availability_sampling or None
            tables.append(_availability_table(header, network.availability, sampling, top))
    gap_causes = dict.fromkeys(state.gap_cause for state in harmful if state.gap_cause)
    notes = [f"Where a loss is a range, {cause}." for cause in gap_causes]
    notes += result.assumptions
    grounds = Group(
        heading(result.network, ["what this rests on"]), *(literal(note, "dim") for note in notes)
    )
    show(answer, *(table for table in tables if table.rows), grounds)


def _tables_on_today(result: PlanResult, harmful: list[State], top: int) -> list[WrappedTable]:
    failures = _failure_table(result, harmful, top)
    under_metrics = "The fullest links under the network's own metrics"
    if result.routing == "igp":
        return [_fullest_table(result, under_metrics, result.worst_utilisation, top), failures]
    if isinstance(result.other_routing, UnderIgp):
        worst = result.other_routing.worst_utilisation
        return [failures, _fullest_table(result, under_metrics, worst, top)]
    on_routes_found = "The fullest links on the routes that were found"
    return [failures, _fullest_table(result, on_routes_found, result.worst_utilisation, top)]


def _lower_table(result: PlanResult, top: int) -> WrappedTable:
    """List the fibres and lower sites whose failure loses traffic, with all their circuits."""
    unit = result.file_units.bandwidth
    risks = lower_risks(result)
    rows = []
    for failure in result.failures:
        part = risks.part_of(failure.kind, failure.name)
        if part and failure.lost:
            lost = figure_range(in_unit(failure.bound, unit), in_unit(failure.lost, unit))
            rows.append([part.title, lost, part.list_circuits(MOST_CIRCUITS_NAMED)])
    headers = ["In the lower layer", _lost_header(result), "Circuits that go down together"]
    return WrappedTable(headers, rows, top)


def _fullest_table(
    result: PlanResult, title: str, worst: list[list[WorstLoad]], top: int
) -> WrappedTable:
    unit = result.file_units.bandwidth
    names = Names(result)
    risks = lower_risks(result)
    headers = ["Link", ">Worst", column_title(">Load", unit), ">Capacity", "Failure"]
    if result.matrices:
        headers.append("Matrix")
    rows = []
    for arc in fullest_first(worst):
        link, side = divmod(arc, 2)
        peak = worst[link][side]
        if not peak.load:
            continue
        row = [
            names.of_direction(link, "backward" if side else "forward"),
            percent(peak.utilisation, result.max_utilisation),
            figure(in_unit(peak.load, unit)),
            figure(in_unit(result.links[link].capacities[side], unit)),
            risks.title_of(peak.kind, peak.failure),
        ]
        if result.matrices:
            row.append(peak.matrix or "")
        rows.append(row)
    if result.directions == "folded":
        title += ", on folded traffic"
    return WrappedTable(headers, rows, top, title)


def _change_table(result: PlanResult, tuning: TuningResult) -> WrappedTable:
    """List every change, whatever `--top` is: some of them alone may do harm."""
    names = Names(result)
    rows = [
        [
            names.of_direction(change.link, change.direction),
            metric_text(change.old),
            metric_text(change.new),
        ]
        for change in tuning.changes
    ]
    return WrappedTable(["Metric to change", ">Old", ">New"], rows, len(rows))


def _lost_header(result: PlanResult) -> str:
    title = ">Lost, folded" if result.directions == "folded" else ">Lost"
    return column_title(title, result.file_units.bandwidth)


def _failure_table(result: PlanResult, states: list[State], top: int) -> WrappedTable:
    unit = result.file_units.bandwidth
    names = Names(result)
    risks = lower_risks(result)
    any_stranded = any(state.stranded for state in states)
    requests = {demand.request for demand in result.demands}
    each_demand_is_a_request = len(requests) == len(result.demands)
    headers = ["Failure", _lost_header(result)]
    if any_stranded:
        headers.append(column_title(">Stranded", unit))
    if result.matrices:
        headers.append("Matrix")
    headers += ["Bottleneck", "Who suffers"]
    rows = []
    for state in states:
        name = risks.title_of(state.kind, state.name)
        if state.carried == "not shown":
            name += " (not shown)"
        row = [name, figure_range(in_unit(state.bound, unit), in_unit(state.lost, unit))]
        if any_stranded:
            row.append(figure(in_unit(state.stranded, unit)))
        if result.matrices:
            row.append(state.matrix or "")
        row.append(first_names(names.of_bottleneck(state)))
        row.append(_who_suffers(state, each_demand_is_a_request))
        rows.append(row)
    return WrappedTable(headers, rows, top)


def _who_suffers(state: State, each_demand_is_a_request: bool) -> str:
    requests = [shortfall.request for shortfall in state.requests]
    if not state.unlisted:
        return first_names(requests)
    first = requests[:2]
    if not each_demand_is_a_request:
        return f"{', '.join(first)} and perhaps more"
    return f"{', '.join(first)} and {len(requests) + state.unlisted - len(first):,} more"


def _purchase_table(result: PlanResult, upgrade: UpgradeResult, top: int) -> WrappedTable:
    unit = result.file_units.bandwidth
    rows = []
    for purchase in upgrade.links:
        forward, backward = result.links[purchase.link].capacities
        installed = figure(in_unit(forward, unit))
        if purchase.new:
            installed = "new"
        elif backward != forward:
            installed += f", back {figure(in_unit(backward, unit))}"
        added = figure_at_least(in_unit(purchase.add, unit))
        rows.append([purchase.name, installed, added, figure(purchase.cost)])
    headers = ["To buy", column_title(">Has", unit), column_title(">Add", unit), ">Cost"]
    return WrappedTable(headers, rows, top)


def _beyond_repair_table(result: PlanResult, upgrade: UpgradeResult, top: int) -> WrappedTable:
    names = Names(result)
    risks = lower_risks(result)
    rows = []
    for failure in upgrade.beyond_repair:
        lost = figure(in_unit(failure.lost, result.file_units.bandwidth))
        rows.append([risks.title_of(failure.kind, failure.name), lost, names.of_mend(failure)])
    headers = ["Beyond repair", _lost_header(result), "What would mend it"]
    return WrappedTable(headers, rows, top)


def _availability_table(
    first_header: str, availability: list[RequestAvailability], sampling: Sampling | None, top: int
) -> WrappedTable:
    headers = [first_header, ">Minutes down a year"]
    if sampling:
        headers.append(f">Sampled estimate ({figure(100 * sampling.confidence)} % interval)")
    has_targets = any(map(target_text, availability))
    if has_targets:
        headers.append("Target")
    headers.append("Mostly from (minutes)")
    by_downtime = sorted(availability, key=downtime_rank, reverse=True)
    rows = []
    # A request that misses a strict target may be down for less than all the others.
    for request in sorted(by_downtime, key=lambda row: row.meets_target not in ("no", "not shown")):
        row = [request.request, figure_range(*request.minutes)]
        if sampling:
            row.append(_estimate(request))
        if has_targets:
            row.append(target_text(request))
        row.append(_main_causes(request))
        rows.append(row)
    return WrappedTable(headers, rows, top)


def _estimate(request: RequestAvailability) -> str:
    if request.estimate is None:
        return ""
    return f"{figure(request.estimate.minutes)} ({figure_range(*request.estimate.interval)})"


def _main_causes(request: RequestAvailability) -> str:
    """Name the causes of a tenth of the downtime or more; if there are none, the likeliest."""
    causes = [cause for cause in request.causes if cause.minutes >= request.minutes[0] / 10]
    shown = (causes or request.causes)[:2]
    return ", ".join(f"{cause.name} ({figure(cause.minutes)})" for cause in shown)
