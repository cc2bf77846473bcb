"""Brings files with and without units to one scale: Mbit/s, ms and hours."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from msgspec.structs import replace

from ..contract.network import distances
from ..model import Demand, Request, Substrate, Workload
from ..model.notes import Note
from ..model.substrate import Units
from ..readers import Dataset, Unit, parse_unit
from ..readers.amounts import Stated, only_unit
from ..readers.circuits import Link

FIBRE_KM_PER_MS = 200.0
Taken = Mapping[str, Unit]
"""By dimension, the unit that a file without one takes from another."""
T = TypeVar("T")


class Amounts(NamedTuple):
    """Which dimensions a file has amounts of, and in which units if it says."""

    file: str
    has: set[str]
    stated: Stated


def amounts_of_network(base: Workload | Dataset | None, file: str) -> Amounts:
    """A delay that comes from a length or from places on earth is in ms."""
    if base is None:
        return Amounts(file, set(), {})
    links: Sequence[Any]
    if isinstance(base, Dataset):
        topology = base.topology
        links = [row.link for rows in topology.listings.values() for row in rows]
        stated, from_places = dict(topology.stated), topology.geographic
    else:
        links, units = base.substrate.links, base.substrate.units
        names = {"bandwidth": units.bandwidth, "delay": units.delay, "time": units.time}
        stated = {key: {parse_unit(name, key)} for key, name in names.items() if name}
        from_places = False
    has = {key for key in ("bandwidth", "delay") if any(getattr(link, key) for link in links)}
    if any(link.bandwidth_by_direction for link in links):
        has.add("bandwidth")  # even if each link's smaller direction is 0
    if "delay" not in has and any(link.length is not None for link in links):
        stated.setdefault("delay", {parse_unit("ms", "delay")})
    if ("delay" not in has and from_places) or (
        isinstance(base, Workload) and _is_fibre(base.substrate)
    ):
        has.discard("delay")
        stated.setdefault("derived", {parse_unit("ms", "delay")})
    return Amounts(file, has, stated)


def _is_fibre(substrate: Substrate) -> bool:
    """Whether the delays are those of its places, which a stored workload does not say."""
    if substrate.coordinates != "geographic":
        return False
    places = {node.id: node.location for node in substrate.nodes if node.location}
    links = [link for link in substrate.links if link.source in places and link.target in places]
    ends = np.array([(places[link.source], places[link.target]) for link in links]).reshape(
        -1, 2, 2
    )
    delays = distances(ends[:, 0], ends[:, 1], True) / FIBRE_KM_PER_MS
    return bool(links) and np.allclose(delays, [link.delay for link in links], atol=1e-8)


def reconcile(files: Sequence[Amounts], notes: list[str]) -> tuple[list[Taken], Units]:
    """What each file takes, and the units that all are then in. The network is first.

    A file without a unit takes the network's, or else the one of the others.
    """
    network, taken = files[0], [dict[str, Unit]() for _ in files]
    held: dict[str, Any] = {}
    for dimension, name in (("bandwidth", "Mbit/s"), ("delay", "ms")):
        givers = [file for file in files if dimension in file.stated]
        derived = network.stated.get("derived", set()) if dimension == "delay" else set()
        if givers or (derived and any(file.stated.keys() - {"derived"} for file in files)):
            held[dimension] = name
        givers = [network] if derived or dimension in network.stated else givers
        units = {unit for file in givers for unit in file.stated.get(dimension, derived)}
        for file, own in zip(files, taken, strict=True):
            if dimension in held and dimension in file.has - file.stated.keys():
                beside = " and ".join(dict.fromkeys(giver.file for giver in givers))
                unit = only_unit(units, f"{file.file}: beside {beside}, its {dimension}")
                assert unit  # there is a giver
                own[dimension] = unit
                taken_as = f"taken as {unit.name}, as in {beside}"
                line = f"{dimension} in {file.file} has no unit: {taken_as}"
                sentence = f"The {dimension} in {file.file} has no unit, and is {taken_as}."
                notes.append(Note(line, sentence))
    if any("time" in file.stated for file in files):
        held["time"] = "h"
        bare = [file.file for file in files if "time" in file.has - file.stated.keys()]
        notes += [f"times in {file} have no unit: taken as hours" for file in bare]
    return [*taken], Units(**held)


def _scaled(amount: T, dimension: str, taken: Taken) -> T:
    if dimension in taken and isinstance(amount, int | float):
        converted: Any = taken[dimension].convert(amount)
        return converted  # type: ignore[no-any-return]
    return amount


def link_changes(link: Any, taken: Taken) -> dict[str, Any]:
    """The fields of a `Link` or a `SubstrateLink` in the units taken."""
    factor = taken["bandwidth"].factor if "bandwidth" in taken else 1.0
    by_direction = link.bandwidth_by_direction
    if by_direction is not None:
        by_direction = tuple(_scaled(capacity, "bandwidth", taken) for capacity in by_direction)
    return {
        "bandwidth": _scaled(link.bandwidth, "bandwidth", taken),
        "bandwidth_by_direction": by_direction,
        "delay": _scaled(link.delay, "delay", taken),
        "cost": link.cost and link.cost / factor,
        "modules": tuple((_scaled(size, "bandwidth", taken), cost) for size, cost in link.modules),
    }


def scaled_links(links: list[Link], taken: Taken) -> list[Link]:
    """A topology's links in the units taken."""
    return [link._replace(**link_changes(link, taken)) for link in links] if taken else links


def scaled_substrate(substrate: Substrate, taken: Taken) -> Substrate:
    """A substrate in the units taken."""
    if not taken:
        return substrate
    return replace(
        substrate, links=tuple(replace(s, **link_changes(s, taken)) for s in substrate.links)
    )


def scaled_requests(requests: tuple[Request, ...], taken: Taken) -> tuple[Request, ...]:
    """Requests in the units taken."""

    def scaled(request: Request) -> Request:
        links = [
            replace(
                link,
                bandwidth=_scaled(link.bandwidth, "bandwidth", taken),
                max_delay=_scaled(link.max_delay, "delay", taken),
            )
            for link in request.links
        ]
        return replace(request, links=tuple(links))

    return tuple(map(scaled, requests)) if taken else requests


def scaled_demands(demands: Iterable[Demand], taken: Taken) -> tuple[Demand, ...]:
    """Demands in the unit taken."""
    if "bandwidth" not in taken:
        return tuple(demands)
    return tuple(replace(d, bandwidth=_scaled(d.bandwidth, "bandwidth", taken)) for d in demands)
