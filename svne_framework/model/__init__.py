"""Frozen values: the substrate, requests, failures and allocations; errors and limits."""

from .allocation import Allocation, Detour, Embedding, Flow, Path, Placement
from .request import Chain, Request, VirtualLink, VirtualNode
from .substrate import (
    GroupDetails,
    LowerLayer,
    LowerLink,
    LowerSite,
    Risk,
    Substrate,
    SubstrateLink,
    SubstrateNode,
    Units,
)
from .workload import Demand, Economics, Failure, Workload

__all__ = [
    "Allocation",
    "Chain",
    "Demand",
    "Detour",
    "Economics",
    "Embedding",
    "Failure",
    "Flow",
    "GroupDetails",
    "LowerLayer",
    "LowerLink",
    "LowerSite",
    "Path",
    "Placement",
    "Request",
    "Risk",
    "Substrate",
    "SubstrateLink",
    "SubstrateNode",
    "Units",
    "VirtualLink",
    "VirtualNode",
    "Workload",
]
