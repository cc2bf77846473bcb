"""What a verdict rests on that no file gave."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..model import Workload
from ..model.errors import InputError
from .numbers import count


class Assumption(NamedTuple):
    """`number` amounts of `what` were drawn; `asked` if the user wanted that."""

    what: str
    number: int
    asked: bool
    advice: str

    def __str__(self) -> str:
        if self.what == "requests":
            return count(self.number, "request")
        owner = "link" if self.what in ("bandwidth", "delay") else "node"
        what = {"bandwidth": "capacity", "cpu": "CPU"}.get(self.what, self.what)
        return f"the {what} of {count(self.number, owner)}"


@dataclass(frozen=True)
class Grounds:
    """The drawn values that bear on a verdict."""

    drawn: tuple[Assumption, ...] = ()

    @classmethod
    def of(cls, workload: Workload, drawn: Iterable[tuple[str, int, bool, str]]) -> "Grounds":
        """A resource counts only if a request asks for it, and delay only under a bound."""
        requests, used = workload.requests, {"bandwidth", "requests"}
        used |= {kind for r in requests for kind, amount in r.resources.items() if amount}
        if any(request.cpu for request in requests):
            used.add("cpu")
        if any(link.max_delay is not None for request in requests for link in request.links):
            used.add("delay")
        return cls(tuple(Assumption(*entry) for entry in drawn if entry[0] in used))

    @property
    def invented(self) -> list[Assumption]:
        """What was drawn of the network, though nobody asked for it."""
        return [entry for entry in self.drawn if not entry.asked and entry.what != "requests"]

    @property
    def clause(self) -> str:
        """For the verdict's line; empty if nothing was drawn."""
        return f"on drawn values ({', '.join(map(str, self.drawn))})" if self.drawn else ""

    def require(self, name: str) -> None:
        """Raise InputError if a verdict would rest on invented values."""
        if self.invented:
            gaps = "; ".join(
                f"no file gives {entry}" + f": {entry.advice}" * bool(entry.advice)
                for entry in self.invented
            )
            raise InputError(f"{name}: --check gives no verdict on drawn values, and {gaps}")

    def to_list(self) -> list[dict[str, Any]]:
        """Ready for JSON."""
        return [entry._asdict() for entry in self.drawn]
