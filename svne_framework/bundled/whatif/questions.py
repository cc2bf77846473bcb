"""`svne embed` and `svne stress` as functions."""

import math
import os
from collections.abc import Iterable, Mapping
from typing import Any

from svne_framework import InputError, Network, Workload
from svne_framework.batch import (
    Input,
    Job,
    Plugin,
    PolicyName,
    Progress,
    plan,
)
from svne_framework.reports import (
    painter_to,
)

from .layout import Layout, lay_out
from .pictures import check_request, layout_picture, stress_picture
from .stress_test import Case, StressTest, each_alone, stress_test

FileName = str | os.PathLike[str]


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
) -> Layout:
    """Place all requests together, in order of arrival. `.to_dict()` of the result tells how.

    `picture` names a file to draw the network into, with `request` on top.
    """
    plugins, names = list(plugins), None if policy is None else [policy]
    (job,) = plan(
        source, names, [seed], alpha=alpha, paths=paths, settings=settings, plugins=plugins
    )
    paint = None if picture is None else painter_to(picture, plugins)
    layout = lay_out(job.source, _workload(job, False, request), job.policy, seed, progress)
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
    alpha: float | None = None,
    paths: str | type = "k-shortest",
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
    picture: FileName | None = None,
    request: str | None = None,
    progress: Progress | None = None,
) -> StressTest:
    """Try failures one by one at time `at`, by default the busiest. See `.to_dict()`.

    `each` holds `"link"`, `"node"` or both, and `groups` names a CSV file; with neither, each link
    fails. The workload's own failures are left out unless `keep_failures`.
    """
    kinds = dict.fromkeys([each] if isinstance(each, str) else each)
    if not kinds.keys() <= {"link", "node"}:
        raise InputError(f"each: expected 'link' or 'node', got {list(kinds)}")
    if at is not None and not 0 <= at < math.inf:
        raise InputError(f"at: expected a time from 0 up, got {at!r}")
    plugins, names = list(plugins), None if policy is None else [policy]
    (job,) = plan(
        source, names, [seed], alpha=alpha, paths=paths, settings=settings, plugins=plugins
    )
    paint = None if picture is None else painter_to(picture, plugins)
    workload = _workload(job, keep_failures, request)
    network = Network(workload.substrate)
    cases = [c for kind in kinds or ["link"] * (groups is None) for c in each_alone(network, kind)]
    if groups is not None:
        failures = job.groups(groups, workload)
        cases += [Case("group", name, name, failure) for name, failure in failures.items()]
    test = stress_test(job.source, workload, job.policy, seed, at, cases, progress)
    if paint:
        paint(stress_picture(test, request))
    return test


def _workload(job: Job, failures: bool, chosen: str | None) -> Workload:
    workload = job.workload(failures)
    check_request(chosen, [request.id for request in workload.requests])
    return workload
