"""Stage 3: requests, logs, groups and rates are attached to the network, by their sites' names."""

from dataclasses import replace
from typing import TYPE_CHECKING

from msgspec import structs

from ..model import Request, Workload
from ..model.errors import InputError
from ..model.notes import Note, count
from ..readers import Dataset
from .blueprint import Blueprint
from .rates import Rates
from .read import Reading
from .read_tables import Sheets
from .reconcile import Amounts, Taken, amounts_of_network, reconcile, scaled_requests
from .scenario import AMENDMENTS, RANDOM_GRAPH
from .sites import Sites

if TYPE_CHECKING:
    from .layers import Layers

__all__ = ["Blueprint", "join"]

# Where no scenario file says how many requests to draw, a first look should be quick.
QUICK_REQUESTS = 200
# How long requests without times run before a log's first outage, and after its last.
MARGIN = 1.0


def join(reading: Reading) -> Blueprint:
    """Look up every name in what was read, and bring all amounts to one scale.

    Raises:
        InputError: If a name or a unit cannot be settled, or a setting would silently do nothing.
    """
    base = reading.base
    sheets = reading.sheets
    settings = reading.question.settings
    notes = list(reading.notes)

    runs_traffic = _runs_traffic(reading)
    keeps_own_requests = base and base.requests is not None
    if isinstance(base, Workload) and not base.requests:
        keeps_own_requests = not _describes_requests(reading)
    has_requests = bool(sheets.requests or runs_traffic or keeps_own_requests)
    _refuse_idle_settings(reading, has_requests)
    if reading.question.quick and not has_requests and "requests.count" not in settings.given:
        settings = settings.updated({"requests.count": QUICK_REQUESTS})

    network = amounts_of_network(base, reading.name)
    amounts = [network, *_amounts_of_tables(sheets)]
    if reading.below is not None:
        from .layers import amounts_below  # few networks have a layer below

        amounts.append(amounts_below(reading.below))
    taken, units = reconcile(amounts, notes)
    network_takes, requests_take, traffic_takes = taken[:3]
    written_in = dict(network_takes)
    for dimension, stated in network.stated.items():
        if len(stated) == 1:
            (written_in[dimension],) = stated
    blueprint = Blueprint(
        name=reading.name,
        base=base,
        settings=settings,
        format=reading.format,
        describes_requests=_describes_requests(reading),
        units=units,
        taken=network_takes,
        written_in=written_in,
        layers=_layers(reading, taken[-1], notes),
    )
    if any(sheets):
        substrate = settings.scenario().substrate
        sites = Sites.of(base, substrate.nodes, merge=substrate.parallel == "merge")
        if substrate.domains:
            sites.domains = None  # they depend on the seed
        blueprint = _with_traffic(blueprint, reading, sites, traffic_takes, notes)
        blueprint = _with_requests(blueprint, reading, sites, requests_take, notes)
        blueprint = _with_risks(blueprint, sheets, sites)
        if blueprint.log:
            blueprint = _spanning_the_log(blueprint, sheets, notes)
        notes += sites.notes()
    return replace(blueprint, notes=tuple(notes))


def _layers(reading: Reading, taken: Taken, notes: list[str]) -> "Layers | None":
    """Return the layer below the network with the links' routes, if there is such a layer."""
    if reading.below is None and reading.stored_lower is None:
        return None
    from .layers import Layers, join_layers

    if reading.stored_lower is not None:
        return Layers(reading.stored_lower)
    assert reading.base is not None  # a drawn network was refused
    assert reading.below is not None
    merge = reading.question.settings.scenario().substrate.parallel == "merge"
    return join_layers(reading.base, reading.below, taken, merge, notes)


def _describes_requests(reading: Reading) -> bool:
    """Tell whether a setting says what the requests are."""
    keys = reading.question.settings.under("requests")
    return any(key not in ("requests.window", "requests.matrix") for key in keys)


def _runs_traffic(reading: Reading) -> bool:
    """Tell whether a traffic matrix becomes requests. The network file's own may only be kept."""
    sheets = reading.sheets
    if sheets.traffic:
        return True
    if not sheets.own_traffic:
        return False
    if "requests.matrix" in reading.question.settings.given:
        return True
    has_other_requests = sheets.requests or (reading.base and reading.base.requests)
    return reading.question.own_demands and not (has_other_requests or _describes_requests(reading))


def _amounts_of_tables(sheets: Sheets) -> list[Amounts]:
    """Return the amounts of the requests, of the traffic, and then of the tables about failures."""
    nothing = Amounts("", set(), {})
    requests = sheets.requests
    if requests:
        amounts = [Amounts(requests.file, requests.dimensions, requests.stated)]
    else:
        amounts = [nothing]
    if matrices := sheets.traffic or sheets.own_traffic:
        from .join_traffic import amounts_of_traffic

        amounts += amounts_of_traffic(matrices)
    else:
        amounts.append(nothing)
    for table in (sheets.log, sheets.rates):
        if table:
            amounts.append(Amounts(table.file, {"time"}, table.stated))
    for groups in (sheets.groups, sheets.own_groups):
        if groups and groups.means:
            amounts.append(Amounts(groups.file, {"time"}, groups.stated))
    return amounts


def _with_traffic(
    blueprint: Blueprint, reading: Reading, sites: Sites, taken: Taken, notes: list[str]
) -> Blueprint:
    matrices = reading.sheets.traffic or reading.sheets.own_traffic
    if not matrices:
        return blueprint
    from .join_traffic import join_traffic

    joined = join_traffic(matrices, reading.question, sites, taken, notes, _runs_traffic(reading))
    return replace(
        blueprint,
        traffic=joined.demands,
        series=joined.series,
        traffic_directions=joined.directions,
        traffic_by_position=any(matrix.by_position for matrix in matrices),
    )


def _with_requests(
    blueprint: Blueprint, reading: Reading, sites: Sites, taken: Taken, notes: list[str]
) -> Blueprint:
    """Add the requests of the request file, and after them those folded from the traffic."""
    sheets = reading.sheets
    if sheets.requests:
        requests, near = sheets.requests.requests(sites)
        blueprint = replace(blueprint, requests=scaled_requests(requests, taken), near=near)
    if _runs_traffic(reading):
        from .folding import fold

        written = blueprint.requests or ()
        folded = fold(blueprint.traffic, sites, written, notes)
        blueprint = replace(blueprint, requests=(*written, *folded), folded=len(folded))
    elif blueprint.traffic:
        notes.append(_unused_traffic_note(len(blueprint.traffic)))

    replacement = sheets.requests or next(iter(sheets.traffic), None)
    if replacement and reading.base and reading.base.requests:
        replaced = len(reading.base.requests)
        notes.append(f"requests replaced by those of {replacement.file}: {replaced:,}")
    return blueprint


def _unused_traffic_note(demands: int) -> Note:
    line = f"the file's own demands, kept but not run (--traffic FILE runs them): {demands:,}"
    sentence = (
        f"The file's own traffic of {count(demands, 'demand')} is left out; "
        "name the file with --traffic to use it."
    )
    return Note(line, sentence, "unused traffic")


def _with_risks(blueprint: Blueprint, sheets: Sheets, sites: Sites) -> Blueprint:
    """Add the risk groups, the failure rates and the log of failures."""
    groups = sheets.groups.failures(sites) if sheets.groups else {}
    own_groups = sheets.own_groups.failures(sites) if sheets.own_groups else {}
    group_names = [*groups, *own_groups]
    base = blueprint.base
    if isinstance(base, Dataset):
        group_names += base.topology.group_members
    elif base:
        group_names += base.substrate.groups | base.substrate.group_details
    if blueprint.layers is not None:
        group_names += blueprint.layers.group_names()

    rates = sheets.rates.rates(sites, group_names) if sheets.rates else Rates()
    if sheets.groups:
        rates = rates._replace(groups=(*sheets.groups.means.items(), *rates.groups))
    group_rates = Rates()
    if sheets.own_groups:
        group_rates = Rates(groups=tuple(sheets.own_groups.means.items()))
    return replace(
        blueprint,
        log=sheets.log.failures(sites) if sheets.log else None,
        groups=groups,
        own_groups=own_groups,
        rates=rates,
        group_rates=group_rates,
    )


def _spanning_the_log(blueprint: Blueprint, sheets: Sheets, notes: list[str]) -> Blueprint:
    """Let the requests without times run from before the log's first outage to after its last."""
    from .request_file import LIFETIME

    base = blueprint.base
    requests = blueprint.requests
    if requests is None and isinstance(base, Dataset) and base.requests:
        # A format without times gives all its requests the same ones.
        times = {(request.arrival, request.lifetime) for request in base.requests}
        if times == {(0, LIFETIME)}:
            requests = base.requests
    written = sheets.requests.written if sheets.requests else ()
    timed = {request.id for request in written if request.lifetime is not None}
    if not requests or len(timed) == len(requests):
        return blueprint

    log = blueprint.log or ()
    # At equal times a failure comes before an arrival, and no time is below 0.
    shift = MARGIN if log[0].time == 0 else 0.0
    end = max(failure.time + failure.duration for failure in log) + shift + MARGIN

    def spanning(request: Request) -> Request:
        if request.id in timed:
            return structs.replace(request, arrival=request.arrival + shift)
        arrival = request.arrival
        if arrival:
            arrival += shift
        return structs.replace(request, arrival=arrival, lifetime=max(LIFETIME, end - arrival))

    moved = f", whose times are moved on by {shift:g}" if shift else ""
    untimed = len(requests) - len(timed)
    notes.append(f"requests without times, run over the whole log{moved}: {untimed:,}")
    log = tuple(structs.replace(failure, time=failure.time + shift) for failure in log)
    return replace(blueprint, requests=tuple(map(spanning, requests)), log=log)


def _refuse_idle_settings(reading: Reading, has_requests: bool) -> None:
    """Raise InputError for a setting that can have no effect on this kind of input."""
    settings = reading.question.settings
    if reading.sheets.log:
        for key in settings.under("failures"):
            if key not in ("failures.log", "failures.dates"):
                raise InputError(f"{key} has no effect beside a log of failures")
    for key in _keys_without_effect(reading, has_requests):
        if key in settings.given:
            raise InputError(f"{key} has no effect on {reading.name}")
    if reading.sheets.groups and not settings.scenario().failures.group_share:
        raise InputError("failures.groups has no effect until failures.group_share is above 0")


def _keys_without_effect(reading: Reading, has_requests: bool) -> list[str]:
    settings = reading.question.settings
    sheets = reading.sheets
    keys = list(RANDOM_GRAPH) if reading.base else ["substrate.format", "substrate.node_table"]
    if isinstance(reading.base, Workload):
        keys.append("substrate.cpu")
        # A plan sets the bandwidth to 0 for whatever input it has, to buy capacity from nothing.
        if any(settings.scenario().substrate.bandwidth):
            keys.append("substrate.bandwidth")
    if has_requests:
        keys += [key for key in settings.under("requests") if key not in AMENDMENTS]
    if not (sheets.traffic or sheets.own_traffic):
        keys.append("requests.matrix")
    if not sheets.log:
        keys.append("failures.dates")
    return keys
