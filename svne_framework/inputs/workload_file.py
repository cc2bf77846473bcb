"""The workload file. It is written in the first version that holds the workload."""

import os
from typing import Any, Literal

import msgspec
from msgspec.structs import replace

from ..files.documents import convert
from ..files.output import write_whole
from ..model import (
    Demand,
    Economics,
    Failure,
    Request,
    Substrate,
    SubstrateLink,
    Workload,
)
from ..model.notes import counted
from ..model.values import Value
from ..model.versions import VERSIONS, workload_version
from ..model.workload import TrafficDirections
from ..readers import Source
from .validation import check_workload

FORMAT = "svne-workload"
ID_KEYS = {
    "id",
    "source",
    "target",
    "candidates",
    "nodes",
    "links",
    "name",
    "service_class",
    "site",
    "near",
}
AMOUNTS_BY_NAME = ("resources", "resource_prices", "service_classes")
# Smaller files may be written by hand, so they get the parser that notices repeated keys.
HAND_WRITTEN_CHARACTERS = 100_000


class WorkloadFile(Value, frozen=True):
    """A workload under its format's name and version."""

    format: Literal["svne-workload"]
    version: float
    substrate: Substrate
    requests: tuple[Request, ...]
    failures: tuple[Failure, ...] = ()
    economics: Economics = Economics()
    traffic: tuple[Demand, ...] = ()
    traffic_directions: TrafficDirections | None = None


def read_workload(source: Source) -> Workload:
    """Read and check a workload file."""
    try:
        stored = msgspec.json.decode(source.text, type=WorkloadFile)
    except (ValueError, msgspec.MsgspecError, RecursionError):
        stored = None  # the careful route below accepts more, and explains the rest
    if stored is None or stored.version not in VERSIONS:
        document = source.json()
        version = document.get("version", 1) if isinstance(document, dict) else 1
        if version not in VERSIONS:
            cause = f"this release reads versions 1 to {VERSIONS[-1]}, not {version!r}"
            raise source.error(None, cause)
        stored = convert(ids_as_text(document), WorkloadFile, source.name)
    elif len(source.text) <= HAND_WRITTEN_CHARACTERS:
        source.json()  # only to refuse a repeated key
    workload = Workload(
        stored.substrate,
        stored.requests,
        stored.failures,
        stored.economics,
        stored.traffic,
        stored.traffic_directions,
    )
    check_workload(workload, source.name)
    source.notes += _stale_direction_notes(workload.substrate)
    return _without_stale_directions(workload)


def checked(workload: Workload, name: str = "the workload") -> Workload:
    """A workload that was built in Python, after the checks that a file gets."""
    document = msgspec.to_builtins(workload, enc_hook=lambda value: value.tolist())
    workload = convert(ids_as_text(document), Workload, name)
    check_workload(workload, name)
    return _without_stale_directions(workload)


def ids_as_text(value: Any, is_id: bool = False) -> Any:
    """A document in which every integer that stands for an id has become its string."""
    if isinstance(value, dict):
        return {key: _entry_as_text(key, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [ids_as_text(item, is_id) for item in value]
    return str(value) if is_id and type(value) is int else value


def _entry_as_text(key: str, item: Any) -> Any:
    if key == "groups" and isinstance(item, dict):
        return {name: ids_as_text(links, True) for name, links in item.items()}
    return item if key in AMOUNTS_BY_NAME else ids_as_text(item, key in ID_KEYS)


def _without_stale_directions(workload: Workload) -> Workload:
    """Drop the values by direction that a link's `bandwidth` or `metric` has replaced."""
    links = workload.substrate.links
    if not any(link.bandwidth_by_direction or link.metric_by_direction for link in links):
        return workload
    links = tuple(map(_with_current_directions, links))
    return replace(workload, substrate=replace(workload.substrate, links=links))


def _with_current_directions(link: SubstrateLink) -> SubstrateLink:
    link = link.with_capacities(*link.capacities)
    if link.metrics is None:
        return replace(link, metric_by_direction=None)
    return link.with_metrics(*link.metrics)


def _stale_direction_notes(substrate: Substrate) -> list[str]:
    stale = [
        link
        for link in substrate.links
        if link.bandwidth_by_direction not in (None, link.capacities)
    ]
    notes = counted(
        len(stale),
        "link",
        "links whose bandwidth is not the smaller of bandwidth_by_direction, taken both ways",
        "On {}, `bandwidth` is not the smaller of `bandwidth_by_direction`, so it holds both ways.",
    )
    return notes + counted(
        sum(link.metric_by_direction not in (None, link.metrics) for link in substrate.links),
        "link",
        "links whose metric is not the first of metric_by_direction, which is left out",
        "On {}, `metric` is not the first of `metric_by_direction`, so the latter is left out.",
    )


def save(workload: Workload, path: str | os.PathLike[str]) -> None:
    """Write a workload as JSON, a line for each node, link, request and failure.

    A name ending in `.gz` is packed. The file appears whole or not at all.
    """
    encode = msgspec.json.Encoder(enc_hook=lambda value: value.tolist()).encode
    substrate = _without_stale_directions(workload).substrate
    with write_whole(path) as file:

        def rows(key: str, values: tuple[Value, ...]) -> None:
            file.write(f'\n"{key}": ['.encode())
            for position, value in enumerate(values):
                file.write((b",\n " if position else b"\n ") + encode(value))
            file.write(b"\n]")

        file.write(f'{{"format": "{FORMAT}", "version": {workload_version(workload)},\n'.encode())
        file.write(f'"substrate": {{"coordinates": "{substrate.coordinates}",'.encode())
        rows("nodes", substrate.nodes)
        file.write(b",")
        rows("links", substrate.links)
        for key in ("groups", "group_details", "units"):
            if (value := getattr(substrate, key)) != getattr(Substrate((), ()), key):
                file.write(f',\n"{key}": '.encode() + encode(value))
        file.write(b"},")
        rows("requests", workload.requests)
        file.write(b",")
        rows("failures", workload.failures)
        if workload.traffic:
            file.write(b",")
            rows("traffic", workload.traffic)
        if workload.traffic_directions is not None:
            file.write(b',\n"traffic_directions": ' + encode(workload.traffic_directions))
        file.write(b',\n"economics": ' + encode(workload.economics) + b"}\n")
