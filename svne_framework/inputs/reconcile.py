"""Brings files with and without units to one scale: Mbit/s, ms and hours."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from msgspec.structs import replace

from ..contract.network import distances
from ..model import Chain, Request, Substrate, SubstrateLink, VirtualLink, Workload
from ..model.notes import Note
from ..model.substrate import Units
from ..readers import Dataset, Unit, parse_unit
from ..readers.bare_numbers import unit_of_bare_number

if TYPE_CHECKING:
    from ..readers import Topology
    from ..readers.amounts import Stated
    from ..readers.circuits import Link

FIBRE_KM_PER_MS = 200.0
HELD_IN = {"bandwidth": "Mbit/s", "delay": "ms"}
"""The units to which amounts are converted, once any file names a unit for them."""
Taken = Mapping[str, Unit]
"""By dimension, the unit that a file without one takes from another."""
AnyLink: TypeAlias = "Link | SubstrateLink"


class Amounts(NamedTuple):
    """What a file has amounts of, and in which units.

    Attributes:
        file: What notes call the file.
        has: The dimensions that it has amounts of.
        stated: By dimension, the units that it names.
        has_fibre_delays: Whether it is a network whose delays come from its places on earth.
            They are in ms, although the file does not say so.
    """

    file: str
    has: set[str]
    stated: "Stated"
    has_fibre_delays: bool = False


def amounts_of_network(base: Workload | Dataset | None, file: str) -> Amounts:
    """Tell which amounts and units a network has. `base` is None if the network is to be drawn."""
    if base is None:
        return Amounts(file, set(), {})
    links: Sequence[AnyLink]
    if isinstance(base, Dataset):
        links = [row.link for rows in base.topology.listings.values() for row in rows]
        stated = dict(base.topology.stated)
    else:
        links = base.substrate.links
        stated = _stated_in(base.substrate.units)

    has = set()
    # A link's `bandwidth` is that of its smaller direction, which may be 0.
    if any(link.bandwidth or link.bandwidth_by_direction for link in links):
        has.add("bandwidth")
    has_delays = any(link.delay for link in links)
    if not has_delays and any(link.length is not None for link in links):
        stated.setdefault("delay", {parse_unit("ms", "delay")})  # they come from the lengths
    if isinstance(base, Dataset):
        has_fibre_delays = base.topology.geographic and not has_delays
    else:
        has_fibre_delays = _has_fibre_delays(base.substrate)
    if has_delays and not has_fibre_delays:
        has.add("delay")
    return Amounts(file, has, stated, has_fibre_delays)


def _stated_in(units: Units) -> "Stated":
    names = {"bandwidth": units.bandwidth, "delay": units.delay, "time": units.time}
    return {dimension: {parse_unit(name, dimension)} for dimension, name in names.items() if name}


def _has_fibre_delays(substrate: Substrate) -> bool:
    """Tell whether the delays are those of the distances, which a stored workload does not say."""
    if substrate.coordinates != "geographic":
        return False
    places = {node.id: node.location for node in substrate.nodes if node.location}
    links = [link for link in substrate.links if link.source in places and link.target in places]
    if not links:
        return False
    ends = np.array([(places[link.source], places[link.target]) for link in links])
    in_fibre = distances(ends[:, 0], ends[:, 1], True) / FIBRE_KM_PER_MS
    return np.allclose(in_fibre, [link.delay for link in links], atol=1e-8)


def reconcile(files: Sequence[Amounts], notes: list[str]) -> tuple[list[Taken], Units]:
    """Give each file without a unit the network's, or else the one of the other files.

    Args:
        files: The amounts of every file, the network's first.
        notes: Gains a note for each unit that a file takes.

    Returns:
        The units that each file takes, and those that all amounts are then in.

    Raises:
        InputError: If a file has bare numbers, and those that it would follow have several units.
    """
    network = files[0]
    taken: list[dict[str, Unit]] = [{} for _ in files]
    held: dict[str, Any] = {}
    for dimension, held_in in HELD_IN.items():
        units_by_file = _units_to_follow(dimension, network, files)
        if not units_by_file:
            continue
        held[dimension] = held_in
        units = {unit for file_units in units_by_file.values() for unit in file_units}
        beside = " and ".join(units_by_file)
        for file, file_takes in zip(files, taken, strict=True):
            if dimension not in file.has or dimension in file.stated:
                continue
            subject = f"{file.file}: beside {beside}, its {dimension}"
            if unit := unit_of_bare_number(subject, units):
                file_takes[dimension] = unit
                taken_as = f"taken as {unit.name}, as in {beside}"
                line = f"{dimension} in {file.file} has no unit: {taken_as}"
                sentence = f"The {dimension} in {file.file} has no unit, and is {taken_as}."
                notes.append(Note(line, sentence))
    if any("time" in file.stated for file in files):
        held["time"] = "h"
        for file in files:
            if "time" in file.has and "time" not in file.stated:
                notes.append(f"times in {file.file} have no unit: taken as hours")
    return list(taken), Units(**held)


def _units_to_follow(
    dimension: str, network: Amounts, files: Sequence[Amounts]
) -> dict[str, set[Unit]]:
    """Return the units of the files that bare numbers follow: the network, or else the others."""
    if dimension in network.stated:
        return {network.file: network.stated[dimension]}
    # Where no file names any unit at all, the delays stay bare as well.
    if dimension == "delay" and network.has_fibre_delays and any(file.stated for file in files):
        return {network.file: {parse_unit("ms", "delay")}}
    units_by_file: dict[str, set[Unit]] = {}
    for file in files:
        if dimension in file.stated:
            units_by_file.setdefault(file.file, set()).update(file.stated[dimension])
    return units_by_file


def _scaled(amount: float | None, dimension: str, taken: Taken) -> Any:
    """Convert an amount from the unit taken, if there is one. An unknown amount stays None."""
    if amount is None or dimension not in taken:
        return amount
    return taken[dimension].convert(amount)


def _scaled_fields(link: AnyLink, taken: Taken) -> dict[str, Any]:
    """Return a link's capacities, delay and modules, converted from the units taken."""
    by_direction = link.bandwidth_by_direction
    if by_direction is not None:
        forward, backward = by_direction
        by_direction = _scaled(forward, "bandwidth", taken), _scaled(backward, "bandwidth", taken)
    return {
        "bandwidth": _scaled(link.bandwidth, "bandwidth", taken),
        "bandwidth_by_direction": by_direction,
        "delay": _scaled(link.delay, "delay", taken),
        "modules": tuple((_scaled(size, "bandwidth", taken), cost) for size, cost in link.modules),
    }


def scaled_links(topology: "Topology", merge: bool, taken: Taken) -> "list[Link]":
    """Return `topology.links(merge)`, converted from the units `taken`."""
    links = topology.links(merge, bare_costs_per=taken.get("bandwidth"))
    if not taken:
        return links
    return [link._replace(**_scaled_fields(link, taken)) for link in links]


def scaled_substrate(substrate: Substrate, taken: Taken) -> Substrate:
    """Return a `substrate` converted from the units `taken`."""
    if not taken:
        return substrate
    links = []
    for link in substrate.links:
        fields = _scaled_fields(link, taken)
        if link.cost and "bandwidth" in taken:
            fields["cost"] = link.cost / taken["bandwidth"].factor
        links.append(replace(link, **fields))
    return replace(substrate, links=tuple(links))


def scaled_requests(requests: tuple[Request, ...], taken: Taken) -> tuple[Request, ...]:
    """Return the `requests` converted from the units `taken`."""
    if not taken:
        return requests

    def scaled_link(link: VirtualLink) -> VirtualLink:
        bandwidth = _scaled(link.bandwidth, "bandwidth", taken)
        max_delay = _scaled(link.max_delay, "delay", taken)
        return replace(link, bandwidth=bandwidth, max_delay=max_delay)

    def scaled_chain(chain: Chain) -> Chain:
        return replace(chain, max_delay=_scaled(chain.max_delay, "delay", taken))

    def scaled_request(request: Request) -> Request:
        links = tuple(map(scaled_link, request.links))
        return replace(request, links=links, chains=tuple(map(scaled_chain, request.chains)))

    return tuple(map(scaled_request, requests))
