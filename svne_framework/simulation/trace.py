"""Streams a run to a JSON Lines file: a header, then a line an event."""

from typing import IO, Any

import msgspec

from ..model import Allocation, Request, Workload
from ..registry.policy import Policy
from .engine import Step

VERSION = 1


class TraceWriter:
    """Writes no timings, so the same run gives the same bytes."""

    def __init__(self, file: IO[bytes], workload: Workload, policy: Policy, seed: int) -> None:
        self._file, self._workload = file, workload
        self._encode = msgspec.json.Encoder(enc_hook=str).encode
        self._ids = dict(enumerate(node.id for node in workload.substrate.nodes))
        self._write(
            {
                "format": "svne-trace",
                "version": VERSION,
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
                "path": [ids[node] for node in flow.path],
                "bandwidth": flow.bandwidth,
            }
            if flow.detours:
                entry["detours"] = [
                    {
                        "around": (links[int(d.around)].source, links[int(d.around)].target),
                        "path": [ids[node] for node in d.path],
                        "bandwidth": d.bandwidth,
                    }
                    for d in flow.detours
                ]
            flows.append(entry)
        hosts = zip(request.nodes, allocation.hosts, strict=True)
        return {"nodes": {node.id: ids[host] for node, host in hosts}, "flows": flows}

    def _write(self, line: dict[str, Any]) -> None:
        self._file.write(self._encode(line) + b"\n")
