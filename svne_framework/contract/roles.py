"""The four roles of a policy. A strategy proposes; the ledger checks and books."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

import numpy as np

from ..model import Allocation, Flow, Path, Placement, Request
from ..model.errors import InputError, suggest
from .options import options_of
from .view import View

EventKind = Literal["failure", "repair", "departure"]


class Rejection(Exception):  # noqa: N818 - an answer, not an error
    """Raised by an embedder to refuse. Reports count requests by `cause`, so keep it short."""

    def __init__(self, cause: str, detail: str = "") -> None:
        super().__init__(cause, detail)
        self.cause, self.detail = str(cause), str(detail)


class Event(NamedTuple):
    """Why a recovery is called. It does not tell how long a failure will last."""

    kind: EventKind
    links: frozenset[int]
    """The links that have just gone down, or come back."""
    nodes: frozenset[int]
    affected: tuple[str, ...]
    """The running requests with a flow, detour or host on those links and nodes."""


class Paths(Protocol):
    """The run's path selector, checked and cached. Paths may cross links that are down."""

    def between(self, source: int, target: int, max_delay: float | None = None) -> Sequence[Path]:
        """P(v): the candidate paths from one node to another, fewest hops first."""

    def lazily(self, source: int, target: int, max_delay: float | None = None) -> Iterable[Path]:
        """As `between`, but paths after the first are found only when reached. False if empty."""

    def around(self, link: int) -> Sequence[Path]:
        """D_l: a link's candidate detours, fewest hops first."""


class Strategy(ABC):
    """Made anew for each run. The docstring's first line is its description."""

    name: ClassVar[str]
    citation: ClassVar[str] = ""
    data_files: ClassVar["Sequence[str | PathLike[str]]"] = ()
    """Files and folders that its results depend on, or the names of options that hold them."""

    def __init__(self, seed: int = 0, **options: Any) -> None:
        self._seed = seed
        declared = options_of(type(self))
        for key in options.keys() - declared.keys():
            raise InputError(f"{self.name} has no option {key!r}{suggest(key, declared)}")
        for key, spec in declared.items():
            setattr(self, key, spec.parse(options[key]) if key in options else spec.default)
        self.setup()

    def setup(self) -> None:  # noqa: B027 - optional
        """Create any state kept between calls. The options are set by now."""

    @cached_property
    def rng(self) -> "np.random.Generator":
        """The only source of randomness that keeps a run repeatable."""
        return np.random.default_rng([self._seed, zlib.crc32(self.name.encode())])


class NodeEmbedder(Strategy):
    """Chooses a host for each virtual node."""

    @abstractmethod
    def place(self, request: Request, view: View) -> Iterable[Sequence[int]]:
        """Yield placements, best first; the host asks for the next only if routing fails."""


class LinkEmbedder(Strategy):
    """Chooses the flows of each virtual link."""

    default_alpha: ClassVar[float] = 1.0
    default_recovery: ClassVar[str] = "none"

    @abstractmethod
    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> Iterable[Flow]:
        """Return flows that fit `view.primary_room`, or raise `Rejection`."""


class PathSelector(Strategy):
    """Chooses the candidate paths among which link embedders and recoveries pick."""

    static: ClassVar[bool] = False
    """True if the paths depend on `view.network` alone, so that the host may cache them."""
    shortest_first: ClassVar[bool] = False
    """True if no path is shorter than the first, so that the host may stop there."""

    @abstractmethod
    def select(
        self, source: int, target: int, max_delay: float | None, view: View
    ) -> Iterable[Sequence[int]]:
        """Yield simple paths from `source` to `target` within the delay bound."""

    def detours(self, link: int, view: View) -> Iterable[Sequence[int]]:
        """Yield paths between a link's ends that avoid it."""
        source, target = view.network.spans[link].tolist()
        paths = self.select(source, target, None, view)
        return (path for path in paths if link not in view.network.links_of(path))


class RecoveryPolicy(Strategy):
    """Reacts to failures."""

    triggers: ClassVar[tuple[EventKind, ...]] = ("failure",)
    """The events at which `recover` is called."""
    weighs_resources: ClassVar[bool] = False
    """If not, its answer is set aside, and is no error, where it overbooks a further resource."""

    @abstractmethod
    def recover(self, event: Event, view: View, paths: Paths) -> Mapping[str, Allocation | None]:
        """Return the new allocation of each request that changes; None evicts it."""
