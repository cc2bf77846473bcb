"""Streams a run to a JSON Lines file: a header, then a line an event."""

from typing import IO, Any

import msgspec

from ..model import Allocation, Path, Request, SubstrateLink
from ..model.versions import trace_version
from ..registry.policy import Policy
from .engine import Engine, Step


class TraceWriter:
    """Writes no timings, so the same run gives the same bytes."""

    def __init__(self, file: IO[bytes], engine: Engine, policy: Policy, seed: int) -> None:
        self._file, self._workload, self._network = file, engine.workload, engine.ledger.network
        self._encode = msgspec.json.Encoder(enc_hook=str).encode
        self._ids = dict(enumerate(self._network.ids))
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
        """Write one event."""
        line: dict[str, Any] = {"time": step.time, "event": step.kind}
        if step.kind in ("arrival", "departure"):
            line["request"] = self._workload.requests[step.index].id
        else:
            line["failure"] = step.index
        line["changes"] = {
            name: booking and self._allocation(booking.request, booking.allocation)
            for name, booking in step.changes.items()
        }
        if step.rejection:
            line["reason"] = step.rejection.cause
            if step.rejection.detail:
                line["detail"] = step.rejection.detail
        self._write(line)

    def _allocation(self, request: Request, allocation: Allocation) -> dict[str, Any]:
        ids, links = self._ids, self._workload.substrate.links
        flows = []
        for flow in allocation.flows:
            entry: dict[str, Any] = {
                "link": int(flow.link),
                "role": flow.role,
                **self._route(flow.path),
                "bandwidth": flow.bandwidth,
            }
            if flow.detours:
                entry["detours"] = [
                    {
                        "around": self._choice(d.around) or _ends(links[int(d.around)]),
                        **self._route(d.path),
                        "bandwidth": d.bandwidth,
                    }
                    for d in flow.detours
                ]
            flows.append(entry)
        hosts = zip(request.nodes, allocation.hosts, strict=True)
        return {"nodes": {node.id: ids[host] for node, host in hosts}, "flows": flows}

    def _route(self, path: Path) -> dict[str, Any]:
        network = self._network
        route = {"path": [self._ids[node] for node in network.sites_of(path)]}
        links = network.cached_links_of(path) if network.junctions else ()
        via = [name for name in map(self._choice, links) if name is not None]
        return route | {"via": via} if via else route

    def _choice(self, link: int) -> str | None:
        """A link's id, if others join the same two sites."""
        network = self._network
        parallel = network.between(*network.spans[int(link)].tolist())[1:]
        return network.physical.links[int(link)].id if parallel else None

    def _write(self, line: dict[str, Any]) -> None:
        self._file.write(self._encode(line) + b"\n")


def _ends(link: SubstrateLink) -> tuple[str, str]:
    return link.source, link.target
