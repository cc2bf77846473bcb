"""For plugins that run simulations: jobs, the engine, worker processes and intervals."""

from ..files.output import write_whole
from ..inputs.ask import Input
from ..inputs.companions import companion_files
from ..inputs.complete import Drawn
from ..inputs.layers_groups import with_routes, with_unrouted_listed
from ..inputs.layers_routes import Route, RouteFinder
from ..model.series import TrafficSeries
from ..model.workload import lists_both_directions, tightest_bounds
from ..registry import Plugin
from ..registry.policy import Policy, PolicyName
from ..simulation.engine import Engine, Step
from ..simulation.simulate import Progress, Run
from .jobs import Job, plan
from .statistics import Interval, interval
from .workers import Worker, run_jobs

__all__ = [
    "Drawn",
    "Engine",
    "Input",
    "Interval",
    "Job",
    "Plugin",
    "Policy",
    "PolicyName",
    "Progress",
    "Route",
    "RouteFinder",
    "Run",
    "Step",
    "TrafficSeries",
    "Worker",
    "companion_files",
    "interval",
    "lists_both_directions",
    "plan",
    "run_jobs",
    "tightest_bounds",
    "with_routes",
    "with_unrouted_listed",
    "write_whole",
]
