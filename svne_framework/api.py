"""The main jobs as functions. Each command is a thin call into one of them."""

import os
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

from .batch.comparison import Comparison
from .batch.jobs import Job, checked_seeds, plan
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
from .simulation.threads import one_blas_thread
from .standard import BEST, PAPER, open_registry


def load(
    source: Input = None,
    *,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
) -> Workload:
    """Build the workload that `run` would run on for the same source, seed and settings.

    Args:
        source: A workload or topology in any readable format, a scenario file, a network's name
            or a networkx graph. None is a quick form of the paper's scenario.
        seed: The seed of all that is drawn.
        settings: Scenario keys, such as `{"failures.gamma": 2}`.
        plugins: Further plugins, as files or classes.

    Returns:
        The network with its requests and failures. What was merged, dropped or drawn is logged.

    Raises:
        InputError: If a file or an argument is wrong.
    """
    blueprint = open_input(source, settings or {}, open_registry(plugins))
    (seed,) = checked_seeds([seed])
    built = build(blueprint, seed)
    report_notes(f"{blueprint.name}: {note}" for note in built.notes)
    return built.workload


@one_blas_thread()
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
    """Run one policy on one workload. BLAS has one thread for the length of the call.

    Args:
        source: The workload, or what to build it from, as for `load`.
        policy: A name such as `"greedy+hybrid"`, which is the default, or its parts with a class
            among them, such as `(MyEmbedder, "hybrid")`.
        alpha: The share of each link for primary flows; by default the link embedder's own.
        paths: The path selector, by name or as a class.
        seed: The seed of all that is drawn, and of the strategies' random numbers.
        settings: Scenario keys and strategies' options, as `--set` takes them.
        plugins: Further plugins, as files or classes.
        trace: A file to write every event to, as JSON Lines.
        progress: Is told after each arrival how many of how many requests are done.

    Returns:
        What the policy earned, and how it used the network.

    Raises:
        InputError: If a file or an argument is wrong.
        StrategyError: If a strategy crashes or breaks a rule of the model.
        SolverError: If a strategy's solver fails.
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
    if trace is None:
        return simulate(workload, job.policy, job.seed, None, progress)
    with write_whole(trace) as file:
        return simulate(workload, job.policy, job.seed, file, progress)


@one_blas_thread()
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
    """Run several policies on identical workloads. BLAS has one thread for the length of the call.

    Args:
        source: The workload, or what to build it from, as for `load`.
        policies: The policies, each as for `run`. By default they are the paper's six and
            `compact+adaptive`, as far as they are installed.
        seeds: A count or a list of seeds; by default three, or one if a file has the requests.
        jobs: The number of processes; by default one for each core. It never changes a figure.
        alpha: The share of each link for primary flows; by default each link embedder's own.
        paths: The path selector, by name or as a class.
        settings: Scenario keys and strategies' options, as `--set` takes them.
        plugins: Further plugins, as files or classes.
        bound: Whether to add an upper bound on each workload's revenue.
        progress: Is told how many of how many runs are done.

    Returns:
        Each policy's result for each seed.

    Raises:
        InputError: If a file or an argument is wrong.
        StrategyError: If a strategy crashes or breaks a rule of the model.
        SolverError: If a solver fails.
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
    results = _run_all(planned, jobs, progress)

    blueprint = planned[0].blueprint
    used_seeds = list(dict.fromkeys(job.seed for job in planned))
    bounds = None
    if bound:
        from .batch.bound import revenue_bound

        workloads = (build(blueprint, seed, failures=False).workload for seed in used_seeds)
        bounds = [revenue_bound(workload) for workload in workloads]
    return Comparison(blueprint.name, used_seeds, results, bounds)


def _run_all(
    planned: list[Job], processes: int | None, progress: Progress | None
) -> dict[str, list[Result]]:
    """Run the jobs, here or in worker processes, and return their results by policy."""
    outcomes: Generator[tuple[int, Outcome]]
    if min(processes or available_cores(), len(planned)) == 1:
        outcomes = ((position, job.run()) for position, job in enumerate(planned))
    else:
        outcomes = run_jobs(planned, processes)
    finished: dict[int, Outcome] = {}
    results: dict[str, list[Result]] = {}
    with closing(outcomes):
        # Outcomes are taken in the planned order, so the error shown does not depend on timing.
        for position, job in enumerate(planned):
            while position not in finished:
                if progress:
                    progress(len(finished), len(planned))
                finished_position, outcome = next(outcomes)
                finished[finished_position] = outcome
            outcome = finished[position]
            if isinstance(outcome, SvneError):
                raise outcome
            results.setdefault(job.policy.name, []).append(outcome)
    return results
