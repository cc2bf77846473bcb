"""The tables of a study as plain text, which each output then escapes in its own way."""

from typing import NamedTuple

from svne_framework.reports import COLUMNS, with_margin

from .study import Study


class TextTable(NamedTuple):
    """`groups` are each point's rows. The first `labels` columns are text, the rest numbers."""

    title: str
    headers: list[str]
    labels: int
    groups: list[list[list[str]]]


def means_table(study: Study, metric: str) -> TextTable:
    """Each policy's mean at each point, and its paired difference from the baseline."""
    paired = len(study.policies) > 1
    groups = []
    for point in study.points:
        rows: list[list[str]] = []
        for policy in study.policies:
            mean, difference = (
                study.mean(point, policy, metric),
                study.difference(point, policy, metric),
            )
            sign = "+" if difference and difference.mean > 0 else ""
            change = "" if policy == study.baseline else sign + with_margin(metric, difference)
            where = [""] * len(point) if rows else point
            rows.append(
                [
                    *where,
                    policy,
                    str(mean.n if mean else 0),
                    with_margin(metric, mean),
                    *[change] * paired,
                ]
            )
        groups.append(rows)
    headers = [*study.keys, "Policy", "n", "Mean", *[f"vs {study.baseline}"] * paired]
    return TextTable(COLUMNS[metric].label, headers, len(study.keys) + 1, groups)


def failed_table(study: Study) -> TextTable:
    """Each failed run and its error."""
    rows = [
        [*study.point_of(row), row.policy, str(row.seed), row.error or ""]
        for row in study.failures()
    ]
    return TextTable(
        "Failed runs", [*study.keys, "Policy", "Seed", "Error"], len(study.keys) + 3, [rows]
    )


LEGEND = "± is the 95 % interval over n seeds; differences are paired by seed."
