"""For plugins that run many simulations: jobs, worker processes and intervals."""

from ..files import write_whole
from .jobs import Job, plan
from .statistics import Interval, interval
from .workers import Worker, run_jobs

__all__ = [
    "Interval",
    "Job",
    "Worker",
    "interval",
    "plan",
    "run_jobs",
    "write_whole",
]
