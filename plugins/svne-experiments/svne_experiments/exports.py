"""A study as CSV, LaTeX and HTML. Users' text stays text in each."""

import base64
import html
from collections.abc import Iterable

from svne_framework.reports import COLUMNS, csv_text, printable, report_notes

from .latex_text import code_point, latex_text
from .study import Study, as_text, figure_of
from .study_tables import LEGEND, TextTable, failed_table, means_table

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
    """A row for each run. It has measured time only as a chosen metric, so that files compare."""
    metrics = [name for name in COLUMNS if name != "response_time" or name in study.metrics]
    columns = ["alpha"] * ("alpha" not in study.keys) + [*metrics, *COUNTS]
    rows: list[list[object]] = [["policy", "seed", *study.keys, *columns, "status", "error"]]
    for row in study.rows:
        if row.settings:
            figures = [figure_of(row.result, name) if row.result else None for name in columns]
            point = [v if type(v) in (int, float) else as_text(v) for v in row.point.values()]
            status = ["failed", row.error] if row.error else ["ok", ""]
            rows.append([row.policy, row.seed, *point, *figures, *status])
    return csv_text(rows)


def as_latex(study: Study) -> str:
    """One `tabular` with each metric's mean, in ASCII, which needs no package.

    What plain pdflatex cannot set is given as its code, and a comment and a note say so.
    """
    unset: set[str] = set()

    def line(cells: list[str]) -> str:
        texts, lacks = zip(*map(latex_text, cells), strict=True)
        unset.update(*lacks)
        return " & ".join(texts) + r" \\"

    tables = [means_table(study, metric) for metric in study.metrics]
    labels = tables[0].labels
    legend = f"Means over {len(study.seeds)} seeds, with 95 percent intervals."
    comments = [legend, *study.remarks()]
    lines = [rf"\begin{{tabular}}{{{'l' * labels}{'r' * len(tables)}}}", r"\hline"]
    lines += [line([*tables[0].headers[:labels], *(table.title for table in tables)]), r"\hline"]
    for groups in zip(*(table.groups for table in tables), strict=True):
        for rows in zip(*groups, strict=True):
            lines.append(line([*rows[0][:labels], *(row[labels + 1] for row in rows)]))
        lines.append(r"\hline")
    if unset:
        remark = (
            f"Characters that need a LaTeX package, given as codes like [{code_point(min(unset))}]"
            f" in the table: {len(unset)}."
        )
        comments.append(remark)
        report_notes([remark])
    return "\n".join([*(f"% {text}" for text in comments), *lines, r"\end{tabular}", ""])


def as_html(study: Study, pictures: Iterable[tuple[str, bytes]]) -> str:
    """One page that loads nothing else. `pictures` are captions with SVG."""
    images = [
        f'<img alt="{_text(caption)}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
        for caption, svg in pictures
    ]
    tables = [means_table(study, metric) for metric in study.metrics]
    tables += [failed_table(study)] * bool(study.failures())
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{_text(study.title)}</title><style>{STYLE}</style></head><body>",
            f"<h1>{_text(study.title)}</h1><p>{_text(LEGEND)}</p>",
            *(f'<p class="remark">{_text(remark)}</p>' for remark in study.remarks()),
            f'<h2>Figures</h2><div class="figures">{"".join(images)}</div>',
            *map(_html_table, [*tables, _settings_table(study)]),
            "</body></html>\n",
        ]
    )


def _text(text: str) -> str:
    return html.escape(printable(text))


def _html_table(table: TextTable) -> str:
    def row(cells: list[str], tag: str) -> str:
        kinds = [' class="number"' * (column >= table.labels) for column in range(len(cells))]
        texts = (f"<{tag}{k}>{_text(c)}</{tag}>" for k, c in zip(kinds, cells, strict=True))
        return f"<tr>{''.join(texts)}</tr>"

    body = "".join(
        f"<tbody>{''.join(row(cells, 'td') for cells in group)}</tbody>" for group in table.groups
    )
    head = f"<thead>{row(table.headers, 'th')}</thead>"
    return f'<h2>{_text(table.title)}</h2><div class="scroll"><table>{head}{body}</table></div>'


def _settings_table(study: Study) -> TextTable:
    """Every value that each setting and version takes in the stored runs."""
    groups: list[dict[str, dict[str, None]]] = [{}, {}, {}, {}]
    for row in study.rows:
        if settings := row.settings:
            run = {key: settings[key] for key in ("policy", "paths", "alpha", "seed")}
            run |= {"workload": study.document.get("workload")} | row.point
            scenario = {k: v for k, v in settings["scenario"].items() if k not in row.point}
            parts = run, scenario, settings["options"], settings["versions"] | (row.libraries or {})
            for group, part in zip(groups, parts, strict=True):
                for key, value in part.items():
                    if value not in (None, {}, []):
                        text = as_text(value)
                        group.setdefault(key, {})[text] = None
    rows = [[[key, ", ".join(values)] for key, values in group.items()] for group in groups]
    return TextTable("Settings and versions", ["Key", "Values"], 2, rows)
