"""Records what one failure costs."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from svne_framework import Network

from .cases import Case
from .service import Service


class Harm(NamedTuple):
    """What one request suffers once the recovery has run.

    Attributes:
        request: The request's id.
        missing: The bandwidth that it no longer gets at all.
        penalty_rate: The penalty that this adds, for one unit of time.
        cause: The first that holds of `evicted`, `host down`, `cut off` (no path is left),
            `not restored`, `delay` and `split`.
        late: The bandwidth that it gets only beyond a delay bound.
        split: The bandwidth that it gets only by splitting an unsplittable link.
    """

    request: str
    missing: float
    penalty_rate: float
    cause: str
    late: float = 0.0
    split: float = 0.0

    @property
    def amount(self) -> float:
        """The bandwidth that is not supplied on the request's terms."""
        return self.missing + self.late + self.split


@dataclass(frozen=True)
class Outcome:
    """What a failure costs.

    Attributes:
        case: The failure.
        restored: The bandwidth that the recovery restored.
        migrations: How many virtual nodes it moved.
        harms: The requests that still suffer, worst first.
        hit: The bandwidth hit, by request.
        after: How the virtual links that were hit or moved are carried afterwards.
        room: Whether the harmed links that are not cut off were found to fit on the free bandwidth.
        quota: Whether there is room, and the same recovery does better without its backup quota.
        set_aside: Whether the recovery's answer overbooked a further resource, and was not booked.
    """

    case: Case
    restored: float
    migrations: int
    harms: list[Harm]
    hit: dict[str, float]
    after: list[Service]
    room: bool
    quota: bool
    set_aside: bool

    @property
    def affected(self) -> float:
        """All the bandwidth hit."""
        return math.fsum(self.hit.values())

    @property
    def penalty_rate(self) -> float:
        """The penalty that it adds, for one unit of time."""
        return math.fsum(harm.penalty_rate for harm in self.harms)

    def harm_to(self, request: str) -> tuple[float, float, float]:
        """Return a sort key that is larger for the failure that is worse for this `request`."""
        hit = self.hit.get(request, 0.0)
        for harm in self.harms:
            if harm.request == request:
                # The 1 ranks a harm without bandwidth, such as a lost host, above no harm.
                return harm.penalty_rate, 1 + harm.amount, hit
        return 0.0, 0.0, hit

    def to_dict(self, network: Network) -> dict[str, Any]:
        """Return the outcome as `svne stress --json` prints it, with the ids of the `network`."""
        keys: dict[str, Any] = {self.case.kind: self.case.key}
        if self.case.circuit is not None:
            keys["circuit"] = self.case.circuit
        return keys | {
            "name": self.case.name,
            "affected": self.affected,
            "restored": self.restored,
            "penalty_rate": self.penalty_rate,
            "migrations": self.migrations,
            "requests": [harm._asdict() for harm in self.harms],
            "room": self.room,
            "quota": self.quota,
            "set_aside": self.set_aside,
            "after": [service.to_dict(network) for service in self.after],
        }
