"""Folders in ViNE-Yard's manner: `sub.txt`, and `req0.txt`, `req1.txt`, … in numeric order."""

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
    resources: ClassVar[tuple[str, ...]] = ()
    """The columns of a node after its CPU."""
    header: ClassVar[tuple[str, ...]] = ("n", "m", "split", "time", "duration", "topo", "maxD")
    splittable: ClassVar[int] = 1

    def recognises(self, source: Source) -> bool:
        if source.path.is_dir():
            files = _request_files(source)
            rows = first_rows(Source(files[min(files)]), 1) if files else []
            # A damaged first header is reported as ViNE-Yard's, not as an unknown format.
            columns = len(rows[0]) if rows and len(rows[0]) in (5, 6) else 7
            return bool(files) and columns == len(self.header)
        rows = first_rows(source, 2)
        shape = [len(row) for row in rows] == [2, self._node_columns]
        return shape and all(word.isdigit() for word in rows[0])

    @property
    def _node_columns(self) -> int:
        return (3 if self.located else 1) + len(self.resources)

    def read(self, source: Source) -> Dataset:
        if not source.path.is_dir():
            return Dataset(self._substrate(source))
        files, substrate = _request_files(source), source.companion
        if not files:
            raise source.error(None, "found no req0.txt, req1.txt, … in it")
        within_limit(len(files), "requests", source.name)
        substrate = substrate or _substrate_in(source)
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
            cpu, location, more = self._node(lines, node, size)
            topology.add_node(str(node), lines.place, cpu=cpu, location=location, resources=more)
        for link in range(links):
            u, v, bandwidth, delay = self._link(lines, link, links, size)
            topology.add_link(u, v, lines.place, bandwidth=bandwidth, delay=delay)
        lines.finish(f"{size} nodes and {links} links")
        return topology

    def _request(self, number: int, source: Source) -> Request:
        lines, columns = Lines(source), len(self.header)
        header = dict(zip(self.header, lines.take("the header", columns, columns), strict=True))
        size = lines.count(header["n"], "the node count", "nodes in a request")
        count = lines.count(header["m"], "the link count")
        split = lines.count(header["split"], "split") if "split" in header else self.splittable
        if split > 1 or not size:
            raise lines.error(f"split must be 0 or 1, got {split}" if size else "it has no nodes")
        arrival, lifetime = (lines.number(header[key], key) for key in ("time", "duration"))
        reach = lines.number(header["maxD"], "maxD") if self.located else None
        nodes = []
        for node in range(size):
            cpu, location, more = self._node(lines, node, size)
            nodes.append(VirtualNode(str(node), cpu, location, reach, resources=more))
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

    def _node(
        self, lines: Lines, node: int, size: int
    ) -> tuple[float, tuple[float, float] | None, dict[str, float]]:
        row = lines.take(f"node {node + 1} of {size}", self._node_columns, self._node_columns)
        cpu, *others = row[2:] if self.located else row
        return (
            lines.number(cpu, "cpu"),
            lines.location(row[0], row[1]) if self.located else None,
            {kind: lines.number(w, kind) for kind, w in zip(self.resources, others, strict=True)},
        )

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
    header = VineYard.header[:-1]
    splittable = 0


class ThreeResources(VineYard):
    """A folder of requests whose nodes have CPU, flow and queue, or its substrate file alone."""

    name = "three-resources"
    resources = ("flow", "queue")
    header = ("n", "m", "time", "duration", "maxD")


def _substrate_in(folder: Source) -> Source:
    if (folder.path / "sub.txt").exists():
        return folder.part(folder.path / "sub.txt")
    if len(paths := list(folder.path.glob("sub*.txt"))) != 1:
        raise folder.error(None, "it has no sub.txt; name the substrate with --substrate")
    folder.notes.append(f"substrate read from {paths[0].name}")
    return folder.part(paths[0])


def _request_files(source: Source) -> dict[int, Path]:
    files: dict[int, Path] = {}
    for path in sorted(source.path.iterdir()):
        named = re.fullmatch(r"req(\d+)\.txt", path.name, re.I)
        if named and (twin := files.setdefault(int(named[1]), path)) != path:
            raise source.error(None, f"{twin.name} and {path.name} have the same number")
    return files
