"""Building blocks for plugins: path searches, the LP adapter and the path-flow LP."""

from ..model import Bools, Floats, Ints
from .lp import LinearProgram, Rows, Solution, require_solver, solver_unit
from .matching import distinct_hosts, match_by_rank
from .path_lp import fill_shortest, path_flows, primary_flows
from .search import ShortestPaths, fewest_hops

__all__ = [
    "Bools",
    "Floats",
    "Ints",
    "LinearProgram",
    "Rows",
    "ShortestPaths",
    "Solution",
    "distinct_hosts",
    "fewest_hops",
    "fill_shortest",
    "match_by_rank",
    "path_flows",
    "primary_flows",
    "require_solver",
    "solver_unit",
]
