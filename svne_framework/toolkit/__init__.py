"""Building blocks for plugins: path searches, the LP adapter and the path-flow LP."""

from ..contract import Bools, Floats, Ints
from .advice import Advice, advice_in
from .connectivity import components
from .detours import without_stale_detours
from .lp import LinearProgram, Rows, Solution, require_solver, solver_unit
from .matching import Hosting, distinct_hosts, match_by_rank
from .path_lp import fill_shortest, path_flows, primary_flows
from .search import NEARLY, ShortestPaths, fewest_hops
from .simple_paths import SimplePaths

__all__ = [
    "NEARLY",
    "Advice",
    "Bools",
    "Floats",
    "Hosting",
    "Ints",
    "LinearProgram",
    "Rows",
    "ShortestPaths",
    "SimplePaths",
    "Solution",
    "advice_in",
    "components",
    "distinct_hosts",
    "fewest_hops",
    "fill_shortest",
    "match_by_rank",
    "path_flows",
    "primary_flows",
    "require_solver",
    "solver_unit",
    "without_stale_detours",
]
