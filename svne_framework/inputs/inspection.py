"""What an input holds: its size and shape, and what reading it changed."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..contract import Floats, Network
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
    """Counts, degrees and capacities, ready for JSON. A bare topology has 0 `requests`.

    A series has `matrices`, and its `traffic` is that of the busiest one.
    """
    from .traffic import total_traffic

    blueprint = open_input(source, settings or {}, open_registry(plugins), series=True)
    workload, notes, *_ = build(blueprint, seed)
    network, bare = Network(workload.substrate), blueprint.base and not blueprint.has_requests
    bridges = [
        network.link_name(link) for link in sorted(network.bridges) if link < network.circuits
    ]
    sites, circuits, units = network.sites, network.circuits, workload.substrate.units
    found: dict[str, Any] = {
        "file": blueprint.name,
        "format": blueprint.format,
        "nodes": sites,
        "links": len({frozenset(pair) for pair in network.spans[:circuits].tolist()}),
        "circuits": circuits,
        "requests": 0 if bare else max(0, len(workload.requests) - blueprint.folded),
        "traffic": total_traffic(workload.traffic),
        "demands": len(workload.traffic),
        "groups": len(network.groups),
        "failures": 0 if bare and blueprint.log is None else len(workload.failures),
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
        "links_with_metric": sum(link.metric is not None for link in workload.substrate.links),
    }
    if blueprint.series is not None:
        found["matrices"] = _matrices(blueprint.series)
        found["traffic"] = max(matrix["traffic"] for matrix in found["matrices"])
    return found


def _matrices(series: TrafficSeries) -> list[dict[str, Any]]:
    between_sites = [source != target for source, target in series.pairs]
    totals = series.amounts[:, between_sites].sum(axis=1).tolist()
    return [{"name": n, "traffic": total} for n, total in zip(series.names, totals, strict=True)]


def _spread(values: Floats) -> dict[str, float] | None:
    if not len(values):
        return None
    return {"min": float(values.min()), "mean": float(values.mean()), "max": float(values.max())}
