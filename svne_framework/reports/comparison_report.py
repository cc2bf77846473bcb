"""Lays out the report of `svne compare`."""

from collections import Counter

from rich.console import RenderableType
from rich.table import Table

from ..batch.comparison import Comparison
from ..batch.statistics import Interval, interval
from .numbers import COLUMNS, count, with_margin
from .run_report import set_aside_sentence
from .terminal import bar, heading, literal, new_table

SURVIVAL_METRICS = (
    "revenue",
    "penalty",
    "restored_share",
    "availability",
    "backup_usage",
    "response_time",
)
# With these labels, the table of those metrics fits 80 columns.
SHORT_LABELS = {"availability": "Available", "backup_usage": "Backup"}


def comparison_report(comparison: Comparison) -> list[RenderableType]:
    """Lay out the profits of a `comparison`, the cost of its failures, and its rejections."""
    first_result = next(iter(comparison.results.values()))[0]
    details = [count(first_result.requests, "request"), count(len(comparison.seeds), "seed")]
    bound = interval(comparison.revenue_bounds or ())

    parts: list[RenderableType] = [heading(comparison.workload, details)]
    parts.append(_profit_table(comparison, bound))
    if bound and bound.mean:
        parts.append(literal(_remark_on_bound(comparison, bound)))
    parts.append(_survival_table(comparison))
    if targets := _intervals_by_policy(comparison, "targets_met"):
        parts.append(_target_table(targets))
    parts += [literal(sentence) for sentence in _set_aside_sentences(comparison)]
    parts.append(_rejection_table(comparison))
    if len(comparison.seeds) > 1:
        legend = "Means over seeds; ± and ▒ are 95 % intervals. Response is measured CPU time."
        parts.append(literal(legend, "dim"))
    return parts


def _intervals_by_policy(comparison: Comparison, metric: str) -> dict[str, Interval]:
    intervals = {}
    for policy in comparison.results:
        if estimate := comparison.interval(policy, metric):
            intervals[policy] = estimate
    return intervals


def _remark_on_bound(comparison: Comparison, bound: Interval) -> str:
    revenues = _intervals_by_policy(comparison, "revenue")
    best_revenue, best_policy = max((revenue.mean, policy) for policy, revenue in revenues.items())
    return (
        "The bound is the revenue of a policy that knows the future and needs one hop a link. "
        f"{best_policy} reaches {100 * best_revenue / bound.mean:.0f} % of it."
    )


def _profit_table(comparison: Comparison, bound: Interval | None) -> Table:
    profits = _intervals_by_policy(comparison, "profit")
    best_profit = max(profit.mean for profit in profits.values())
    with_bars = list(profits.values())
    if bound:
        with_bars.append(bound)
    full_bar = max(estimate.mean + (estimate.margin or 0) for estimate in with_bars)
    # The bars take what the policies' names leave of the line.
    longest_name = max(len(policy) for policy in profits)
    bar_width = min(22, max(8, 38 - longest_name))

    table = new_table("Policy", ">α", ">Profit", "", ">Accepted")
    for policy, profit in profits.items():
        is_winner = profit.mean == best_profit and len(profits) > 1
        table.add_row(
            literal(policy),
            f"{comparison.results[policy][0].alpha:g}",
            with_margin("profit", profit),
            bar(profit.mean, full_bar, bar_width, profit.margin or 0.0),
            with_margin("acceptance_ratio", comparison.interval(policy, "acceptance_ratio")),
            style="bold" if is_winner else "",
        )
    if bound:
        bound_bar = bar(bound.mean, full_bar, bar_width, bound.margin or 0.0)
        table.add_row("upper bound", "", with_margin("revenue", bound), bound_bar, style="dim")
    return table


def _survival_table(comparison: Comparison) -> Table:
    labels = [SHORT_LABELS.get(metric, COLUMNS[metric].label) for metric in SURVIVAL_METRICS]
    table = new_table("Policy", *(f">{label}" for label in labels))
    for policy in comparison.results:
        means = [
            with_margin(metric, comparison.interval(policy, metric), margin=False)
            for metric in SURVIVAL_METRICS
        ]
        table.add_row(literal(policy), *means)
    return table


def _target_table(targets: dict[str, Interval]) -> Table:
    table = new_table("Policy", ">Accepted requests that met their availability target")
    for policy, share in targets.items():
        table.add_row(literal(policy), with_margin("targets_met", share))
    return table


def _set_aside_sentences(comparison: Comparison) -> list[str]:
    sentences = []
    for policy, results in comparison.results.items():
        if answers := sum(result.recoveries_set_aside for result in results):
            sentences.append(f"{policy}: {set_aside_sentence(answers)}")
    return sentences


def _rejection_table(comparison: Comparison) -> Table:
    table = new_table("Policy", "Rejections by cause, of all requests")
    for policy, results in comparison.results.items():
        causes: Counter[str] = Counter()
        for result in results:
            causes += Counter(result.rejections)
        total = sum(result.requests for result in results)
        shares = [f"{cause} {100 * number / total:.1f} %" for cause, number in causes.most_common()]
        table.add_row(literal(policy), literal(", ".join(shares) or "none"))
    return table
