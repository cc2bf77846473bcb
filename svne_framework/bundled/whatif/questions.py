"""`svne embed` and `svne stress` as functions."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from svne_framework import InputError, Network, Workload
from svne_framework.batch import Input, Job, Plugin, PolicyName, Progress, plan, write_whole
from svne_framework.readers import suggest
from svne_framework.reports import Grounds, csv_text, painter_to

from .layout import Layout, lay_out
from .outcome import KINDS, Case, each_alone
from .pictures import check_request, layout_picture, stress_picture
from .sheets import layout_sheet, stress_sheet
from .stress_test import StressTest, stress_test

FileName = str | os.PathLike[str]
GROUPS = "substrate.groups"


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
    """Place all requests together, in order of arrival. `.to_dict()` of the result tells how.

    `picture` names a file to draw the network into, with `request` on top, and `csv` one for
    the rows. With `check`, values that were drawn unasked and bear on the answer are an InputError.
    """
    plugins, names = list(plugins), None if policy is None else [policy]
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
    """Try failures one by one at time `at`, by default the busiest. See `.to_dict()`.

    `each` holds any of `"link"`, `"node"` and `"group"`, and `groups` names a CSV of groups to try;
    with neither, each link fails. The workload's own failures are left out unless `keep_failures`.
    `after` names the failure to show in place of the worst. The rest is as for `embed`.
    """
    kinds = dict.fromkeys([each] if isinstance(each, str) else each)
    if not kinds.keys() <= set(KINDS):
        raise InputError(f"each: expected 'link', 'node' or 'group', got {list(kinds)}")
    if at is not None and not 0 <= at < math.inf:
        raise InputError(f"at: expected a time from 0 up, got {at!r}")
    if groups is not None:
        kinds["group"], settings = None, {**(settings or {}), GROUPS: os.fspath(groups)}
    plugins, names = list(plugins), None if policy is None else [policy]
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
    network = Network(workload.substrate)
    if "group" in kinds and not network.groups:
        raise InputError(f"{job.source}: it has no risk groups; name a table of them with --groups")
    cases = [case for kind in kinds or ["link"] for case in each_alone(network, kind)]
    shown = None if after is None else _case_named(after, cases)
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
    built = job.build(failures)
    check_request(chosen, [request.id for request in built.workload.requests])
    grounds = Grounds.of(built.workload, built.drawn)
    if check:
        grounds.require(job.source)
    return built.workload, grounds


def _case_named(name: str, cases: list[Case]) -> Case:
    """By its name in the report or its circuit's id. A hyphen will do for the dash."""

    def plain(text: str) -> str:
        return "".join(text.replace("–", "-").casefold().split())

    found = [case for case in cases if name in (case.name, case.circuit)]
    found += [case for case in cases if plain(name) == plain(case.name)]
    if not found:
        known = [case.name for case in cases]
        raise InputError(f"after: no failure that is tried is named {name!r}{suggest(name, known)}")
    return found[0]


def _write(path: FileName, rows: list[list[object]]) -> None:
    with write_whole(path) as file:
        file.write(csv_text(rows).encode())
