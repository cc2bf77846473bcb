"""`svne embed` and `svne stress` as functions."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from svne_framework import InputError, Network, Workload, one_blas_thread
from svne_framework.batch import Input, Job, Plugin, PolicyName, Progress, plan, write_whole
from svne_framework.reports import Grounds, csv_text, painter_to

from .cases import KINDS, case_named, list_cases
from .layout import Layout, lay_out
from .pictures import check_request, layout_picture, stress_picture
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
    workload, grounds = _workload(job, False, request, check)
    layout = lay_out(job.source, workload, job.policy, seed, grounds, progress)
    if csv is not None:
        _write(csv, layout_sheet(layout))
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

    The parameters that are not listed here are those of `embed`.

    Args:
        at: The moment; by default the busiest.
        each: Any of `link`, `node`, `group` and `double`. Without these and without `groups`, each
            link fails, and each risk group that the input has.
        groups: A table of risk groups, which are tried besides `each`.
        keep_failures: Whether the workload's own failures happen until that moment.
        after: The name of the failure to show in place of the worst.

    Returns:
        The test, whose `to_dict()` tells what each failure costs.

    Raises:
        InputError: If a file or an argument is wrong, or `check` refuses.
    """
    kinds = dict.fromkeys([each] if isinstance(each, str) else each)
    if not kinds.keys() <= set(KINDS):
        raise InputError(f"each: expected 'link', 'node', 'group' or 'double', got {list(kinds)}")
    if at is not None and not 0 <= at < math.inf:
        raise InputError(f"at: expected a time from 0 up, got {at!r}")
    if groups is not None:
        kinds["group"] = None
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
    workload, grounds = _workload(job, keep_failures, request, check)
    cases = list_cases(Network(workload.substrate), kinds, job.source)
    shown = None if after is None else case_named(after, cases)
    test = stress_test(job.source, workload, job.policy, seed, at, cases, grounds, progress)
    test = replace(test, shown=next((o for o in test.outcomes if o.case is shown), None))
    if csv is not None:
        _write(csv, stress_sheet(test))
    if paint:
        paint(stress_picture(test, request))
    return test


def _workload(
    job: Job, failures: bool, chosen: str | None, check: bool
) -> tuple[Workload, Grounds]:
    """Build the workload, and with `check` refuse it if a verdict on it would be in doubt."""
    built = job.build(failures)
    check_request(chosen, [request.id for request in built.workload.requests])
    grounds = Grounds.of(built.workload, built.drawn, built.notes)
    if check:
        grounds.require(job.source)
    return built.workload, grounds


def _write(path: FileName, rows: list[list[object]]) -> None:
    with write_whole(path) as file:
        file.write(csv_text(rows).encode())
