"""A traffic matrix as it was read: demands with directions, between sites that go by name."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ..model import Demand, Workload
from ..model.errors import InputError
from ..model.workload import TrafficDirections, lists_both_directions
from ..readers import Dataset, parse_unit
from ..readers.amounts import Stated
from .folding import fold, folded_ids
from .reconcile import Taken
from .sites import Sites

__all__ = ["Traffic", "fold", "folded_ids", "total_traffic"]


class Traffic(NamedTuple):
    """A matrix's demands as they were read. Their sites are looked up once the network is known.

    Attributes:
        file: The file or sheet, as errors name it.
        written: The demands, with the sites as the file names them.
        stated: By dimension, the units that the file used.
        lines: The line of each demand, if the file is a table.
        by_position: Whether the sites go by their position in the network's file.
        directions: How the rows are taken, where they do not show that themselves.
        name: What tells it from the other matrices of a series.
        left_out: The names of a square table's rows and columns that were taken for no sites.
    """

    file: str
    written: Sequence[Demand]
    stated: Stated
    lines: Sequence[int] = ()
    by_position: bool = False
    directions: TrafficDirections | None = None
    name: str = ""
    left_out: tuple[str, ...] = ()

    @classmethod
    def of(cls, found: Workload | Dataset, file: str) -> "Traffic | None":
        """Return the demands that a network file or a workload has, if any."""
        if not found.traffic:
            return None
        directions: TrafficDirections | None
        stated: Stated = {}
        if isinstance(found, Workload):
            name = found.substrate.units.bandwidth
            unit = parse_unit(name, "bandwidth") if name else None
            if found.substrate.units.delay and _has_bounds(found.traffic):
                stated["delay"] = {parse_unit(found.substrate.units.delay, "delay")}
            by_position = False
            directions = found.traffic_directions
        else:
            unit = found.traffic_unit
            by_position = found.traffic_by_position
            needs_saying = found.traffic_is_directed and not lists_both_directions(found.traffic)
            directions = "one-way" if needs_saying else None
        if unit:
            stated["bandwidth"] = {unit}
        return cls(file, found.traffic, stated, (), by_position, directions)

    @property
    def dimensions(self) -> set[str]:
        """The dimensions that it has amounts of."""
        return {"bandwidth", "delay"} if _has_bounds(self.written) else {"bandwidth"}

    def in_units(self, taken: Taken) -> "Traffic":
        """Return the matrix with the amounts that name no unit converted from the units `taken`."""
        written = self.written
        if "bandwidth" in taken and "bandwidth" not in self.stated:
            convert = taken["bandwidth"].convert
            written = [replace(demand, bandwidth=convert(demand.bandwidth)) for demand in written]
        if "delay" in taken and "delay" not in self.stated:
            convert = taken["delay"].convert
            written = [
                replace(demand, max_delay=convert(demand.max_delay)) if demand.max_delay else demand
                for demand in written
            ]
        return self._replace(written=written)

    def demands(self, sites: Sites) -> tuple[Demand, ...]:
        """Return the demands between the ids of the network's sites.

        Raises:
            InputError: If a name is no site, or a site's row or column was left out.
        """
        for name in self.left_out:
            if name and sites.matches(name):
                raise InputError(
                    f"{self.file}: {name!r} is a site of the network, but its row or column looks "
                    "like totals or remarks; give it amounts, or list the traffic as rows of "
                    "source, target and demand"
                )
        ids: dict[str, str] = {}
        for row, demand in enumerate(self.written):
            for name in (demand.source, demand.target):
                if name not in ids:
                    ids[name] = self._site_id(name, row, sites)
        return tuple(
            Demand(ids[demand.source], ids[demand.target], demand.bandwidth, demand.max_delay)
            for demand in self.written
        )

    def _site_id(self, name: str, row: int, sites: Sites) -> str:
        place = f"{self.file}, line {self.lines[row]}" if self.lines else self.file
        if not self.by_position:
            return sites.node(name, place)
        if not name.isdecimal() or int(name) >= len(sites.ids):
            cause = f"a demand names site number {name}, but the network has {len(sites.ids):,}"
            raise InputError(f"{place}: {cause}, counted from 0")
        return sites.ids[int(name)]


def _has_bounds(demands: Sequence[Demand]) -> bool:
    return any(demand.max_delay is not None for demand in demands)


def total_traffic(demands: Sequence[Demand]) -> float:
    """Return the sum of the demands before folding, without a site's demand to itself."""
    return sum(demand.bandwidth for demand in demands if demand.source != demand.target)
