"""Streams a run to a JSON Lines file: a header, and then one line for each event."""

from typing import IO, Any

import msgspec

from ..model import Detour, Flow, Path
from ..model.versions import trace_version
from ..registry.policy import Policy
from .engine import Engine, Step
from .reservation import Booking


class TraceWriter:
    """Writes a run's trace. It holds no timings, so the same run gives the same bytes."""

    def __init__(self, file: IO[bytes], engine: Engine, policy: Policy, seed: int) -> None:
        self._file = file
        self._workload = engine.workload
        self._network = engine.ledger.network
        self._encode = msgspec.json.Encoder(enc_hook=str).encode
        self._node_ids = dict(enumerate(self._network.ids))
        self._write(
            {
                "format": "svne-trace",
                "version": trace_version(self._workload, bool(self._network.junctions)),
                "policy": policy.name,
                "alpha": policy.alpha,
                "seed": seed,
                "paths": policy.paths,
                "options": policy.options,
                "versions": policy.versions,
            }
        )

    def record(self, step: Step) -> None:
        """Write the line of one event."""
        line: dict[str, Any] = {"time": step.time, "event": step.kind}
        if step.kind in ("arrival", "departure"):
            line["request"] = self._workload.requests[step.index].id
        else:
            line["failure"] = step.index
        line["changes"] = {
            request_id: None if booking is None else self._describe_booking(booking)
            for request_id, booking in step.changes.items()
        }
        if step.rejection:
            line["reason"] = step.rejection.cause
            if step.rejection.detail:
                line["detail"] = step.rejection.detail
        self._write(line)

    def _describe_booking(self, booking: Booking) -> dict[str, Any]:
        placement = zip(booking.request.nodes, booking.allocation.hosts, strict=True)
        return {
            "nodes": {node.id: self._node_ids[host] for node, host in placement},
            "flows": [self._describe_flow(flow) for flow in booking.allocation.flows],
        }

    def _describe_flow(self, flow: Flow) -> dict[str, Any]:
        description: dict[str, Any] = {
            "link": int(flow.link),
            "role": flow.role,
            **self._describe_path(flow.path),
            "bandwidth": flow.bandwidth,
        }
        if flow.detours:
            description["detours"] = [self._describe_detour(detour) for detour in flow.detours]
        return description

    def _describe_detour(self, detour: Detour) -> dict[str, Any]:
        link = self._workload.substrate.links[int(detour.around)]
        return {
            "around": self._id_if_parallel(detour.around) or (link.source, link.target),
            **self._describe_path(detour.path),
            "bandwidth": detour.bandwidth,
        }

    def _describe_path(self, path: Path) -> dict[str, Any]:
        """Return a path's sites, and under `via` the circuits that it takes among parallel ones."""
        network = self._network
        description = {"path": [self._node_ids[node] for node in network.sites_of(path)]}
        if network.junctions:
            link_ids = map(self._id_if_parallel, network.cached_links_of(path))
            via = [link_id for link_id in link_ids if link_id is not None]
            if via:
                description["via"] = via
        return description

    def _id_if_parallel(self, link: int) -> str | None:
        """Return a link's id if other links join the same two sites, and otherwise None."""
        network = self._network
        source, target = network.spans[int(link)].tolist()
        if len(network.between(source, target)) > 1:
            return network.physical.links[int(link)].id
        return None

    def _write(self, line: dict[str, Any]) -> None:
        self._file.write(self._encode(line) + b"\n")
