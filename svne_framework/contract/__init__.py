"""What a strategy is given, and what it must return."""

from .arrays import Bools, Floats, Ints, frozen
from .network import Network
from .roles import Event, LinkEmbedder, NodeEmbedder, Paths, PathSelector, RecoveryPolicy, Rejection
from .view import Trial, View

__all__ = [
    "Bools",
    "Event",
    "Floats",
    "Ints",
    "LinkEmbedder",
    "Network",
    "NodeEmbedder",
    "PathSelector",
    "Paths",
    "RecoveryPolicy",
    "Rejection",
    "Trial",
    "View",
    "frozen",
]
