"""Building blocks for plugins.

To place virtual nodes: `match_by_rank`, `distinct_hosts` and `Hosting`.
To find paths: `fewest_hops`, `ShortestPaths`, `SimplePaths` and `components`.
To route over candidate paths: `primary_flows`, `path_flows` and `fill_shortest`.
To keep the bound of a service chain: `split_chain_bounds`, `with_link_bounds`, `slowest_flows`,
`chain_delay` and `delay_left`.
To list the failures to try: `list_failures`, `Contingency` and `FAILURE_KINDS`.
To tidy a flow in a recovery: `without_stale_detours`.
To solve any LP or MILP: `LinearProgram`, `Rows`, `Solution`, `require_solver` and `solver_unit`.
To pass hints from a link embedder to a node embedder: `advice_in` and `Advice`.

Test for room with `room >= need * NEARLY`, so that rounding hides no exact fit. `Floats`, `Ints`
and `Bools` are the types of numpy arrays, for annotations.
"""

from ..contract import Bools, Floats, Ints
from .advice import Advice, advice_in
from .chains import chain_delay, delay_left, slowest_flows, split_chain_bounds, with_link_bounds
from .connectivity import components
from .detours import without_stale_detours
from .failures import FAILURE_KINDS, Contingency, list_failures
from .lp import LinearProgram, Rows, Solution, require_solver, solver_unit
from .matching import Hosting, distinct_hosts, match_by_rank
from .path_lp import fill_shortest, path_flows, primary_flows
from .search import NEARLY, fewest_hops
from .shortest_paths import ShortestPaths
from .simple_paths import SimplePaths

__all__ = [
    "FAILURE_KINDS",
    "NEARLY",
    "Advice",
    "Bools",
    "Contingency",
    "Floats",
    "Hosting",
    "Ints",
    "LinearProgram",
    "Rows",
    "ShortestPaths",
    "SimplePaths",
    "Solution",
    "advice_in",
    "chain_delay",
    "components",
    "delay_left",
    "distinct_hosts",
    "fewest_hops",
    "fill_shortest",
    "list_failures",
    "match_by_rank",
    "path_flows",
    "primary_flows",
    "require_solver",
    "slowest_flows",
    "solver_unit",
    "split_chain_bounds",
    "with_link_bounds",
    "without_stale_detours",
]
