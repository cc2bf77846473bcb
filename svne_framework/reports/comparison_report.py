"""The report of a comparison."""

from collections import Counter

from rich.console import RenderableType
from rich.table import Table

from ..batch.comparison import Comparison
from ..batch.statistics import interval
from .numbers import COLUMNS, count, with_margin
from .terminal import bar, heading, literal, new_table


def comparison_report(comparison: Comparison) -> list[RenderableType]:
    """Profit and acceptance with their intervals, the cost of failures, and the rejections."""
    first = next(iter(comparison.results.values()))[0]
    details = [count(first.requests, "request"), count(len(comparison.seeds), "seed")]
    parts: list[RenderableType] = [
        heading(comparison.workload, details),
        _profits(comparison),
        _survival(comparison),
        _rejections(comparison),
    ]
    if (bound := interval(comparison.revenue_bounds or ())) and bound.mean:
        revenues = {p: comparison.interval(p, "revenue") for p in comparison.results}
        most, policy = max((found.mean, p) for p, found in revenues.items() if found)
        remark = (
            "The bound is the revenue of a policy that knows the future and needs one hop a link. "
            f"{policy} reaches {100 * most / bound.mean:.0f} % of it."
        )
        parts.insert(2, literal(remark))
    if len(comparison.seeds) > 1:
        parts.append(
            literal(
                "Means over seeds; ± and ▒ are 95 % intervals. Response is measured CPU time.",
                "dim",
            )
        )
    return parts


def _profits(comparison: Comparison) -> Table:
    table = new_table("Policy", ">α", ">Profit", "", ">Accepted")
    profits = {p: found for p in comparison.results if (found := comparison.interval(p, "profit"))}
    bound = interval(comparison.revenue_bounds or ())
    top = max(found.mean + (found.margin or 0) for found in (*profits.values(), bound) if found)
    best = max(found.mean for found in profits.values())
    width = min(22, max(8, 38 - max(map(len, profits))))
    for policy, profit in profits.items():
        table.add_row(
            literal(policy),
            f"{comparison.results[policy][0].alpha:g}",
            with_margin("profit", profit),
            bar(profit.mean, top, width, profit.margin or 0.0),
            with_margin("acceptance_ratio", comparison.interval(policy, "acceptance_ratio")),
            style="bold" if profit.mean == best and len(profits) > 1 else "",
        )
    if bound:
        reach = bar(bound.mean, top, width, bound.margin or 0.0)
        table.add_row("upper bound", "", with_margin("revenue", bound), reach, style="dim")
    return table


def _survival(comparison: Comparison) -> Table:
    metrics = (
        "revenue",
        "penalty",
        "restored_share",
        "availability",
        "backup_usage",
        "response_time",
    )
    short = {"availability": "Available", "backup_usage": "Backup"}
    table = new_table("Policy", *(f">{short.get(m, COLUMNS[m].label)}" for m in metrics))
    for policy in comparison.results:
        cells = [with_margin(m, comparison.interval(policy, m), margin=False) for m in metrics]
        table.add_row(literal(policy), *cells)
    return table


def _rejections(comparison: Comparison) -> Table:
    table = new_table("Policy", "Rejections by cause, of all requests")
    for policy, results in comparison.results.items():
        causes = sum((Counter(result.rejections) for result in results), Counter[str]())
        total = sum(result.requests for result in results)
        shares = [f"{cause} {100 * number / total:.1f} %" for cause, number in causes.most_common()]
        table.add_row(literal(policy), literal(", ".join(shares) or "none"))
    return table
