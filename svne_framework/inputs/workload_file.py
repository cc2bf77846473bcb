"""The workload file, version 1."""

import os
from typing import Any, Literal

import msgspec

from ..files.documents import convert
from ..files.output import write_whole
from ..model import Economics, Failure, Request, Substrate, Workload
from ..model.values import Value
from ..readers import Source
from .validation import check_workload

FORMAT, VERSION = "svne-workload", 1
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


def read_workload(source: Source) -> Workload:
    """Read and check a workload file."""
    stored = None
    if len(source.text) > HAND_WRITTEN_CHARACTERS:
        try:
            stored = msgspec.json.decode(source.text, type=WorkloadFile)
        except (msgspec.MsgspecError, RecursionError):
            stored = None  # the careful route below accepts more, and explains the rest
    if stored is None or stored.version != VERSION:
        document = source.json()
        version = document.get("version", VERSION) if isinstance(document, dict) else VERSION
        if version != VERSION:
            raise source.error(None, f"this release reads version {VERSION}, not {version!r}")
        stored = convert(ids_as_text(document), WorkloadFile, source.name)
    workload = Workload(stored.substrate, stored.requests, stored.failures, stored.economics)
    check_workload(workload, source.name)
    return workload


def checked(workload: Workload, name: str = "the workload") -> Workload:
    """A workload that was built in Python, after the checks that a file gets."""
    document = msgspec.to_builtins(workload, enc_hook=lambda value: value.tolist())
    workload = convert(ids_as_text(document), Workload, name)
    check_workload(workload, name)
    return workload


def ids_as_text(value: Any, is_id: bool = False) -> Any:
    """A document in which every integer that stands for an id has become its string."""
    if isinstance(value, dict):
        return {key: ids_as_text(item, key in ID_KEYS) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [ids_as_text(item, is_id) for item in value]
    return str(value) if is_id and type(value) is int else value


def save(workload: Workload, path: str | os.PathLike[str]) -> None:
    """Write a workload as JSON, a line for each node, link, request and failure.

    A name ending in `.gz` is packed. The file appears whole or not at all.
    """
    encode = msgspec.json.Encoder(enc_hook=lambda value: value.tolist()).encode
    substrate = workload.substrate
    with write_whole(path) as file:

        def rows(key: str, values: tuple[Value, ...]) -> None:
            file.write(f'\n"{key}": ['.encode())
            for position, value in enumerate(values):
                file.write((b",\n " if position else b"\n ") + encode(value))
            file.write(b"\n]")

        file.write(f'{{"format": "{FORMAT}", "version": {VERSION},\n'.encode())
        file.write(f'"substrate": {{"coordinates": "{substrate.coordinates}",'.encode())
        rows("nodes", substrate.nodes)
        file.write(b",")
        rows("links", substrate.links)
        file.write(b"},")
        rows("requests", workload.requests)
        file.write(b",")
        rows("failures", workload.failures)
        file.write(b',\n"economics": ' + encode(workload.economics) + b"}\n")
