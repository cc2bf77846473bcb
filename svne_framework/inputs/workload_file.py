"""The workload file. It is written in the first version that holds the workload."""

import os
from typing import Any, Literal

import msgspec
from msgspec.structs import replace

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
from .integer_ids import convert_with_ids
from .validation import check_workload

FORMAT = "svne-workload"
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
    """Read and check the workload file `source`.

    Raises:
        InputError: If it is no valid workload, or is of a later version.
    """
    stored = _decode(source)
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


def _decode(source: Source) -> WorkloadFile:
    try:
        stored = msgspec.json.decode(source.text, type=WorkloadFile)
    except (ValueError, msgspec.MsgspecError, RecursionError):
        return _decode_leniently(source)
    if stored.version not in VERSIONS:
        return _decode_leniently(source)
    if len(source.text) <= HAND_WRITTEN_CHARACTERS:
        source.json()  # only to refuse a repeated key
    return stored


def _decode_leniently(source: Source) -> WorkloadFile:
    """Take the slow way, which accepts integer ids and explains what else is wrong."""
    document = source.json()
    version = document.get("version", 1) if isinstance(document, dict) else 1
    if version not in VERSIONS:
        cause = f"this release reads versions 1 to {VERSIONS[-1]}, not {version!r}"
        raise source.error(None, cause)
    return convert_with_ids(document, WorkloadFile, source.name)


def checked(workload: Workload, name: str = "the workload") -> Workload:
    """Return a `workload` that was built in Python, after the checks that a file gets.

    Raises:
        InputError: If it is not valid. The message begins with the `name`.
    """
    # msgspec checks types and ranges when it builds a value, and not when Python does.
    document = msgspec.to_builtins(workload, enc_hook=_from_numpy)
    workload = convert_with_ids(document, Workload, name)
    check_workload(workload, name)
    return _without_stale_directions(workload)


def _from_numpy(value: Any) -> Any:
    return value.tolist()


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
    """Write a workload as JSON, with a line for each node, link, request and failure.

    Args:
        workload: The workload.
        path: The file, which appears whole or not at all. A name that ends in `.gz` is packed.

    Raises:
        InputError: If the file cannot be written.
    """
    encode = msgspec.json.Encoder(enc_hook=_from_numpy).encode
    substrate = _without_stale_directions(workload).substrate
    defaults = Substrate((), ())
    with write_whole(path) as file:

        def write_rows(key: str, values: tuple[Value, ...]) -> None:
            file.write(f',\n"{key}": ['.encode())
            separator = b"\n "
            for value in values:
                file.write(separator + encode(value))
                separator = b",\n "
            file.write(b"\n]")

        def write_value(key: str, value: object) -> None:
            file.write(f',\n"{key}": '.encode() + encode(value))

        file.write(f'{{"format": "{FORMAT}", "version": {workload_version(workload)},\n'.encode())
        file.write(f'"substrate": {{"coordinates": "{substrate.coordinates}"'.encode())
        write_rows("nodes", substrate.nodes)
        write_rows("links", substrate.links)
        for key in ("groups", "group_details", "units", "lower"):
            if getattr(substrate, key) != getattr(defaults, key):
                write_value(key, getattr(substrate, key))
        if substrate.risks is not None:
            write_rows("risks", substrate.risks)
        file.write(b"}")
        write_rows("requests", workload.requests)
        write_rows("failures", workload.failures)
        if workload.traffic:
            write_rows("traffic", workload.traffic)
        if workload.traffic_directions is not None:
            write_value("traffic_directions", workload.traffic_directions)
        write_value("economics", workload.economics)
        file.write(b"}\n")
