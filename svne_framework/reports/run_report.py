"""Lays out the report of `svne run`."""

from rich.console import RenderableType
from rich.table import Table

from ..simulation.result import Result
from .numbers import COLUMNS, amount, column_of, count
from .strategy_report import strategy_tables
from .terminal import bar, heading, literal, new_table, sparkline

MONEY = ("profit", "revenue", "penalty")
ADMISSION = ("acceptance_ratio", "revenue_cost_ratio", "cpu_utilisation", "link_utilisation")
SURVIVAL = (
    "restored_share",
    "availability",
    "backup_usage",
    "response_time",
    "evicted",
    "migrations",
)
BAR_WIDTH = 30


def run_report(result: Result, workload: str) -> list[RenderableType]:
    """Lay out the metrics and the rejections of a `result`, under the name of its `workload`."""
    details = [workload, f"α = {result.alpha:g}", f"seed {result.seed}"]
    parts: list[RenderableType] = [heading(result.policy, details), _metric_table(result)]
    if result.recoveries_set_aside:
        parts.append(literal(set_aside_sentence(result.recoveries_set_aside)))
    if result.rejections:
        parts.append(_rejection_table(result))
    for strategy, figures in result.reports.items():
        parts += strategy_tables(strategy, figures)
    return parts


def _metric_table(result: Result) -> Table:
    remarks = _remarks(result)
    table = new_table("", ">", "")
    for section in (MONEY, ADMISSION, SURVIVAL):
        if table.rows:
            table.add_row()
        for metric in section:
            column = COLUMNS[metric]
            label = "Response time" if metric == "response_time" else column.label
            value = column.write(result.metric(metric))
            style = "bold" if metric == "profit" else ""
            table.add_row(label, value, remarks.get(metric, ""), style=style)
            if metric == "cpu_utilisation":
                for resource, share in result.resource_utilisation.items():
                    table.add_row(literal(f"{resource} utilisation"), column.write(share))
            if metric == "availability" and result.with_target:
                targets = column_of("targets_met")
                remark = f"of {count(result.with_target, 'accepted request')} with a target"
                table.add_row(targets.label, targets.write(result.targets_met), remark)
    return table


def set_aside_sentence(answers: int) -> str:
    """Say that so many `answers` of a recovery were not booked, and why."""
    return (
        f"At {count(answers, 'event')}, the recovery's answer was set aside, because it overbooked "
        "a further resource such as RAM. Nothing was restored there."
    )


def _remarks(result: Result) -> dict[str, RenderableType]:
    """Return what stands beside a metric's value, by metric."""
    remarks: dict[str, RenderableType] = {
        "acceptance_ratio": f"{result.accepted:,} of {count(result.requests, 'request')}",
        "availability": "of the contracted bandwidth, over time",
    }
    if max(result.backup_usage_over_time, default=0.0):
        remarks["backup_usage"] = sparkline(result.backup_usage_over_time)
    if result.hit_bandwidth:
        failures = count(result.failures, "failure")
        remarks["restored_share"] = f"of {amount(result.hit_bandwidth)} bandwidth hit by {failures}"
        remarks["response_time"] = "CPU time a failure, measured"
    else:
        remarks["restored_share"] = "no failure hit any traffic"
    return remarks


def _rejection_table(result: Result) -> Table:
    table = new_table("Rejections by cause", ">Requests", "")
    most = max(result.rejections.values())
    for cause, number in result.rejections.items():
        table.add_row(literal(cause), f"{number:,}", bar(number, most, BAR_WIDTH))
    return table
