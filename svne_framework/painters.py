"""A picture of a network, as a description that a plugin draws."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from .contract import Network
from .model import Path


@dataclass(frozen=True, kw_only=True)
class Picture:
    """A network whose links and nodes are coloured by a measure, with one request on top.

    Draw the first `network.sites` nodes and the links of `network.spans`; `network.links_of`
    gives those of a path. The other nodes and links only serve to tell parallel circuits apart.

    Attributes:
        network: The substrate network.
        title: The heading of the picture.
        measure: What the colours mean.
        top: The value that gets the strongest colour.
        link_values: The measure, by link.
        node_values: The measure, by node.
        caption: Which request is on top, and under which failure.
        guests: The id of the virtual node on each of that request's hosts.
        paths: The request's primary paths.
        detours: Its detours, its standby paths, and the new paths of a recovery.
        down_links: The links that have failed.
        down_nodes: The nodes that have failed.
    """

    network: Network
    title: str
    measure: str
    top: float
    link_values: Mapping[int, float]
    node_values: Mapping[int, float] = field(default_factory=dict)
    caption: str = ""
    guests: Mapping[int, str] = field(default_factory=dict)
    paths: Sequence[Path] = ()
    detours: Sequence[Path] = ()
    down_links: frozenset[int] = frozenset()
    down_nodes: frozenset[int] = frozenset()


class Painter(ABC):
    """Draws pictures into files. The first line of a subclass's docstring is its description."""

    name: ClassVar[str]
    kinds: ClassVar[tuple[str, ...]]
    """The file extensions that it writes, such as `"png"`."""

    @abstractmethod
    def paint(self, picture: Picture, kind: str) -> bytes:
        """Draw a picture.

        Args:
            picture: What to draw.
            kind: The file's format, which is one of `kinds`.

        Returns:
            The content of the file.
        """
