"""Survivable virtual network embedding: strategies propose, the ledger decides.

Public are the names in `__all__` here and in `toolkit`, `testing`, `readers`, `batch` and
`reports`. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import compare, load, run
    from .comparison import Comparison
    from .errors import InputError, SolverError, StrategyError, SvneError
    from .hookspecs import hookimpl
    from .model import (
        Allocation,
        Detour,
        Economics,
        Embedding,
        Failure,
        Flow,
        Network,
        Path,
        Placement,
        Request,
        Substrate,
        SubstrateLink,
        SubstrateNode,
        VirtualLink,
        VirtualNode,
        Workload,
    )
    from .options import option
    from .planning.api import embed, stress
    from .simulation.result import Result
    from .strategies import (
        Event,
        LinkEmbedder,
        NodeEmbedder,
        Paths,
        PathSelector,
        RecoveryPolicy,
        Rejection,
    )
    from .view import Trial, View
    from .workloads.json_format import save

__all__ = [
    "Allocation",
    "Comparison",
    "Detour",
    "Economics",
    "Embedding",
    "Event",
    "Failure",
    "Flow",
    "InputError",
    "LinkEmbedder",
    "Network",
    "NodeEmbedder",
    "Path",
    "PathSelector",
    "Paths",
    "Placement",
    "RecoveryPolicy",
    "Rejection",
    "Request",
    "Result",
    "SolverError",
    "StrategyError",
    "Substrate",
    "SubstrateLink",
    "SubstrateNode",
    "SvneError",
    "Trial",
    "View",
    "VirtualLink",
    "VirtualNode",
    "Workload",
    "compare",
    "embed",
    "hookimpl",
    "load",
    "option",
    "run",
    "save",
    "stress",
]

# Lightest first: a name is taken from the first of these that has it.
_HOMES = (
    "errors",
    "hookspecs",
    "options",
    "model",
    "view",
    "strategies",
    "simulation.result",
    "workloads.json_format",
    "api",
    "planning.api",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            if value := vars(import_module(f"{__name__}.{home}")).get(name):
                globals()[name] = value
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
