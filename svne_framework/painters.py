"""A picture of a network, as a description that a plugin draws."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from .contract import Network
from .model import Path


@dataclass(frozen=True, kw_only=True)
class Picture:
    """Links and nodes coloured by a measure, and one request on top.

    Draw the first `network.sites` nodes and the links of `network.spans`; `network.links_of`
    gives those of a path. The other nodes and links are not real.
    """

    network: Network
    title: str
    measure: str
    """What the colours mean."""
    top: float
    """The value of the strongest colour."""
    link_values: Mapping[int, float]
    node_values: Mapping[int, float] = field(default_factory=dict)
    caption: str = ""
    """Which request is on top, and under which failure."""
    guests: Mapping[int, str] = field(default_factory=dict)
    """By host, the id of the virtual node on it."""
    paths: Sequence[Path] = ()
    detours: Sequence[Path] = ()
    """Also standby paths, and the new paths of a recovery."""
    down_links: frozenset[int] = frozenset()
    down_nodes: frozenset[int] = frozenset()


class Painter(ABC):
    """Draws pictures. The docstring's first line is its description."""

    name: ClassVar[str]
    kinds: ClassVar[tuple[str, ...]]
    """The file extensions that it writes, such as `"png"`."""

    @abstractmethod
    def paint(self, picture: Picture, kind: str) -> bytes:
        """The content of the file."""
