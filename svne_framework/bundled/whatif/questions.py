"""The Python functions behind `svne embed` and `svne stress`."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from svne_framework import InputError, Network, Workload, one_blas_thread
from svne_framework.batch import Input, Job, Plugin, PolicyName, Progress, plan
from svne_framework.readers import suggest
from svne_framework.reports import Grounds, painter_to, write_csv
from svne_framework.toolkit import FAILURE_KINDS

from .cases import case_named, list_cases
from .layout import Layout, lay_out
from .pictures import layout_picture, stress_picture
from .sheets import layout_sheet, stress_sheet
from .stress_test import StressTest, stress_test

FileName = str | os.PathLike[str]
GROUPS = "substrate.groups"


@one_blas_thread()
def embed(
    source: Input,
    policy: PolicyName | None = None,
    *,
    alpha: float | None = None,
    paths: str | type = "k-shortest",
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
    picture: FileName | None = None,
    request: str | None = None,
    progress: Progress | None = None,
    csv: FileName | None = None,
    check: bool = False,
) -> Layout:
    """Place all requests together, in order of arrival.

    Args:
        source: The network, as for `run`.
        policy: What places the requests; by default `greedy+hybrid`.
        alpha: Each link's share for primary flows.
        paths: The path selector.
        seed: The seed of all that is drawn.
        settings: Scenario keys and strategies' options, as `--set` takes them.
        plugins: Further plugins, as modules or files.
        picture: A file to draw the network into.
        request: The id of the request to draw on top.
        progress: Is told how many of how many are done.
        csv: A file for the rows.
        check: Whether to refuse an answer that rests on values drawn unasked, or that leaves
            unread what looks like a risk, a status, a capacity or a delay bound.

    Returns:
        The layout, whose `to_dict()` tells where each request went.

    Raises:
        InputError: If a file or an argument is wrong, or `check` refuses.
    """
    plugins = list(plugins)
    names = None if policy is None else [policy]
    (job,) = plan(
        source,
        names,
        [seed],
        alpha=alpha,
        paths=paths,
        settings=settings,
        plugins=plugins,
        own_demands=True,
    )
    paint = None if picture is None else painter_to(picture, plugins)
    workload, grounds = _workload(job, request, check, keep_failures=False)
    layout = lay_out(job.source, workload, job.policy, seed, grounds, progress)
    if csv is not None:
        write_csv(csv, layout_sheet(layout))
    if paint:
        paint(layout_picture(layout, request))
    return layout


@one_blas_thread()
def stress(
    source: Input,
    policy: PolicyName | None = None,
    *,
    at: float | None = None,
    each: Iterable[str] = (),
    groups: FileName | None = None,
    keep_failures: bool = False,
    after: str | None = None,
    alpha: float | None = None,
    paths: str | type = "k-shortest",
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
    picture: FileName | None = None,
    request: str | None = None,
    progress: Progress | None = None,
    csv: FileName | None = None,
    check: bool = False,
) -> StressTest:
    """Try failures one by one, at one moment of a run.

    Args:
        source: The network, as for `run`.
        policy: What places and recovers the requests; by default `greedy+hybrid`.
        at: The moment; by default the busiest.
        each: Any of `link`, `node`, `group` and `double`. Without these and without `groups`, each
            link fails, and each risk group that the input has.
        groups: A table of risk groups, which are tried besides `each`.
        keep_failures: Whether the workload's own failures happen until that moment.
        after: The name of the failure to show in place of the worst.
        alpha: Each link's share for primary flows.
        paths: The path selector.
        seed: The seed of all that is drawn.
        settings: Scenario keys and strategies' options, as `--set` takes them.
        plugins: Further plugins, as modules or files.
        picture: A file to draw the network into.
        request: The id of the request to draw on top.
        progress: Is told how many of how many failures have been tried.
        csv: A file for the rows.
        check: Whether to refuse an answer that is in doubt, as `embed` does.

    Returns:
        The test, whose `to_dict()` tells what each failure costs.

    Raises:
        InputError: If a file or an argument is wrong, or `check` refuses.
    """
    kinds = _kinds_to_try(each)
    if at is not None and not 0 <= at < math.inf:
        raise InputError(f"at: expected a time from 0 up, got {at!r}")
    if groups is not None:
        if "group" not in kinds:
            kinds.append("group")
        settings = {**(settings or {}), GROUPS: os.fspath(groups)}
    plugins = list(plugins)
    names = None if policy is None else [policy]
    (job,) = plan(
        source,
        names,
        [seed],
        alpha=alpha,
        paths=paths,
        settings=settings,
        plugins=plugins,
        own_demands=True,
    )
    paint = None if picture is None else painter_to(picture, plugins)
    workload, grounds = _workload(job, request, check, keep_failures)
    cases = list_cases(Network(workload.substrate), kinds, job.source)
    shown = None if after is None else case_named(after, cases)
    test = stress_test(job.source, workload, job.policy, seed, at, cases, grounds, progress)
    if shown is not None:
        outcome = next(outcome for outcome in test.outcomes if outcome.case is shown)
        test = replace(test, shown=outcome)
    if csv is not None:
        write_csv(csv, stress_sheet(test))
    if paint:
        paint(stress_picture(test, request))
    return test


def _kinds_to_try(each: Iterable[str]) -> list[str]:
    """Check the kinds of failure that were asked for, and drop repeats."""
    kinds = [each] if isinstance(each, str) else list(dict.fromkeys(each))
    if not set(kinds) <= set(FAILURE_KINDS):
        *others, last = map(repr, FAILURE_KINDS)
        raise InputError(f"each: expected {', '.join(others)} or {last}, got {kinds}")
    return kinds


def _workload(
    job: Job, chosen: str | None, check: bool, keep_failures: bool
) -> tuple[Workload, Grounds]:
    """Build the workload, and with `check` refuse it if a verdict on it would be in doubt."""
    built = job.build(keep_failures)
    request_ids = [request.id for request in built.workload.requests]
    if chosen is not None and chosen not in request_ids:
        raise InputError(f"there is no request {chosen!r}{suggest(chosen, request_ids)}")
    grounds = Grounds.of(built.workload, built.drawn, built.notes)
    if check:
        grounds.require(job.source)
    return built.workload, grounds
