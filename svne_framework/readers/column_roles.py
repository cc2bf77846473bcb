"""Decides which column of a table holds which quantity."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ..model.errors import InputError
from .amounts import header_unit, unit_of
from .columns import COLUMNS, has_ends, has_part
from .headers import Accepts, Chosen, Columns, choice_of, role_of
from .source import Source
from .spellings import DIMENSIONS, METRICS, SPELLINGS, plain_key, unit_role
from .status import is_usual_status

MEASURES = {
    **DIMENSIONS,
    "max_delay": "delay",
    "delay back": "delay",
    "length back": "length",
    "commit rate": "bandwidth",
    "port speed": "bandwidth",
    "port speed z": "bandwidth",
    "ram": "size",
    "storage": "size",
    "start": "time",
    "end": "time",
    "duration": "time",
}
"""The dimension of each quantity that may have a unit."""
# Of two columns that may hold one of these, the better spelling is taken.
RANKED = (
    *("name", "label", "circuit", "request", "group", "link", "cost", "length", "status"),
    *("max_delay", "node", "part", "domain", "route", *METRICS),
)
# A header that stands twice gives the two directions of a link.
WAY_BACK = {
    "bandwidth": "reverse",
    "delay": "delay back",
    "length": "length back",
    "metric": "reverse_metric",
}
# In these kinds of table, every column of groups counts.
WITH_MANY_GROUPS = ("links", "sites", "groups", "candidates")
# Where a column stands among those that may hold its quantity; the lowest is taken.
CHOSEN, CHOSEN_WITH_UNIT, USUAL, UNUSUAL, DOUBTFUL = range(5)


class ColumnRoles:
    """The quantity in each column of a table.

    Attributes:
        names: Each column's quantity, or an empty text if it is not used. Further columns of
            groups are `group 2` and so on; a column of units is, for one, `bandwidth unit`.
        headers: By quantity, its header, with the unit that the user stated for it.
        unclear_metric: Why it cannot be told which column holds the metric, if several may.
    """

    def __init__(
        self,
        source: Source,
        line: int,
        headers: list[str],
        columns: Columns,
        first_rows: list[list[str]],
        about: str,
    ) -> None:
        """Give the `headers` on a `line` their roles. The `first_rows` settle what they do not.

        Raises:
            InputError: If two columns mean the same, and neither is the better one.
        """
        self._source = source
        self._line = line
        self._written = headers
        self._columns = columns
        self._first_rows = first_rows
        self.unclear_metric: str | None = None
        self.names = [role_of(header, columns, source.columns.chosen) for header in headers]

        positions: dict[str, list[int]] = defaultdict(list)
        for at, name in enumerate(self.names):
            if name:
                positions[name].append(at)
        for name, rivals in positions.items():
            if name == "group" and about in WITH_MANY_GROUPS:
                for number, at in enumerate(rivals[1:], start=2):
                    self.names[at] = f"group {number}"
            else:
                self._keep_best(name, rivals)
        for at, header in enumerate(headers):
            if not self.names[at] and not source.columns.dismisses(header):
                self.names[at] = self._role_by_content(at)
        self.headers = {name: self._header(at) for at, name in enumerate(self.names) if name}

    def _header(self, at: int) -> str:
        header = self._written[at]
        choice = choice_of(header, self._columns, self._source.columns.chosen)
        if choice is None:
            return header
        self._source.columns.used.add((choice.role, choice.name))
        unit = choice.unit_for(header)
        if not unit:
            return header
        without_brackets = re.sub(r"\s*[(\[].*", "", header)
        return f"{without_brackets} [{unit}]"

    def _keep_best(self, name: str, rivals: list[int]) -> None:
        """Leave a quantity to the best of the columns that may hold it."""
        ranks = {at: self._rank(name, self._written[at]) for at in rivals}
        best, *others = sorted(rivals, key=ranks.__getitem__)
        way_back = WAY_BACK.get(name) if "reverse" in self._columns else None
        for at in others:
            self.names[at] = ""
            is_twin = self._written[at] == self._written[best]
            if is_twin and way_back and way_back not in self.names:
                self.names[at] = way_back
            elif ranks[at] == ranks[best]:
                both = f"the columns {self._written[best]!r} and {self._written[at]!r}"
                cause = f"{both} both mean {name}; rename one, or choose with --column"
                if name not in METRICS:
                    raise self._source.error(self._line, cause)
                self.unclear_metric = f"line {self._line}: {cause}"

    def _rank(self, name: str, header: str) -> tuple[int, int]:
        if choice := choice_of(header, self._columns, self._source.columns.chosen):
            return CHOSEN_WITH_UNIT if choice.unit_for(header) else CHOSEN, 0
        if name in MEASURES:
            try:
                header_unit(header, MEASURES[name])
            except InputError:
                return DOUBTFUL, 0  # as `bandwidth (used)` beside `bandwidth`
        key = plain_key(header)
        if name == "bandwidth" and key not in SPELLINGS[name] and key != "demand":
            return UNUSUAL, 0
        spellings = list(self._columns[name])
        if name not in RANKED:
            return USUAL, 0
        return USUAL, spellings.index(key) if key in spellings else len(spellings)

    def _role_by_content(self, at: int) -> str:
        """Return the role of a column whose header leaves it open, as `unit` and `state` do."""
        key = plain_key(self._written[at])
        cells = [row[at] for row in self._first_rows if at < len(row)]
        if key == "state" and "status" in self._columns and "status" not in self.names:
            return "status" if any(map(is_usual_status, cells)) else ""
        unit = re.fullmatch("(.*?)units?", key)
        if unit is None:
            return ""
        if unit[1]:
            quantity = role_of(unit[1], self._columns, {})
            return unit_role(quantity) if quantity in MEASURES else ""
        # A lone `unit` may as well be a business unit.
        for quantity in reversed(self.names[:at]):
            if any(is_unit(cell, quantity) for cell in cells):
                return unit_role(quantity)
        return ""


def is_unit(text: str, quantity: str) -> bool:
    """Tell whether a text is a unit in which this quantity can be given."""
    if quantity not in MEASURES:
        return False
    try:
        unit_of(text, MEASURES[quantity])
    except InputError:
        return False
    return True


def kind_of_table(headers: Sequence[str]) -> str | None:
    """Return the kind of table that a row of cells would be the header of, if any."""
    cells = [header for header in headers if len(header) > 1]

    def named(kind: str) -> set[str]:
        return {role_of(cell, COLUMNS[kind], {}) for cell in cells} - {""}

    if has_ends(named("links")):
        return "links"
    if has_part(named("groups")) and "group" in named("groups"):
        return "groups"
    if has_part(named("log")) and len(named("log") | named("rates")) > 1:
        return "failures"
    of_sites = named("sites") - {"group", "status", "domain"}
    if of_sites & {"id", "name"} and len(of_sites) > 1:
        return "sites"
    return None


def columns_beside(
    headers: list[str], columns: Columns, accepts: Accepts, chosen: Chosen
) -> list[range]:
    """Return the positions of each other table that stands beside the wanted one.

    Tables are parted by a column without a header. But such a column may also be a mere spacer,
    so a table must have the header of some kind of table by itself.

    Args:
        headers: The cells of the header row.
        columns: The spellings of the wanted table's quantities.
        accepts: Tells whether a header that names these quantities is the wanted table's.
        chosen: The headers that the user named.
    """
    marks = "".join("x" if header else " " for header in headers)
    blocks = [range(*run.span()) for run in re.finditer("x+", marks)]
    wanted = [
        block
        for block in blocks
        if accepts({role_of(headers[at], columns, chosen) for at in block} - {""})
    ]
    if len(wanted) != 1:
        return []
    return [
        block
        for block in blocks
        if block != wanted[0]
        and kind_of_table([headers[at] for at in block])
        and not any(choice_of(headers[at], columns, chosen) for at in block)
    ]
