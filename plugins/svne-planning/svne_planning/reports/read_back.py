"""Reads tables back before they are delivered, so that they never hold another network."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import astuple, replace

from svne_framework import InputError, Substrate, SubstrateLink, SubstrateNode, batch

from ..inputs.reading import DEFAULT_POLICY
from .network_tables import Tables
from .table_files import is_workbook_name, save_tables

# A table rounds its amounts to far less than this share.
SAME_AMOUNT = 1e-12
# With a request of its own, reading a network draws none.
IDLE_REQUEST = '{"requests": [{"id": "idle", "nodes": [{"id": "node"}]}]}'


def read_back(tables: Tables, path: Path) -> Substrate:
    """Return the network that these tables give, if they are saved in the format of `path`.

    Raises:
        InputError: If they cannot be read.
    """
    with tempfile.TemporaryDirectory() as folder:
        trial = Path(folder, "network.xlsx" if is_workbook_name(path) else "network.csv")
        requests = Path(folder, "requests.json")
        requests.write_text(IDLE_REQUEST, encoding="utf-8")
        try:
            save_tables(tables, trial)
            job = batch.plan(
                trial, [DEFAULT_POLICY], [0], settings={"requests.file": str(requests)}
            )[0]
            return job.build(failures=False, quiet=True).workload.substrate
        except InputError as error:
            cause = str(error).replace(str(trial.with_suffix("")), path.stem)
            raise InputError(f"it would not read back ({cause})") from None


def first_difference(wanted: Substrate, found: Substrate) -> str | None:
    """Name the first site, link or risk group that is not found as it is wanted, if any.

    The sites' CPU is not compared.
    """
    return next(_differences(wanted, found), None)


def has_same_cpu(wanted: Substrate, found: Substrate) -> bool:
    """Tell whether the sites of the two networks have the same CPU, one by one."""
    return _is_same([node.cpu for node in wanted.nodes], [node.cpu for node in found.nodes])


def _differences(wanted: Substrate, found: Substrate) -> Iterator[str]:
    sites = {node.id: _site_values(node) for node in found.nodes}
    for node in wanted.nodes:
        if not _is_same(_site_values(node), sites.get(node.id)):
            yield f"the site {node.id!r}"
    links = {_link_key(link): _link_values(link) for link in found.links}
    for link in wanted.links:
        if not _is_same(_link_values(link), links.get(_link_key(link))):
            yield f"the link from {link.source!r} to {link.target!r}"
    groups = _groups(found)
    for name, group in _groups(wanted).items():
        if not _is_same(group, groups.pop(name, None)):
            yield f"the risk group {name!r}"
    if groups or len(found.nodes) != len(wanted.nodes) or len(found.links) != len(wanted.links):
        yield "its sites, links and risk groups"


def _site_values(node: SubstrateNode) -> tuple[object, ...]:
    resources = sorted(node.resources.items())
    return node.name or node.id, node.location, resources, node.mtbf, node.mttr


def _link_key(link: SubstrateLink) -> tuple[str, str, str | None]:
    return link.source, link.target, link.id


def _link_values(link: SubstrateLink) -> tuple[object, ...]:
    rest = replace(link, bandwidth_by_direction=None, metric_by_direction=None)
    return link.capacities, link.metrics, astuple(rest)


def _groups(substrate: Substrate) -> dict[str, tuple[object, ...]]:
    """Return the members and the rates of each group that has a member."""
    keys: dict[str | frozenset[str], set[tuple[str, str, str | None]]] = {}
    for link in substrate.links:
        keys.setdefault(frozenset((link.source, link.target)), set()).add(_link_key(link))
        if link.id is not None:
            keys[link.id] = {_link_key(link)}
    groups: dict[str, tuple[object, ...]] = {}
    for name in substrate.groups | substrate.group_details:
        members: set[object] = set()
        for member in substrate.groups.get(name, ()):
            members |= keys[member if isinstance(member, str) else frozenset(member)]
        rates: tuple[float | None, ...] = (None, None)
        if details := substrate.group_details.get(name):
            members.update(details.nodes)
            rates = details.mtbf, details.mttr
        if members:
            groups[name] = members, rates
    return groups


def _is_same(wanted: object, found: object) -> bool:
    if isinstance(wanted, tuple | list) and isinstance(found, tuple | list):
        return len(wanted) == len(found) and all(map(_is_same, wanted, found))
    if isinstance(wanted, int | float) and isinstance(found, int | float):
        return math.isclose(wanted, found, rel_tol=SAME_AMOUNT)
    return wanted == found
