"""`svne plan` as a function."""

import math
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from msgspec.structs import replace

from svne_framework import InputError, batch
from svne_framework.cli import keep_inputs
from svne_framework.reports import amount

from .availability import availability as bound_availability
from .availability import parts_of
from .brief import KINDS
from .cutting import Effort
from .intake import read_brief
from .placing import pins_of
from .proof import verdict_after
from .records import (
    Record,
    answers,
    availability_record,
    network_record,
    upgrade_record,
    verdict_record,
)
from .sheets import TABLES, File, write_network, write_tables
from .shopping import with_market
from .summary import summary
from .upgrade import Protection, cheapest_upgrade
from .verdict import Trier, judge

# Each failure of an upgrade has an LP of its own.
MOST_UPGRADE_FAILURES = 5_000


@dataclass(frozen=True)
class Plan:
    """What `plan` found. docs/planning.md describes `to_dict()`."""

    _record: Record

    @property
    def fits(self) -> bool:
        """Whether routes were found for every demand, with nothing down."""
        return bool(self._record["fits"])

    @property
    def survives(self) -> bool:
        """Whether they were under each failure too, on the network as it is."""
        return bool(self._record["survives"])

    def to_dict(self) -> Record:
        """Ready for JSON."""
        return self._record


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
) -> Plan:
    """Tell what a network survives, whoever routes it. The arguments are the command's flags.

    `settings` are scenario keys, such as `{"requests.traffic": "matrix.csv"}`. With `check`, drawn
    capacities are an error. `progress` is told what is being worked on.
    """
    deadline, tell = time.monotonic() + (time_limit or math.inf), progress or (lambda text: None)
    kinds = [survive] if isinstance(survive, str) else [*survive]
    kinds = kinds or ["link", *["group"] * (groups is not None)]
    _check_arguments(
        kinds,
        protection,
        {"scale": scale, "time-limit": time_limit, "cuts": cuts, "mttr": mttr, "states": states},
        (
            "upgrade",
            upgrade,
            {"protection": protection, "module": module, "candidates": candidates},
        ),
        ("upgrade", upgrade, {"output": output, "time-limit": time_limit}),
        (
            "availability",
            availability,
            {"rates": rates, "cuts": cuts, "mttr": mttr, "states": states},
        ),
    )
    files = {"substrate.groups": groups, "failures.rates": rates}
    given = {**(settings or {})} | {k: os.fspath(v) for k, v in files.items() if v is not None}
    plugins = [*plugins]
    _keep_inputs(
        [output, html, *([Path(csv, name) for name in TABLES] if csv else ())],
        source,
        given,
        [*plugins, candidates],
    )
    brief, grounds, notes = read_brief(source, policy, scale, upgrade, seed, given, plugins)
    if check:
        grounds.require(brief.name)
    outages = brief.outages(kinds)
    whole, market, costs = with_market(brief, module, candidates) if upgrade else (brief, None, [])
    parts, unrated = parts_of(brief, cuts, mttr) if availability else ([], [])
    if market and len(risks := whole.outages(kinds)) > MOST_UPGRADE_FAILURES:
        cause = f"{len(risks):,} failures are more than the limit of {MOST_UPGRADE_FAILURES:,}"
        raise InputError(f"{brief.name}: --upgrade: {cause}")
    all_pinned = all(pins_of(request, brief.network) for request in brief.workload.requests)
    trier = Trier(brief.problem)
    verdict = judge(trier, outages, lambda done, total: tell(f"Failures: {done:,} of {total:,}"))
    record: Record = {"format": "svne-plan", "version": 1, "network": brief.name, "summary": []}
    record |= verdict_record(whole, verdict, answers(brief, verdict, all_pinned))
    if parts:
        record |= availability_record(brief, bound_availability(brief, trier, parts, states, tell))
    if market:
        effort = Effort(deadline, lambda cost, bound: tell(_closing_in(cost, bound)))
        found = cheapest_upgrade(whole.problem, market, risks, protection or "reroute", effort)
        after = verdict_after(whole.problem, found, risks, brief.built)
        own = upgrade_record(whole, found, after)
        record["upgrade"] = own = own | verdict_record(
            whole, after, answers(brief, after, all_pinned)
        )
        links = zip(whole.workload.substrate.links, found.add.tolist(), strict=True)
        bought = whole.with_links(replace(s, bandwidth=s.bandwidth + add) for s, add in links)
        if parts:
            parts, unrated = parts_of(bought, cuts, mttr)
            own |= availability_record(
                bought, bound_availability(bought, Trier(bought.problem), parts, states, tell)
            )
        if output is not None:
            write_network(bought, output, str(given.get("requests.traffic")).endswith(".demands"))
    record |= network_record(whole)
    record |= {"summary": summary(record, grounds.clause), "drawn": grounds.to_list()}
    record["assumptions"] = [*notes, *costs, *unrated]
    if csv is not None:
        write_tables(record, csv)
    if html is not None:
        from .page import write_page

        write_page(record, html)
    return Plan(record)


def _closing_in(cost: float, bound: float) -> str:
    return f"Upgrade: cost {amount(cost)}, bound {amount(bound)}, gap {1 - bound / (cost or 1):.2%}"


def _check_arguments(
    kinds: list[str],
    protection: str | None,
    amounts: dict[str, float | None],
    *dependent: tuple[str, bool, dict[str, object]],
) -> None:
    if not set(kinds) <= set(KINDS):
        raise InputError(f"--survive: expected {', '.join(KINDS)}, got {kinds}")
    if protection not in (None, *get_args(Protection)):
        raise InputError(
            f"--protection: expected {', '.join(get_args(Protection))}, got {protection!r}"
        )
    if protection == "dedicated" and "double" in kinds:
        raise InputError("--protection dedicated cannot survive double: two links cut both routes")
    for flag, value in amounts.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"--{flag}: expected a number above 0, got {value!r}")
    for needed, is_on, flags in dependent:
        for flag in [flag for flag, value in flags.items() if value is not None and not is_on]:
            raise InputError(f"--{flag} has no effect without --{needed}")


def _keep_inputs(
    outputs: list[File | None], source: batch.Input, settings: dict[str, Any], more: list[Any]
) -> None:
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    files = [os.fspath(file) for file in more if isinstance(file, str | os.PathLike)]
    for output in filter(None, outputs):
        keep_inputs(os.fspath(output), name, {"settings": settings, "plugins": files})
