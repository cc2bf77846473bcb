"""The report of one run."""

from rich.console import RenderableType

from ..simulation.result import Result
from .numbers import COLUMNS, amount, count
from .terminal import bar, heading, literal, new_table, sparkline


def run_report(result: Result, workload: str) -> list[RenderableType]:
    """Money, admission and survival, then the rejections by cause."""
    details = [workload, f"α = {result.alpha:g}", f"seed {result.seed}"]
    failures = count(result.failures, "failure")
    peak = max(result.backup_usage_over_time, default=0.0)
    remarks: dict[str, RenderableType] = {
        "acceptance_ratio": f"{result.accepted:,} of {count(result.requests, 'request')}",
        "restored_share": f"of {amount(result.hit_bandwidth)} bandwidth hit by {failures}",
        "availability": "of the contracted bandwidth, over time",
        "backup_usage": sparkline(result.backup_usage_over_time) if peak else "",
        "response_time": "CPU time a failure, measured",
    }
    if not result.hit_bandwidth:
        remarks |= {"restored_share": "no failure hit any traffic", "response_time": ""}
    table = new_table("", ">", "")
    for group in (
        ("profit", "revenue", "penalty"),
        ("acceptance_ratio", "revenue_cost_ratio", "cpu_utilisation", "link_utilisation"),
        (
            "restored_share",
            "availability",
            "backup_usage",
            "response_time",
            "evicted",
            "migrations",
        ),
    ):
        if table.rows:
            table.add_row()
        for metric in group:
            label = "Response time" if metric == "response_time" else COLUMNS[metric].label
            value = COLUMNS[metric].write(result.metric(metric))
            table.add_row(
                label, value, remarks.get(metric, ""), style="bold" * (metric == "profit")
            )
            for kind, share in (
                result.resource_utilisation.items() if metric == "cpu_utilisation" else ()
            ):
                table.add_row(literal(f"{kind} utilisation"), COLUMNS[metric].write(share))
    parts: list[RenderableType] = [heading(result.policy, details), table]
    if result.rejections:
        causes, most = (
            new_table("Rejections by cause", ">Requests", ""),
            max(result.rejections.values()),
        )
        for cause, number in result.rejections.items():
            causes.add_row(literal(cause), f"{number:,}", bar(number, most, 30))
        parts.append(causes)
    return parts
