"""Stage 3: requests, logs, groups and rates are attached to the network, by their sites' names."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import msgspec
from msgspec import structs

from ..model import Demand, Failure, Request, Workload
from ..model.errors import InputError
from ..model.notes import Note, count
from ..model.series import TrafficSeries
from ..model.substrate import Units
from ..model.workload import TrafficDirections
from ..readers import Dataset
from ..readers.circuits import Link
from .rates import Rates
from .read import Reading
from .reconcile import (
    Amounts,
    Taken,
    amounts_of_network,
    reconcile,
    scaled_requests,
)
from .scenario import AMENDMENTS, FILE_KEYS, KEYS, RANDOM_GRAPH, Settings
from .sites import Sites

# Where no scenario file says how many requests to draw, a first look should be quick.
QUICK_REQUESTS = 200
# How long requests without times run before a log's first outage, and after its last.
MARGIN = 1.0
# A run does not depend on a link's fields from this one on: its values by direction and metric.
FIELDS_OF_A_RUN = Link._fields.index("bandwidth_by_direction")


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
    rates: Rates = field(default_factory=Rates)
    own_groups: dict[str, Failure] = field(default_factory=dict)
    """Of a table, to become the substrate's."""
    describes_requests: bool = False
    """Whether the user set any key of `requests`."""
    traffic: tuple[Demand, ...] = ()
    folded: int = 0
    """How many of `requests`, the last ones, were folded from `traffic`."""
    units: Units = field(default_factory=Units)
    taken: Taken = field(default_factory=dict)
    """The units that the network takes from the files beside it."""
    group_rates: Rates = field(default_factory=Rates)
    """Those in the table of `own_groups`."""
    written_in: Taken = field(default_factory=dict)
    """The units of the network's file, which a file without units would take."""
    traffic_directions: TrafficDirections | None = None
    traffic_by_position: bool = False
    """Whether the traffic's file names sites by their position in the network's file."""
    series: TrafficSeries | None = None
    """The traffic matrices, if there are several. Then `traffic` has each demand's peak."""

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
        in_digest = (*FILE_KEYS, "requests.matrix")
        keys = [
            key for key in KEYS if key not in in_digest and (not base or key in self.settings.given)
        ]
        content: object = base
        if isinstance(base, Dataset):
            topology = base.topology
            links = [link[:FIELDS_OF_A_RUN] for link in topology.links()]
            content = topology.geographic, topology.sites, links, base.requests
            content = content, topology.groups(), topology.group_details, topology.site_details
        content = content, self.requests, self.near, self.log, self.groups, self.rates
        content = content, self.own_groups, self.group_rates, self.traffic, self.units, self.taken
        return {
            "scenario": {key: msgspec.to_builtins(attrgetter(key)(scenario)) for key in keys},
            "input": sha256(msgspec.json.encode(content)).hexdigest()[:24],
        }


def join(reading: Reading) -> Blueprint:
    """Look up every name, and refuse the settings that would silently do nothing."""
    base, settings, notes = reading.base, reading.question.settings, [*reading.notes]
    sheets = reading.sheets
    described = bool({*settings.under("requests")} - {"requests.window", "requests.matrix"})
    stand_in = (
        reading.question.own_demands
        and not described
        and not (sheets.requests or (base and base.requests))
    )
    is_chosen = "requests.matrix" in settings.given
    folds = bool(sheets.traffic or (sheets.own_traffic and (stand_in or is_chosen)))
    given = bool(sheets.requests or folds or (base and base.requests is not None))
    _refuse_idle_settings(reading, given)
    if reading.question.quick and not given and "requests.count" not in settings.given:
        settings = settings.updated({"requests.count": QUICK_REQUESTS})
    (taken, of_requests, of_traffic, *_), units = reconcile(amounts := _amounts(reading), notes)
    blueprint = Blueprint(
        reading.name,
        base,
        settings,
        tuple(notes),
        reading.format,
        describes_requests=described,
        units=units,
        taken=taken,
        written_in={**taken, **{k: min(v) for k, v in amounts[0].stated.items() if len(v) == 1}},
    )
    if not any(sheets):
        return blueprint
    substrate = settings.scenario().substrate
    sites = Sites.of(base, substrate.nodes, substrate.parallel == "merge")
    traffic: tuple[Demand, ...] = ()
    if matrices := sheets.traffic or sheets.own_traffic:
        from .join_traffic import join_traffic

        joined = join_traffic(matrices, reading.question, sites, of_traffic, notes, folds)
        traffic = joined.demands
        blueprint = replace(
            blueprint,
            series=joined.series,
            traffic_directions=joined.directions,
            traffic_by_position=any(matrix.by_position for matrix in matrices),
        )
    requests, near = sheets.requests.requests(sites) if sheets.requests else (None, {})
    requests = requests and scaled_requests(requests, of_requests)
    folded = _folded(traffic, requests or (), sites, notes) if folds else ()
    if folds:
        requests = (*(requests or ()), *folded)
    elif traffic:
        line = "the file's own demands, kept but not run (--traffic FILE runs them)"
        sentence = (
            f"The file's own traffic of {count(len(traffic), 'demand')} is left out; "
            "name the file with --traffic to use it."
        )
        notes.append(Note(f"{line}: {len(traffic):,}", sentence, "unused traffic"))
    other = sheets.requests or next(iter(sheets.traffic), None)
    if other and base and base.requests:
        notes.append(f"requests replaced by those of {other.file}: {len(base.requests):,}")
    blueprint = _with_risks(
        replace(blueprint, requests=requests, near=near, traffic=traffic, folded=len(folded)),
        reading,
        sites,
    )
    if blueprint.log:
        blueprint = _over_the_log(blueprint, reading, notes)
    return replace(blueprint, notes=(*notes, *sites.notes()))


def _amounts(reading: Reading) -> list[Amounts]:
    """Of the network, the requests and the traffic, and then of the tables about failures."""
    sheets, nothing = reading.sheets, Amounts("", set(), {})
    written, matrices = sheets.requests, sheets.traffic or sheets.own_traffic
    traffic = [nothing]
    if matrices:
        from .join_traffic import amounts_of_traffic

        traffic = amounts_of_traffic(matrices)
    return [
        amounts_of_network(reading.base, reading.name),
        Amounts(written.file, written.dimensions, written.stated) if written else nothing,
        *traffic,
        *(Amounts(t.file, {"time"}, t.stated) for t in (sheets.log, sheets.rates) if t),
        *(
            Amounts(t.file, {"time"}, t.stated)
            for t in (sheets.groups, sheets.own_groups)
            if t and t.means
        ),
    ]


def _folded(
    traffic: tuple[Demand, ...], beside: tuple[Request, ...], sites: Sites, notes: list[str]
) -> tuple[Request, ...]:
    from .traffic import fold

    return fold(traffic, sites, beside, notes)


def _with_risks(blueprint: Blueprint, reading: Reading, sites: Sites) -> Blueprint:
    base, (_, log, drawn, table, own, *_) = reading.base, reading.sheets
    groups, own_groups = (t.failures(sites) if t else {} for t in (drawn, own))
    names = [*groups, *own_groups]
    if isinstance(base, Dataset):
        names += base.topology.group_members
    elif base:
        names += base.substrate.groups | base.substrate.group_details
    rates = table.rates(sites, names) if table else Rates()
    return replace(
        blueprint,
        log=log.failures(sites) if log else None,
        groups=groups,
        own_groups=own_groups,
        rates=rates._replace(groups=(*(drawn.means.items() if drawn else ()), *rates.groups)),
        group_rates=Rates(groups=tuple(own.means.items()) if own else ()),
    )


def _over_the_log(blueprint: Blueprint, reading: Reading, notes: list[str]) -> Blueprint:
    """Requests without times run from before the log's first outage to after its last."""
    from .request_file import LIFETIME

    base, written, log = reading.base, reading.sheets.requests, blueprint.log or ()
    requests = blueprint.requests
    timed = {r.id for r in written.written if r.lifetime is not None} if written else set()
    if requests is None and isinstance(base, Dataset) and base.requests:
        # A format without times gives all its requests the same ones.
        is_timeless = all((r.arrival, r.lifetime) == (0, LIFETIME) for r in base.requests)
        requests = base.requests if is_timeless else None
    if not requests or len(timed) == len(requests):
        return blueprint
    # At equal times a failure comes before an arrival, and no time is below 0.
    shift = MARGIN if log[0].time == 0 else 0.0
    end = max(failure.time + failure.duration for failure in log) + shift + MARGIN

    def covering(request: Request) -> Request:
        if request.id in timed:
            return structs.replace(request, arrival=request.arrival + shift)
        arrival = request.arrival and request.arrival + shift
        return structs.replace(request, arrival=arrival, lifetime=max(LIFETIME, end - arrival))

    moved = f", whose times are moved on by {shift:g}" if shift else ""
    notes.append(
        f"requests without times, run over the whole log{moved}: {len(requests) - len(timed):,}"
    )
    log = tuple(structs.replace(failure, time=failure.time + shift) for failure in log)
    return replace(blueprint, requests=tuple(map(covering, requests)), log=log)


def _refuse_idle_settings(reading: Reading, has_requests: bool) -> None:
    base, settings = reading.base, reading.question.settings
    unused = list(RANDOM_GRAPH) if base else ["substrate.format", "substrate.node_table"]
    if isinstance(base, Workload):
        unused += ["substrate.cpu"]
        unused += ["substrate.bandwidth"] * any(settings.scenario().substrate.bandwidth)
    if has_requests:
        unused += [key for key in settings.under("requests") if key not in AMENDMENTS]
    for key in settings.under("failures") if reading.sheets.log else ():
        if key not in ("failures.log", "failures.dates"):
            raise InputError(f"{key} has no effect beside a log of failures")
    if not (reading.sheets.traffic or reading.sheets.own_traffic):
        unused.append("requests.matrix")
    if not reading.sheets.log:
        unused.append("failures.dates")
    for key in unused:
        if key in settings.given:
            raise InputError(f"{key} has no effect on {reading.name}")
    if reading.sheets.groups and not settings.scenario().failures.group_share:
        raise InputError("failures.groups has no effect until failures.group_share is above 0")
