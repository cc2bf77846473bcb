"""Survivable virtual network embedding: strategies propose, the ledger decides.

Public are the names in `__all__` here and in `toolkit`, `testing`, `readers`, `batch`,
`reports` and `cli`. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import compare, load, run
    from .batch.comparison import Comparison
    from .bundled.whatif.questions import embed, stress
    from .contract import (
        Event,
        LinkEmbedder,
        Network,
        NodeEmbedder,
        Paths,
        PathSelector,
        RecoveryPolicy,
        Rejection,
        Trial,
        View,
    )
    from .contract.options import option
    from .hookspecs import hookimpl
    from .inputs.workload_file import save
    from .model import (
        Allocation,
        Demand,
        Detour,
        Economics,
        Embedding,
        Failure,
        Flow,
        GroupDetails,
        Path,
        Placement,
        Request,
        Substrate,
        SubstrateLink,
        SubstrateNode,
        Units,
        VirtualLink,
        VirtualNode,
        Workload,
    )
    from .model.errors import InputError, SolverError, StrategyError, SvneError
    from .simulation.result import Result

__all__ = [
    "Allocation",
    "Comparison",
    "Demand",
    "Detour",
    "Economics",
    "Embedding",
    "Event",
    "Failure",
    "Flow",
    "GroupDetails",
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
    "Units",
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
    "model.errors",
    "hookspecs",
    "model",
    "contract",
    "contract.options",
    "simulation.result",
    "inputs.workload_file",
    "api",
    "bundled.whatif.questions",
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
