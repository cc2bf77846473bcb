"""Frozen values: the substrate, requests, failures and allocations; errors and limits."""

from .allocation import Allocation, Detour, Embedding, Flow, Path, Placement
from .request import Request, VirtualLink, VirtualNode
from .substrate import Substrate, SubstrateLink, SubstrateNode
from .workload import Economics, Failure, Workload

__all__ = [
    "Allocation",
    "Detour",
    "Economics",
    "Embedding",
    "Failure",
    "Flow",
    "Path",
    "Placement",
    "Request",
    "Substrate",
    "SubstrateLink",
    "SubstrateNode",
    "VirtualLink",
    "VirtualNode",
    "Workload",
]
