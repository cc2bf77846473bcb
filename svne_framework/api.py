"""The main jobs as functions. Each command is a thin call into one of them."""

import os
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from typing import Any

from .batch.comparison import Comparison
from .batch.jobs import checked_seeds, plan
from .batch.workers import Outcome, available_cores, run_jobs
from .files.output import write_whole
from .inputs.ask import Input
from .inputs.notes import report_notes
from .inputs.pipeline import build, open_input
from .model import Workload
from .model.errors import InputError, SvneError
from .registry import Plugin
from .registry.policy import PolicyName
from .simulation.result import Result
from .simulation.simulate import Progress, simulate
from .standard import BEST, PAPER, open_registry


def load(
    source: Input = None,
    *,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
) -> Workload:
    """The workload that `run` would run on for the same source, seed and settings.

    `source` is a workload or topology in any readable format, a scenario file, a network's name
    or a networkx graph; None is a quick form of the paper's scenario. `settings` are scenario
    keys, such as `{"failures.gamma": 2}`.
    """
    blueprint = open_input(source, settings or {}, open_registry(plugins))
    workload, notes, *_ = build(blueprint, checked_seeds([seed])[0])
    report_notes(f"{blueprint.name}: {note}" for note in notes)
    return workload


def run(
    source: Input = None,
    policy: PolicyName | None = None,
    *,
    alpha: float | None = None,
    paths: str | type = "k-shortest",
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
    trace: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run one policy, such as `"greedy+hybrid"` or `(MyEmbedder, "hybrid")`.

    `settings` holds scenario keys and strategies' options. `trace` names a file for every event.
    """
    (job,) = plan(
        source,
        None if policy is None else [policy],
        [seed],
        alpha=alpha,
        paths=paths,
        settings=settings,
        plugins=plugins,
    )
    workload = job.workload()
    with nullcontext() if trace is None else write_whole(trace) as file:
        return simulate(workload, job.policy, job.seed, file, progress)


def compare(
    source: Input = None,
    policies: Sequence[PolicyName] | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    jobs: int | None = None,
    alpha: float | None = None,
    paths: str | type = "k-shortest",
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
    bound: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """Run policies on identical workloads, in `jobs` processes.

    By default these are the paper's six and compact+adaptive, as far as they are installed.
    `bound` adds an upper bound on each workload's revenue.
    `seeds` is a count or a list: by default three, or one if a file has the requests.
    `jobs` defaults to all cores, and never changes a figure.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, got {jobs}")
    planned = plan(
        source,
        policies,
        seeds,
        alpha=alpha,
        paths=paths,
        settings=settings,
        plugins=plugins,
        defaults=(*PAPER, BEST),
    )
    planned[0].workload()  # a fault in the input shows here, once, as do the notes
    outcomes: Generator[tuple[int, Outcome]]
    if min(jobs or available_cores(), len(planned)) == 1:
        outcomes = ((position, job.run()) for position, job in enumerate(planned))
    else:
        outcomes = run_jobs(planned, jobs)
    done: dict[int, Outcome] = {}
    results: dict[str, list[Result]] = {}
    with closing(outcomes):
        # Taken in the planned order, so that the error shown does not depend on timing.
        for position, job in enumerate(planned):
            while position not in done:
                if progress:
                    progress(len(done), len(planned))
                done.update([next(outcomes)])
            if isinstance(outcome := done[position], SvneError):
                raise outcome
            results.setdefault(job.policy.name, []).append(outcome)
    used = list(dict.fromkeys(job.seed for job in planned))
    blueprint, bounds = planned[0].blueprint, None
    if bound:
        from .batch.bound import revenue_bound

        bounds = [revenue_bound(build(blueprint, seed, failures=False).workload) for seed in used]
    return Comparison(blueprint.name, used, results, bounds)
