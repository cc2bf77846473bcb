"""ViNE-Yard's and Yu's folders: `sub.txt`, and `req0.txt`, `req1.txt`, … in numeric order."""

import re
from pathlib import Path
from typing import ClassVar

from svne_framework import Request, VirtualLink, VirtualNode
from svne_framework.readers import Dataset, Reader, Source, Topology, within_limit

from .lines import Lines, first_rows


class VineYard(Reader):
    """A ViNE-Yard folder of requests, or its substrate file alone."""

    name = "vineyard"
    located: ClassVar[bool] = True
    """Whether nodes have coordinates, links a delay, and headers a distance bound."""
    splittable: ClassVar[int] = 1

    def recognises(self, source: Source) -> bool:
        if source.path.is_dir():
            files = _request_files(source)
            rows = first_rows(Source(files[min(files)]), 1) if files else []
            # A damaged first header is reported as ViNE-Yard's, not as an unknown format.
            return bool(files) and (bool(rows) and len(rows[0]) == 6) != self.located
        rows = first_rows(source, 2)
        shape = [len(row) for row in rows] == [2, 3 if self.located else 1]
        return shape and all(word.isdigit() for word in rows[0])

    def read(self, source: Source) -> Dataset:
        if not source.path.is_dir():
            return Dataset(self._substrate(source))
        files, substrate = _request_files(source), source.companion
        if not files:
            raise source.error(None, "found no req0.txt, req1.txt, … in it")
        within_limit(len(files), "requests", source.name)
        if substrate is None:
            substrate = source.part(source.path / "sub.txt")
            if not substrate.path.exists():
                raise source.error(None, "it has no sub.txt; name the substrate with --substrate")
        topology = self._substrate(substrate)
        known = {path.name for path in (*files.values(), substrate.path)}
        if strays := sorted(p.name for p in source.path.iterdir() if p.name not in known):
            examples = ", ".join(strays[:3]) + ", …" * (len(strays) > 3)
            source.notes.append(f"other files ignored ({examples}): {len(strays):,}")
        if gaps := max(files) - min(files) + 1 - len(files):
            source.notes.append(f"request numbers without a file: {gaps:,}")
        requests = [self._request(number, source.part(files[number])) for number in sorted(files)]
        return Dataset(topology, tuple(requests))

    def _substrate(self, source: Source) -> Topology:
        lines, topology = Lines(source), Topology(source.name)
        header = lines.take("the header `nodes links`", 2, 2)
        size = lines.count(header[0], "the node count", "substrate nodes")
        links = lines.count(header[1], "the link count", "substrate links")
        for node in range(size):
            cpu, location = self._node(lines, node, size)
            topology.add_node(str(node), lines.place, cpu=cpu, location=location)
        for link in range(links):
            u, v, bandwidth, delay = self._link(lines, link, links, size)
            topology.add_link(u, v, lines.place, bandwidth=bandwidth, delay=delay)
        lines.finish(f"{size} nodes and {links} links")
        return topology

    def _request(self, number: int, source: Source) -> Request:
        lines, columns = Lines(source), 7 if self.located else 6
        header = lines.take("the header", columns, columns)
        size = lines.count(header[0], "the node count", "nodes in a request")
        count, split = lines.count(header[1], "the link count"), lines.count(header[2], "split")
        if split > 1 or not size:
            raise lines.error(f"split must be 0 or 1, got {split}" if size else "it has no nodes")
        arrival, lifetime = lines.number(header[3], "time"), lines.number(header[4], "duration")
        reach = lines.number(header[6], "maxD") if self.located else None
        nodes = [
            VirtualNode(str(node), *self._node(lines, node, size), reach) for node in range(size)
        ]
        links = []
        for link in range(count):
            u, v, bandwidth, _ = self._link(lines, link, count, size)  # its delay is no bound
            if u == v:
                source.notes.append(f"self-loop dropped from {source.path.name}, {lines.place}: 1")
            else:
                links.append(VirtualLink(u, v, bandwidth))
        lines.finish(f"{size} nodes and {count} links")
        return Request(
            f"r{number}", arrival, lifetime, tuple(nodes), tuple(links), split == self.splittable
        )

    def _node(self, lines: Lines, node: int, size: int) -> tuple[float, tuple[float, float] | None]:
        columns = 3 if self.located else 1
        row = lines.take(f"node {node + 1} of {size}", columns, columns)
        return lines.number(row[-1], "cpu"), lines.location(
            row[0], row[1]
        ) if self.located else None

    def _link(
        self, lines: Lines, link: int, count: int, size: int
    ) -> tuple[str, str, float, float | None]:
        columns = 4 if self.located else 3
        row = lines.take(f"link {link + 1} of {count}", columns, columns)
        u, v = lines.count(row[0], "from"), lines.count(row[1], "to")
        if max(u, v) >= size:
            raise lines.error(f"a link to no node: {max(u, v)}, of nodes 0 to {size - 1}")
        delay = lines.number(row[3], "delay") if self.located else None
        return str(u), str(v), lines.number(row[2], "bandwidth"), delay


class YuEmbed(VineYard):
    """A folder of requests of Yu's `embed` simulator, or its substrate file alone."""

    name = "yu"
    located = False
    splittable = 0


def _request_files(source: Source) -> dict[int, Path]:
    files: dict[int, Path] = {}
    for path in sorted(source.path.iterdir()):
        named = re.fullmatch(r"req(\d+)\.txt", path.name, re.I)
        if named and (twin := files.setdefault(int(named[1]), path)) != path:
            raise source.error(None, f"{twin.name} and {path.name} have the same number")
    return files
