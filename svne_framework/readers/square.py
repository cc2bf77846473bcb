"""A square table of traffic: a row for each source, and a column for each target."""

from contextlib import suppress

from ..model.errors import InputError
from ..model.limits import within_limit
from .headers import TITLE_ROWS, is_sum, top_rows
from .names import loose
from .source import Source
from .table import Table, left_out_notes
from .units import unit_in_header


class SquareTable(Table):
    """Each cell as a row of `source`, `target` and `bandwidth`."""

    def __init__(self, source: Source, header: tuple[str, int, list[str], int]) -> None:
        """`header` is what `square_header` found."""
        self._begin(source, "rows")
        self._separator, self._line, headers, left = header
        self.headers = {"bandwidth": self._caption(headers[left])}
        targets = [(at, name) for at, name in enumerate(headers) if at > left and not is_sum(name)]
        totals = len(headers) - left - 1 - len(targets)
        source.notes += left_out_notes(totals, "total column", source)
        origins: list[str] = []
        for line, cells in self._body(headers, []):
            origins.append(origin := "".join(cells[left : left + 1]))
            for at, target in targets:
                cell = "".join(cells[at : at + 1])
                if cell and not (loose(origin) == loose(target) and not cell[0].isdigit()):
                    self.rows.append(
                        (line, {"source": origin, "target": target, "bandwidth": cell})
                    )
            within_limit(len(self.rows), "rows", source.name)
        for names in (origins, [name for _, name in targets if name]):
            if len(set(map(loose, names))) < len(names):
                raise source.error(self._line, "a site has two rows or two columns")

    def _caption(self, corner: str) -> str:
        """The text that may name the unit: the corner, or else a title above."""
        above = top_rows(self.source.text, self._separator, TITLE_ROWS)
        titles = [cell for line, row in above if line < self._line for cell in row]
        for text in (corner, *titles, self.source.sheet or ""):
            with suppress(InputError):
                if len(text) > 2 and unit_in_header(text, "bandwidth"):
                    return text
        return corner if len(corner) > 2 else ""
