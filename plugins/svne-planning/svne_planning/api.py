"""`svne plan` as a function."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from svne_framework import InputError, batch, one_blas_thread

from .inputs.reading import read_case
from .model.deadline import Deadline
from .model.outcomes import Protection, RoutingName
from .model.results import PlanResult
from .options import (
    AvailabilityOptions,
    File,
    Question,
    UpgradeOptions,
    check_choices,
    check_positive,
    choose_routing,
    file_settings,
    kinds_to_try,
    refuse_without,
)
from .outputs import Outputs
from .reports.json import as_dict
from .study.pace import Pace
from .study.steps import Study


@dataclass(frozen=True)
class Plan:
    """What `plan` found. docs/planning.md describes the keys of `to_dict()`."""

    _result: PlanResult = field(repr=False)

    @property
    def fits(self) -> bool:
        """Whether routes were found for every demand, with nothing down."""
        return self._result.fits

    @property
    def survives(self) -> bool:
        """Whether routes were found under each failure too, on the network as it is."""
        return self._result.survives

    def to_dict(self) -> dict[str, Any]:
        """Return everything as dicts and lists, as `svne plan --json` prints it."""
        return self._as_dict

    @cached_property
    def _as_dict(self) -> dict[str, Any]:
        return as_dict(self._result)


@one_blas_thread()
def plan(
    source: batch.Input,
    policy: batch.PolicyName | None = None,
    *,
    scale: float = 1.0,
    survive: Iterable[str] = (),
    groups: File | None = None,
    upgrade: bool = False,
    protection: Protection | None = None,
    module: str | float | None = None,
    candidates: File | None = None,
    output: File | None = None,
    time_limit: float | None = None,
    availability: bool = False,
    rates: File | None = None,
    cuts: float | None = None,
    mttr: float | None = None,
    states: int | None = None,
    html: File | None = None,
    csv: File | None = None,
    check: bool = False,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[batch.Plugin] = (),
    progress: Callable[[str], None] | None = None,
    traffic: File | Iterable[File] | None = None,
    requests: File | None = None,
    directed: bool = False,
    fold: bool = False,
    routing: RoutingName | None = None,
    metric: str | None = None,
    max_utilisation: str | float | None = None,
    down: Iterable[str] = (),
    tune_metrics: bool = False,
    brief: bool = False,
    over: File | None = None,
) -> Plan:
    """Tell what a network survives, what to buy, and how long each request is down.

    Args:
        source: The network: a file, a name such as `sndlib/polska`, or a `Workload`.
        policy: The policy that places virtual nodes which are not pinned; by default
            `compact+adaptive`.
        scale: A factor on every demand.
        survive: The kinds of failure to try: `link`, `node`, `group` and `double`. By default
            each link, and each risk group that any input has.
        groups: A table of risk groups (SRLGs).
        upgrade: Whether to find the cheapest capacity that makes the network survive.
        protection: For the upgrade: `reroute` (the default), `restore` or `dedicated`.
        module: The size in which capacity is sold, such as `"100G"`; `"own"` takes the file's.
        candidates: A table of links that could be built.
        output: Where to write the upgraded or tuned network: a table of links, or a `.json`
            workload.
        time_limit: The seconds after which each search gives its best so far.
        availability: Whether to bound each request's share of time up.
        rates: A table of MTBF and MTTR.
        cuts: The cuts for each km and year, for links without an MTBF.
        mttr: The hours that a repair takes, where no file gives them.
        states: The most combinations of failures to try for availability.
        html: Where to write the page.
        csv: The folder for the tables.
        check: Whether to refuse a verdict on drawn capacities, or while a part of a file is unread
            that looks like a risk, a status, a capacity or a delay bound.
        seed: The seed of all that is drawn or sampled, and of the search for metrics.
        settings: Scenario keys, as `--set` takes them. The files that are given as parameters
            take precedence over them.
        plugins: Further plugins, as modules or files.
        progress: Is told in a line of text what is being worked on.
        traffic: A traffic matrix, or several files that make a series of matrices.
        requests: A file of requests, whose virtual links need their bandwidth each way.
        directed: Whether each row of the matrix goes one way, even if no pair is listed twice.
        fold: Whether each pair of the matrix takes its larger direction each way.
        routing: `optimal` for the best routes there are, or `igp` for the shortest paths by
            metric with ECMP. By default it is `optimal`, and `igp` with `tune_metrics`.
        metric: Makes the IGP metrics from `hops`, `delay` or `inverse-capacity`.
        max_utilisation: The share of its capacity at which a link is full, as 0.8 or `"80%"`.
        down: The circuits, links (`A-B`), sites and groups that are out before any failure.
        tune_metrics: Whether to look for metrics that lower the worst utilisation.
        brief: Whether to save time by leaving out the routes, the loads under each failure and
            most of who suffers. It has no effect with `html` or `csv`, which show them.
        over: The layer below, such as fibres, in which the network's links have their routes.

    Returns:
        The answers, with the loads and routes that show them.

    Raises:
        InputError: If a file or an argument is wrong, or an output cannot be written.
        SolverError: If the solver fails, or an upgrade fails its check.
    """
    kinds = kinds_to_try(survive, groups)
    check_choices(kinds, protection)
    routing = choose_routing(routing, tune_metrics, protection)
    check_positive(scale=scale, time_limit=time_limit, cuts=cuts, mttr=mttr, states=states)
    if not upgrade:
        refuse_without("--upgrade", protection=protection, module=module, candidates=candidates)
    if not upgrade and not tune_metrics:
        refuse_without("--upgrade or --tune-metrics", output=output)
    if not availability:
        refuse_without("--availability", rates=rates, cuts=cuts, mttr=mttr, states=states)
    if not upgrade and not availability and not tune_metrics:
        refuse_without("--upgrade or --availability or --tune-metrics", time_limit=time_limit)
    question = Question(
        kinds=kinds,
        routing=routing,
        tune_metrics=tune_metrics,
        upgrade=UpgradeOptions(protection or "reroute", module, candidates) if upgrade else None,
        availability=AvailabilityOptions(cuts, mttr, states, seed) if availability else None,
        seed=seed,
        brief=brief and html is None and csv is None,
    )
    pace = Pace(Deadline.after(time_limit), progress or (lambda text: None))

    settings = {**(settings or {}), **file_settings(traffic, requests, groups, rates, over)}
    plugins = list(plugins)
    outputs = Outputs(network=output, page=html, tables=csv)
    outputs.check(source, settings, [*plugins, candidates])

    pace.tell("Reading the files")
    case = read_case(
        source,
        policy,
        scale=scale,
        upgrade=upgrade,
        seed=seed,
        settings=settings,
        plugins=plugins,
        directed=directed,
        fold=fold,
        metric=metric,
        max_utilisation=max_utilisation,
        down=[down] if isinstance(down, str) else list(down),
        candidates=candidates,
    )
    if case.directions is None and (directed or fold):
        flag = "--directed" if directed else "--fold"
        raise InputError(f"{flag} has no effect without a traffic matrix; give one with --traffic")

    study = Study(case, question, pace)
    if check:
        study.grounds.require(case.name)
    result = study.run()
    pace.tell("Writing the reports")
    outputs.write(result, study.improved)
    return Plan(result)
