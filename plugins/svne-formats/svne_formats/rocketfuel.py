"""Rocketfuel's maps: rows of `name name value`, one for each direction."""

import re

from svne_framework.readers import Dataset, Reader, Source, Topology

from .lines import Lines, first_rows


class Rocketfuel(Reader):
    """Rocketfuel's weights.intra and latencies.intra."""

    name = "rocketfuel"

    def recognises(self, source: Source) -> bool:
        rows = first_rows(source, 2)
        return bool(rows) and all(_is_link(row) for row in rows)

    def read(self, source: Source) -> Dataset:
        lines = Lines(source)
        topology = Topology(source.name, directed=True)
        # The two kinds of file differ in their names alone.
        has_delays = "latenc" in source.path.name.lower()
        row_count = 0
        seen: set[str] = set()
        while lines:
            start, end, word = lines.take("`name name value`", 3, 3)
            value = lines.number(word, "the value")
            row_count += 1
            for node in (start, end):
                if node not in seen:
                    seen.add(node)
                    topology.add_node(node, lines.place)
            if has_delays:
                topology.add_link(start, end, lines.place, delay=value)
            else:
                topology.add_link(start, end, lines.place, metric=value)
        if not has_delays:
            taken = "values taken as IGP metrics (only a `latencies` file gives delays)"
            source.notes.append(f"{taken}: {row_count:,}")
        return Dataset(topology)


def _is_link(row: list[str]) -> bool:
    if len(row) != 3:
        return False
    is_csv = row[0].endswith((",", ";"))
    return not is_csv and re.fullmatch(r"[\d.]+", row[2]) is not None
