"""Rocketfuel's maps: rows of `name name value`, one for each direction."""

import re

from svne_framework.readers import Dataset, Reader, Source, Topology

from .lines import Lines, first_rows


class Rocketfuel(Reader):
    """Rocketfuel's weights.intra and latencies.intra."""

    name = "rocketfuel"

    def recognises(self, source: Source) -> bool:
        rows = first_rows(source, 2)
        return bool(rows) and all(
            len(row) == 3 and row[0][-1] not in ",;" and re.fullmatch(r"[\d.]+", row[2])
            for row in rows
        )

    def read(self, source: Source) -> Dataset:
        lines, topology = Lines(source), Topology(source.name, directed=True)
        # The two kinds of file differ in their names alone.
        is_delay, rows = "latenc" in source.path.name.lower(), 0
        seen: set[str] = set()
        while lines:
            u, v, word = lines.take("`name name value`", 3, 3)
            value, rows = lines.number(word, "the value"), rows + 1
            for node in (u, v):
                if node not in seen:
                    seen.add(node)
                    topology.add_node(node, lines.place)
            if is_delay:
                topology.add_link(u, v, lines.place, delay=value)
            else:
                topology.add_link(u, v, lines.place, metric=value)
        if not is_delay:
            source.notes.append(
                f"values taken as IGP metrics (only a `latencies` file gives delays): {rows:,}"
            )
        return Dataset(topology)
