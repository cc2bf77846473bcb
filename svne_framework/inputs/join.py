"""Stage 3: requests, logs, groups and rates are attached to the network, by their sites' names."""

from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any

import msgspec

from ..model import Failure, Request, Workload
from ..model.errors import InputError
from ..readers import Dataset
from .read import Reading
from .scenario import AMENDMENTS, FILE_KEYS, KEYS, RANDOM_GRAPH, Settings
from .sites import Pair, Sites

# Where no scenario file says how many requests to draw, a first look should be quick.
QUICK_REQUESTS = 200


@dataclass(frozen=True)
class Blueprint:
    """Everything but the seed that a workload depends on. Sites go by their ids."""

    name: str
    base: Workload | Dataset | None
    """None means that the scenario draws the substrate too."""
    settings: Settings
    notes: tuple[str, ...] = ()
    """What reading the files merged, dropped or guessed."""
    format: str = "scenario"
    requests: tuple[Request, ...] | None = None
    """Of a request file, in place of the base's."""
    near: dict[str, dict[str, str]] = field(default_factory=dict)
    """By request and virtual node, the site whose location it takes, which may be drawn."""
    log: tuple[Failure, ...] | None = None
    groups: dict[str, Failure] = field(default_factory=dict)
    rates: dict[Pair, dict[str, float]] = field(default_factory=dict)
    own_groups: dict[str, Failure] = field(default_factory=dict)
    """Of a table, to become the substrate's."""
    describes_requests: bool = False
    """Whether the user set any key of `requests`."""

    @property
    def has_requests(self) -> bool:
        """Whether the requests come from a file, and not from the seed."""
        return self.requests is not None or bool(self.base and self.base.requests is not None)

    @cached_property
    def description(self) -> dict[str, Any]:
        """The scenario's values, and a digest of what was read. Where files lie does not count."""
        from hashlib import sha256

        base, scenario = self.base, self.settings.scenario()
        # With an input file, a key that is not set is fitted or left alone, and not the default.
        keys = [
            key for key in KEYS if key not in FILE_KEYS and (not base or key in self.settings.given)
        ]
        content: object = base
        if isinstance(base, Dataset):
            topology = base.topology
            content = topology.geographic, topology.sites, [*topology.spans.values()], base.requests
        content = content, self.requests, self.near, self.log, self.groups, [*self.rates.items()]
        content = content, self.own_groups
        return {
            "scenario": {key: msgspec.to_builtins(attrgetter(key)(scenario)) for key in keys},
            "input": sha256(msgspec.json.encode(content)).hexdigest()[:24],
        }


def join(reading: Reading) -> Blueprint:
    """Look up every name, and refuse the settings that would silently do nothing."""
    base, settings, notes = reading.base, reading.question.settings, [*reading.notes]
    written, log, groups, rates, own = reading.sheets
    given = bool(written or (base and base.requests is not None))
    _refuse_idle_settings(reading, given)
    described = bool(settings.under("requests"))
    if reading.question.quick and not given and "requests.count" not in settings.given:
        settings = settings.updated({"requests.count": QUICK_REQUESTS})
    if not any(reading.sheets):
        return Blueprint(
            reading.name,
            base,
            settings,
            reading.notes,
            reading.format,
            describes_requests=described,
        )
    sites = Sites.of(base, settings.scenario().substrate.nodes)
    requests, near = written.requests(sites) if written else (None, {})
    if written and base and base.requests:
        notes.append(f"requests replaced by those of {written.file}: {len(base.requests):,}")
    return Blueprint(
        reading.name,
        base,
        settings,
        tuple(notes),
        reading.format,
        requests,
        near,
        log.failures(sites) if log else None,
        groups.failures(sites) if groups else {},
        rates.by_link(sites) if rates else {},
        own.failures(sites) if own else {},
        described,
    )


def _refuse_idle_settings(reading: Reading, has_requests: bool) -> None:
    base, settings = reading.base, reading.question.settings
    unused = list(RANDOM_GRAPH) if base else ["substrate.format", "substrate.node_table"]
    if isinstance(base, Workload):
        unused += ["substrate.cpu", "substrate.bandwidth"]
    if has_requests:
        unused += [key for key in settings.under("requests") if key not in AMENDMENTS]
    for key in settings.under("failures") if reading.sheets.log else ():
        if key != "failures.log":
            raise InputError(f"{key} has no effect beside a log of failures")
    for key in unused:
        if key in settings.given:
            raise InputError(f"{key} has no effect on {reading.name}")
    if reading.sheets.groups and not settings.scenario().failures.group_share:
        raise InputError("failures.groups has no effect until failures.group_share is above 0")
