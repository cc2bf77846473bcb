"""What an input holds: its size and shape, and what reading it changed."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..contract import Floats, Network
from ..model.notes import IdleSetting, Unread
from ..model.series import TrafficSeries
from ..registry import Plugin
from ..standard import open_registry
from ..toolkit import components
from .ask import Input
from .pipeline import build, open_input


def inspect(
    source: Input,
    *,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
) -> dict[str, Any]:
    """Tell what an input holds, and account for what of it is not used.

    Args:
        source: A file, a network's name, a workload or a graph.
        seed: The seed of whatever is drawn.
        settings: Scenario keys.
        plugins: Further plugins, for their readers.

    Returns:
        Counts, degrees, capacities and notes, ready for JSON. A bare topology has 0 `requests`.
        A series has `matrices`, and its `traffic` is that of the busiest one. A network with
        domains has `domains`, the number of sites of each, and the number of `peering_links`.

    Raises:
        InputError: If a file or a setting is wrong.
    """
    from .traffic import total_traffic

    blueprint = open_input(source, settings or {}, open_registry(plugins), series=True)
    built = build(blueprint, seed)
    workload = built.workload
    notes = [*built.notes, *_settings_not_shown(settings or {}, built.notes)]
    unread = [note for note in notes if isinstance(note, Unread)]
    network = Network(workload.substrate)
    is_bare = blueprint.base is not None and not blueprint.has_requests
    sites = network.sites
    circuits = network.circuits
    units = workload.substrate.units
    bridges = [network.link_name(link) for link in sorted(network.bridges) if link < circuits]
    found: dict[str, Any] = {
        "file": blueprint.name,
        "format": blueprint.format,
        "nodes": sites,
        "links": len({frozenset(pair) for pair in network.spans[:circuits].tolist()}),
        "circuits": circuits,
        "requests": 0 if is_bare else max(0, len(workload.requests) - blueprint.folded),
        "traffic": total_traffic(workload.traffic),
        "demands": len(workload.traffic),
        "groups": len(network.groups),
        "failures": 0 if is_bare and blueprint.log is None else len(workload.failures),
        "components": len(components(len(network.ids), network.ends.tolist())),
        "bridges": len(bridges),
        "bridge_names": bridges,
        "coordinates": workload.substrate.coordinates,
        "located_nodes": sum(node.location is not None for node in workload.substrate.nodes),
        "degree": _spread(network.at_nodes(np.ones(len(network.ends)))[:sites]),
        "cpu": _spread(network.cpu[:sites]),
        "bandwidth": _spread(network.bandwidth[:circuits]),
        "delay": _spread(np.array([link.delay for link in workload.substrate.links])),
        "resources": sorted({kind for node in workload.substrate.nodes for kind in node.resources}),
        "units": {"bandwidth": units.bandwidth, "delay": units.delay, "time": units.time},
        "notes": [str(note) for note in notes],
        "unread": [note.to_dict() | {"note": str(note)} for note in unread],
        "idle_settings": {note.key: note.cause for note in notes if isinstance(note, IdleSetting)},
        "links_with_metric": sum(link.metric is not None for link in workload.substrate.links),
    }
    if network.domains:
        found["domains"] = {name: len(members) for name, members in network.domains.items()}
        found["peering_links"] = _count_peering_links(network)
    if blueprint.series is not None:
        found["matrices"] = _matrices(blueprint.series)
        found["traffic"] = max(matrix["traffic"] for matrix in found["matrices"])
    return found


def _count_peering_links(network: Network) -> int:
    """Count the circuits whose two sites are in two different domains."""
    nodes = network.physical.nodes
    at_ends = [{nodes[u].domain, nodes[v].domain} for u, v in network.spans.tolist()]
    return sum(len(domains - {None}) == 2 for domains in at_ends)


def _settings_not_shown(settings: Mapping[str, Any], notes: list[str]) -> list[IdleSetting]:
    """Name the settings that change the workload, but nothing that an inspection tells."""
    named = {note.key for note in notes if isinstance(note, IdleSetting)}
    return [
        IdleSetting(key, "inspect shows no prices or penalties")
        for key in settings
        if key.startswith("economics.") and key not in named
    ]


def _matrices(series: TrafficSeries) -> list[dict[str, Any]]:
    between_sites = [source != target for source, target in series.pairs]
    totals = series.amounts[:, between_sites].sum(axis=1).tolist()
    return [{"name": n, "traffic": total} for n, total in zip(series.names, totals, strict=True)]


def _spread(values: Floats) -> dict[str, float] | None:
    if not len(values):
        return None
    return {"min": float(values.min()), "mean": float(values.mean()), "max": float(values.max())}
