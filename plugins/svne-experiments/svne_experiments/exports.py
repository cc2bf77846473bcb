"""Writes a study as CSV and HTML. Users' text stays text in each."""

import base64
import html
from collections.abc import Iterable
from typing import Any

from svne_framework.reports import COLUMNS, csv_text, printable

from .metrics import figure_of, figures_of
from .store import Row
from .study import Study, as_text
from .study_tables import LEGEND, TextTable, failed_table, means_table, settings_table

# The counts of a run that the CSV table gives after its metrics.
COUNTS = ("requests", "accepted", "failures", "hit_bandwidth")
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
.figures { display: flex; flex-wrap: wrap; gap: 1rem } img { max-width: 100% }
.scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .8rem; text-align: left; vertical-align: top }
tbody { border-top: 1px solid #bbb } .number { text-align: right; white-space: nowrap }
.remark { border-left: 4px solid #d55e00; padding-left: .6rem }
"""


def as_csv(study: Study) -> str:
    """Write a CSV table with a row for each stored run."""
    columns = _csv_result_columns(study)
    rows: list[list[object]] = [["policy", "seed", *study.keys, *columns, "status", "error"]]
    rows += [_csv_row(run, columns) for run in study.rows if run.settings]
    return csv_text(rows)


def _csv_result_columns(study: Study) -> list[str]:
    columns = [*COLUMNS, *COUNTS]
    if "alpha" not in study.keys:
        columns.insert(0, "alpha")
    if "response_time" not in study.metrics:
        # Measured time differs between sweeps, whose files would otherwise be equal.
        columns.remove("response_time")
    if study.total("with_target"):
        columns += ["with_target", "targets_met"]
    if study.total("recoveries_set_aside"):
        columns.append("recoveries_set_aside")
    columns += [metric for metric in study.metrics if metric not in ("seed", *study.keys)]
    return list(dict.fromkeys(columns))


def _csv_row(run: Row, columns: list[str]) -> list[object]:
    varied = [_number_or_text(value) for value in run.point.values()]
    figures: list[float | None] = [None] * len(columns)
    if run.result:
        of_run = figures_of(run.result)
        figures = [figure_of(of_run, name) for name in columns]
    status = "failed" if run.error else "ok"
    return [run.policy, run.seed, *varied, *figures, status, run.error or ""]


def _number_or_text(value: Any) -> object:
    return value if type(value) in (int, float) else as_text(value)


def as_html(study: Study, pictures: Iterable[tuple[str, bytes]]) -> str:
    """Write one HTML page that loads nothing else.

    Args:
        study: The results to show.
        pictures: Each figure's caption and SVG.

    Returns:
        The page, with the figures, the means, the failed runs and the settings.
    """
    title = _html_text(study.title)
    remarks = [f'<p class="remark">{_html_text(remark)}</p>' for remark in study.remarks()]
    images = "".join(_html_image(caption, svg) for caption, svg in pictures)
    tables = [means_table(study, metric) for metric in study.metrics]
    if study.failures():
        tables.append(failed_table(study))
    tables.append(settings_table(study))
    lines = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{STYLE}</style></head><body>",
        f"<h1>{title}</h1><p>{_html_text(LEGEND)}</p>",
        *remarks,
        f'<h2>Figures</h2><div class="figures">{images}</div>',
        *map(_html_table, tables),
        "</body></html>\n",
    ]
    return "\n".join(lines)


def _html_text(text: str) -> str:
    return html.escape(printable(text))


def _html_image(caption: str, svg: bytes) -> str:
    encoded = base64.b64encode(svg).decode()
    return f'<img alt="{_html_text(caption)}" src="data:image/svg+xml;base64,{encoded}">'


def _html_table(table: TextTable) -> str:
    content = f"<thead>{_html_row(table.headers, 'th', table.text_columns)}</thead>"
    for group in table.groups:
        rows = "".join(_html_row(cells, "td", table.text_columns) for cells in group)
        content += f"<tbody>{rows}</tbody>"
    return f'<h2>{_html_text(table.title)}</h2><div class="scroll"><table>{content}</table></div>'


def _html_row(cells: list[str], tag: str, text_columns: int) -> str:
    content = ""
    for column, cell in enumerate(cells):
        attribute = ' class="number"' if column >= text_columns else ""
        content += f"<{tag}{attribute}>{_html_text(cell)}</{tag}>"
    return f"<tr>{content}</tr>"
