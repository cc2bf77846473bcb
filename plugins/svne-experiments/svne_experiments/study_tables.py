"""The tables of a study as plain text, which each output then escapes in its own way."""

from typing import Any, NamedTuple

from svne_framework.reports import column_of, with_margin

from .study import Point, Study, as_text

LEGEND = "± is the 95 % interval over n seeds; differences are paired by seed."


class TextTable(NamedTuple):
    """A table whose cells are plain text.

    Attributes:
        title: What the table shows.
        headers: The name of each column.
        text_columns: How many columns at the left hold words. The others hold numbers.
        groups: The rows, in groups that a rule divides, such as one for each point of the grid.
    """

    title: str
    headers: list[str]
    text_columns: int
    groups: list[list[list[str]]]


def means_table(study: Study, metric: str) -> TextTable:
    """Tabulate each policy's mean at each point, and its paired difference from the baseline."""
    has_differences = len(study.policies) > 1
    headers = [*study.keys, "Policy", "n", "Mean"]
    if has_differences:
        headers.append(f"vs {study.baseline}")

    groups = []
    for point in study.points:
        rows: list[list[str]] = []
        for policy in study.policies:
            # Only the first row of a point names it.
            point_cells = [""] * len(point) if rows else list(point)
            mean = study.mean(point, policy, metric)
            seed_count = mean.n if mean else 0
            row = [*point_cells, policy, str(seed_count), with_margin(metric, mean)]
            if has_differences:
                row.append(_difference_cell(study, point, policy, metric))
            rows.append(row)
        groups.append(rows)
    return TextTable(column_of(metric).label, headers, len(study.keys) + 1, groups)


def _difference_cell(study: Study, point: Point, policy: str, metric: str) -> str:
    if policy == study.baseline:
        return ""
    difference = study.difference(point, policy, metric)
    sign = "+" if difference and difference.mean > 0 else ""
    return sign + with_margin(metric, difference)


def failed_table(study: Study) -> TextTable:
    """Tabulate each failed run with its error."""
    headers = [*study.keys, "Policy", "Seed", "Error"]
    rows = [
        [*study.point_of(run), run.policy, str(run.seed), run.error or ""]
        for run in study.failures()
    ]
    return TextTable("Failed runs", headers, len(headers), [rows])


def settings_table(study: Study) -> TextTable:
    """Tabulate every value that each setting and version takes in the stored runs."""
    arguments = []
    scenarios = []
    options = []
    versions = []
    for run in study.rows:
        if not run.settings:
            continue
        given = {key: run.settings[key] for key in ("policy", "paths", "alpha", "seed")}
        given["workload"] = study.document.get("workload")
        arguments.append(given | run.point)
        scenario = run.settings["scenario"]
        scenarios.append({key: scenario[key] for key in scenario if key not in run.point})
        options.append(run.settings["options"])
        versions.append(run.settings["versions"] | (run.libraries or {}))
    groups = [_distinct_values(group) for group in (arguments, scenarios, options, versions)]
    return TextTable("Settings and versions", ["Key", "Values"], 2, groups)


def _distinct_values(settings_by_run: list[dict[str, Any]]) -> list[list[str]]:
    """Make a row for each key that is set, with its values in the order that they first occur."""
    texts_by_key: dict[str, list[str]] = {}
    for settings in settings_by_run:
        for key, value in settings.items():
            if value not in (None, {}, []):
                texts_by_key.setdefault(key, []).append(as_text(value))
    return [[key, ", ".join(dict.fromkeys(texts))] for key, texts in texts_by_key.items()]
