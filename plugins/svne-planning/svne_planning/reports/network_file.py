"""Writes the upgraded network for `-o`, so that it reads back as the same question."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from svne_framework import Failure, InputError, Rejection, Request, Substrate, save
from svne_framework.batch import companion_files, with_unrouted_listed

from ..inputs.case import Case
from ..inputs.placement import pinned_to
from ..inputs.traffic import listed_directions
from .network_tables import (
    Layout,
    Tables,
    groups_need_a_table,
    network_tables,
    sites_need_a_table,
)
from .read_back import first_difference, has_same_cpu, read_back
from .table_files import is_workbook_name, save_tables

# A quoted cell can hold a line break and a tab. Other such characters could steer a terminal.
UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# Beside a table of such a name, `nodes.csv` is read unless the table has sites of its own.
NAMED_AS_LINKS = re.compile("links|edges")


def write_network(case: Case, path: str | os.PathLike[str]) -> None:
    """Write the network of a case, without the candidate links that have no capacity.

    Args:
        case: The network with the capacity that was bought.
        path: A name ending in `.json` or `.json.gz` gets the whole workload, with its requests
            pinned to their hosts, but without a series of matrices. One ending in `.xlsx` gets a
            workbook. Any other gets a table of links, with further tables beside it for what that
            cannot hold.

    Raises:
        InputError: If a file cannot be written, or tables cannot hold the network.
    """
    if _is_workload_name(Path(path)):
        _write_workload(case, path)
    else:
        _write_tables(case, Path(path))


def network_files(path: str | os.PathLike[str]) -> list[Path]:
    """List the files beside `path` that `write_network` may write or remove."""
    if _is_workload_name(Path(path)) or is_workbook_name(Path(path)):
        return []
    return list(companion_files(path).values())


def _is_workload_name(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(".json")


def _built_network(case: Case) -> Substrate:
    """Return the network without unbuilt candidates, with each group's links named one by one."""
    substrate = case.workload.substrate
    links = {
        position: link
        for position, link in enumerate(substrate.links)
        if position < case.built_links or any(link.capacities)
    }
    groups = {}
    details = dict(substrate.group_details)
    for name, members in substrate.groups.items():
        # A pair of sites means today's links between them, and an id may mean a candidate.
        positions = case.outage("group", name, Failure(0, 0, members)).links
        circuits = tuple(member for member in members if isinstance(member, str))
        positions |= case.network.taken_down(Failure(0, 0, circuits))[0]
        built = [links[position] for position in sorted(positions) if position in links]
        has_sites = name in details and details[name].nodes
        if built or not positions or has_sites:
            groups[name] = tuple(link.id or (link.source, link.target) for link in built)
        else:
            details.pop(name, None)
    network = replace(substrate, links=tuple(links.values()), groups=groups, group_details=details)
    return with_unrouted_listed(network)


def _write_workload(case: Case, path: str | os.PathLike[str]) -> None:
    """Save the traffic with its requests folded, as the simulator needs them."""
    requests = case.folded_requests or case.workload.requests
    workload = replace(
        case.workload,
        substrate=_built_network(case),
        requests=tuple(_pinned(request, case) for request in requests),
        traffic_directions=_directions_to_store(case),
    )
    if case.series is None:
        save(workload, path)
        return
    # The requests of a series have its peaks, which are no matrix that ever held.
    others = tuple(request for request in workload.requests if request.id not in case.folded_ids)
    save(replace(workload, requests=others, traffic=(), traffic_directions=None), path)
    logging.getLogger("svne").warning(
        "A workload file cannot hold a series of matrices, so it is written without the traffic. "
        "To plan it, name the same files with --traffic and --requests again."
    )


def _pinned(request: Request, case: Case) -> Request:
    # A request that was split by direction has no entry, and is pinned already.
    hosts = case.hosts.get(request.id)
    if hosts is None or isinstance(hosts, Rejection):
        return request
    return pinned_to(request, hosts, case.network)


def _directions_to_store(case: Case) -> Literal["one-way", "folded"] | None:
    """Return how the traffic was taken, unless its rows show that."""
    if case.directions is None:
        return case.workload.traffic_directions
    if case.directions in ("each-way", listed_directions(case.workload.traffic)):
        return None
    return "folded" if case.directions == "folded" else "one-way"


def _write_tables(case: Case, path: Path) -> None:
    try:
        tables = _faithful_tables(case, path)
    except InputError as error:
        advice = (
            f"write {path.with_name(f'{path.stem}.json').name} instead, which holds any network"
        )
        raise InputError(f"{path}: a table cannot hold this network: {error}; {advice}") from None
    if len(tables) > 1 and path.exists() and not path.is_file() and not path.is_dir():
        raise InputError(f"{path}: this network takes several tables; name a file")
    save_tables(tables, path)
    if case.workload.substrate.lower is not None:
        logging.getLogger("svne").warning(
            "Tables hold the layer below only as risk groups, so read %s without --over. "
            "A .json file also keeps the fibres, and which links have no route.",
            path.name,
        )
    if len(tables) > 1 and not is_workbook_name(path):
        beside = [file.name for kind, file in companion_files(path).items() if kind in tables]
        logging.getLogger("svne").warning(
            "Reading %s also reads %s; keep them together.", path.name, " and ".join(beside)
        )


def _faithful_tables(case: Case, path: Path) -> Tables:
    """Return the fewest tables that read back as the case's network.

    Raises:
        InputError: If no tables do. It has only the cause.
    """
    substrate = _built_network(case)
    for name in _names(substrate):
        if UNPRINTABLE.search(name):
            raise InputError(f"the name {name!r} has a control character")
    layout = _least_layout(case, substrate, path)
    if find_spec("svne_formats") is None:
        # Nothing here can read a table back, so the tables hold all that they can.
        fullest = layout._replace(has_sites=True, has_cpu=True, has_group_table=True)
        return network_tables(substrate, case.written_in, fullest)

    tables = network_tables(substrate, case.written_in, layout)
    found = None
    with suppress(InputError):
        found = read_back(tables, path)
    if found is None or first_difference(substrate, found):
        layout = layout._replace(has_sites=True, has_group_table=True)
        tables = network_tables(substrate, case.written_in, layout)
        found = read_back(tables, path)
    # Where reading draws the same CPU again, the tables must not pass it off as given.
    if not has_same_cpu(substrate, found):
        layout = layout._replace(has_sites=True, has_cpu=True)
        tables = network_tables(substrate, case.written_in, layout)
        found = read_back(tables, path)
    if difference := first_difference(substrate, found):
        raise InputError(f"{difference} would not read back the same")
    return tables


def _least_layout(case: Case, substrate: Substrate, path: Path) -> Layout:
    is_workbook = is_workbook_name(path)
    is_named_as_links = NAMED_AS_LINKS.search(path.name) is not None
    has_sites = is_workbook or is_named_as_links or sites_need_a_table(substrate)
    has_group_table = is_workbook or groups_need_a_table(substrate)
    return Layout(has_sites, False, has_group_table, _needs_delays(case, substrate))


def _needs_delays(case: Case, substrate: Substrate) -> bool:
    """Tell whether the delays must be written. Without any, reading derives or assumes some."""
    if any(link.delay or link.length for link in substrate.links):
        return True
    if any(node.location for node in substrate.nodes):
        return True
    has_bounds = case.has_chains or any(d.link.max_delay is not None for d in case.demands)
    return has_bounds and all(entry.what != "delay" for entry in case.grounds.drawn)


def _names(substrate: Substrate) -> Iterator[str]:
    for node in substrate.nodes:
        yield node.id
        yield node.name or ""
    for link in substrate.links:
        yield link.id or ""
    yield from substrate.groups | substrate.group_details
