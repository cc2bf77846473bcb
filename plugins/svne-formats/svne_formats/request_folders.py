"""Folders in ViNE-Yard's manner: `sub.txt`, and `req0.txt`, `req1.txt`, … in numeric order."""

import re
from pathlib import Path
from typing import ClassVar, NamedTuple

from svne_framework import Request, VirtualLink, VirtualNode
from svne_framework.readers import Dataset, Reader, Source, Topology, within_limit

from .fields import Point
from .lines import Lines, first_rows


class NodeRow(NamedTuple):
    """A node of the substrate or of a request."""

    cpu: float
    location: Point | None
    resources: dict[str, float]


class LinkRow(NamedTuple):
    """A link of the substrate or of a request."""

    source: str
    target: str
    bandwidth: float
    delay: float | None


class VineYard(Reader):
    """A ViNE-Yard folder of requests, or its substrate file alone."""

    name = "vineyard"
    located: ClassVar[bool] = True
    """Whether nodes have coordinates, links a delay, and headers a distance bound."""
    resources: ClassVar[tuple[str, ...]] = ()
    """The columns of a node after its CPU."""
    header: ClassVar[tuple[str, ...]] = ("n", "m", "split", "time", "duration", "topo", "maxD")
    """The columns of a request's first row."""
    splittable: ClassVar[int] = 1
    """The value of `split` that lets a request's links take several paths."""

    def recognises(self, source: Source) -> bool:
        if source.path.is_dir():
            return self._recognises_folder(source)
        rows = first_rows(source, 2)
        if [len(row) for row in rows] != [2, self._node_columns]:
            return False
        return all(word.isdigit() for word in rows[0])

    def _recognises_folder(self, folder: Source) -> bool:
        files = _request_files(folder)
        if not files:
            return False
        rows = first_rows(Source(files[min(files)]), 1)
        if rows and len(rows[0]) in (len(YuEmbed.header), len(ThreeResources.header)):
            return len(rows[0]) == len(self.header)
        # A damaged first header is reported as ViNE-Yard's, not as an unknown format.
        return self.header == VineYard.header

    @property
    def _node_columns(self) -> int:
        return (3 if self.located else 1) + len(self.resources)

    def read(self, source: Source) -> Dataset:
        if not source.path.is_dir():
            return Dataset(self._substrate(source))
        files = _request_files(source)
        if not files:
            raise source.error(None, "found no req0.txt, req1.txt, … in it")
        within_limit(len(files), "requests", source.name)
        substrate = source.companion or _substrate_in(source)
        topology = self._substrate(substrate)
        _note_other_files(source, [*files.values(), substrate.path])
        missing = max(files) - min(files) + 1 - len(files)
        if missing:
            source.notes.append(f"request numbers without a file: {missing:,}")
        requests = [self._request(number, source.part(files[number])) for number in sorted(files)]
        return Dataset(topology, tuple(requests))

    def _substrate(self, source: Source) -> Topology:
        lines = Lines(source)
        topology = Topology(source.name)
        header = lines.take("the header `nodes links`", 2, 2)
        node_count = lines.count(header[0], "the node count", "substrate nodes")
        link_count = lines.count(header[1], "the link count", "substrate links")
        for position in range(node_count):
            cpu, location, resources = self._node(lines, position, node_count)
            topology.add_node(
                str(position), lines.place, cpu=cpu, location=location, resources=resources
            )
        for position in range(link_count):
            start, end, bandwidth, delay = self._link(lines, position, link_count, node_count)
            topology.add_link(start, end, lines.place, bandwidth=bandwidth, delay=delay)
        lines.finish(f"{node_count} nodes and {link_count} links")
        return topology

    def _request(self, number: int, source: Source) -> Request:
        lines = Lines(source)
        first_row = lines.take("the header", len(self.header), len(self.header))
        header = dict(zip(self.header, first_row, strict=True))
        node_count = lines.count(header["n"], "the node count", "nodes in a request")
        link_count = lines.count(header["m"], "the link count")
        split = lines.count(header["split"], "split") if "split" in header else self.splittable
        if not node_count:
            raise lines.error("it has no nodes")
        if split > 1:
            raise lines.error(f"split must be 0 or 1, got {split}")
        arrival = lines.number(header["time"], "time")
        lifetime = lines.number(header["duration"], "duration")
        max_distance = lines.number(header["maxD"], "maxD") if self.located else None
        nodes = []
        for position in range(node_count):
            cpu, location, resources = self._node(lines, position, node_count)
            node = VirtualNode(str(position), cpu, location, max_distance, resources=resources)
            nodes.append(node)
        links = []
        for position in range(link_count):
            link = self._link(lines, position, link_count, node_count)
            if link.source == link.target:
                source.notes.append(f"self-loop dropped from {source.path.name}, {lines.place}: 1")
            else:
                # Its delay is the generator's distance between the two nodes, and no bound.
                links.append(VirtualLink(link.source, link.target, link.bandwidth))
        lines.finish(f"{node_count} nodes and {link_count} links")
        is_splittable = split == self.splittable
        return Request(f"r{number}", arrival, lifetime, tuple(nodes), tuple(links), is_splittable)

    def _node(self, lines: Lines, position: int, node_count: int) -> NodeRow:
        columns = self._node_columns
        row = lines.take(f"node {position + 1} of {node_count}", columns, columns)
        cpu, *others = row[2:] if self.located else row
        amounts = zip(self.resources, others, strict=True)
        return NodeRow(
            lines.number(cpu, "cpu"),
            lines.location(row[0], row[1]) if self.located else None,
            {resource: lines.number(word, resource) for resource, word in amounts},
        )

    def _link(self, lines: Lines, position: int, link_count: int, node_count: int) -> LinkRow:
        columns = 4 if self.located else 3
        row = lines.take(f"link {position + 1} of {link_count}", columns, columns)
        start = lines.count(row[0], "from")
        end = lines.count(row[1], "to")
        highest = max(start, end)
        if highest >= node_count:
            raise lines.error(f"a link to no node: {highest}, of nodes 0 to {node_count - 1}")
        delay = lines.number(row[3], "delay") if self.located else None
        return LinkRow(str(start), str(end), lines.number(row[2], "bandwidth"), delay)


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


def _note_other_files(folder: Source, read: list[Path]) -> None:
    known = {path.name for path in read}
    others = sorted(path.name for path in folder.path.iterdir() if path.name not in known)
    if not others:
        return
    examples = ", ".join(others[:3])
    if len(others) > 3:
        examples += ", …"
    folder.notes.append(f"other files ignored ({examples}): {len(others):,}")


def _substrate_in(folder: Source) -> Source:
    if (folder.path / "sub.txt").exists():
        return folder.part(folder.path / "sub.txt")
    paths = list(folder.path.glob("sub*.txt"))
    if len(paths) != 1:
        raise folder.error(None, "it has no sub.txt; name the substrate with --substrate")
    folder.notes.append(f"substrate read from {paths[0].name}")
    return folder.part(paths[0])


def _request_files(source: Source) -> dict[int, Path]:
    """Return the files of a folder's requests by their numbers."""
    files: dict[int, Path] = {}
    for path in sorted(source.path.iterdir()):
        named = re.fullmatch(r"req(\d+)\.txt", path.name, re.I)
        if not named:
            continue
        first = files.setdefault(int(named[1]), path)
        if first != path:
            raise source.error(None, f"{first.name} and {path.name} have the same number")
    return files
