"""Survivable virtual network embedding: strategies propose, the ledger decides.

The public names are those in `__all__`, here and in `toolkit`, `testing`, `readers`, `batch`,
`reports` and `cli`. The names here load on first use, so that the command line starts quickly.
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
        Chain,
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
        Risk,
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
    from .simulation.threads import one_blas_thread

__all__ = [
    "Allocation",
    "Chain",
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
    "Risk",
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
    "one_blas_thread",
    "option",
    "run",
    "save",
    "stress",
]

# A name is taken from the first of these modules that has it. The quickest to import come first.
_HOMES = (
    "model.errors",
    "hookspecs",
    "model",
    "contract",
    "contract.options",
    "simulation.threads",
    "simulation.result",
    "inputs.workload_file",
    "api",
    "bundled.whatif.questions",
)

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for home in _HOMES:
                module = import_module(f"{__name__}.{home}")
                if hasattr(module, name):
                    globals()[name] = getattr(module, name)
                    return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
