"""Frozen values: the substrate, requests, failures and allocations."""

from .allocation import Allocation, Detour, Embedding, Flow, Path, Placement
from .network import Bools, Floats, Ints, Network, frozen
from .request import Request, VirtualLink, VirtualNode
from .substrate import Substrate, SubstrateLink, SubstrateNode
from .workload import Economics, Failure, Workload

__all__ = [
    "Allocation",
    "Bools",
    "Detour",
    "Economics",
    "Embedding",
    "Failure",
    "Floats",
    "Flow",
    "Ints",
    "Network",
    "Path",
    "Placement",
    "Request",
    "Substrate",
    "SubstrateLink",
    "SubstrateNode",
    "VirtualLink",
    "VirtualNode",
    "Workload",
    "frozen",
]
