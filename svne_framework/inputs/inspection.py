"""What an input holds: its size and shape, and what reading it changed."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..contract import Floats, Network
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
    """Counts, degrees and capacities, ready for JSON. A bare topology has 0 `requests`."""
    blueprint = open_input(source, settings or {}, open_registry(plugins))
    workload, notes, *_ = build(blueprint, seed)
    network, bare = Network(workload.substrate), blueprint.base and not blueprint.has_requests
    bridges = [network.link_name(link) for link in sorted(network.bridges)]
    return {
        "file": blueprint.name,
        "format": blueprint.format,
        "nodes": len(network.ids),
        "links": len(network.ends),
        "requests": 0 if bare else len(workload.requests),
        "failures": 0 if bare else len(workload.failures),
        "components": len(components(len(network.ids), network.ends.tolist())),
        "bridges": len(bridges),
        "bridge_names": bridges,
        "coordinates": workload.substrate.coordinates,
        "located_nodes": sum(node.location is not None for node in workload.substrate.nodes),
        "degree": _spread(network.at_nodes(np.ones(len(network.ends)))),
        "cpu": _spread(network.cpu),
        "bandwidth": _spread(network.bandwidth),
        "delay": _spread(network.delay),
        "notes": notes,
    }


def _spread(values: Floats) -> dict[str, float] | None:
    if not len(values):
        return None
    return {"min": float(values.min()), "mean": float(values.mean()), "max": float(values.max())}
