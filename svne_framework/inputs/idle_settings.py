"""Names the settings that turn out to change nothing in a workload.

Those that cannot go with an input at all are refused earlier, when the files are joined.
"""

import os
from collections.abc import Iterator

from ..model import Workload
from ..model.notes import IdleSetting
from ..readers import Dataset
from .complete import Completed

# The format whose reader takes a table of nodes beside its file.
LINK_TABLE = "csv"


def idle_settings(completed: Completed) -> list[str]:
    """Return a note for each setting that had no effect on the `completed` workload."""
    return [
        *_of_substrate(completed),
        *_of_chains(completed),
        *_of_groups(completed),
        *_of_rates(completed),
        *_of_economics(completed),
    ]


def _of_substrate(completed: Completed) -> Iterator[IdleSetting]:
    base = completed.blueprint.base
    settings = completed.blueprint.settings
    wanted = settings.scenario().substrate
    drawn = {entry.what for entry in completed.drawn}
    keys = {kind: f"substrate.resources.{kind}" for kind in wanted.resources}
    for kind in ("cpu", "bandwidth"):
        if f"substrate.{kind}" in settings.given:
            keys[kind] = f"substrate.{kind}"
    for kind, key in keys.items():
        if kind not in drawn:
            yield IdleSetting(key, "the file gives every value, and a setting only fills gaps")
    takes_nodes = completed.blueprint.format == LINK_TABLE or os.path.isdir(
        completed.blueprint.name
    )
    if wanted.node_table and not takes_nodes:
        yield IdleSetting("substrate.node_table", "only a table of links takes a table of nodes")
    if wanted.parallel == "merge" and isinstance(base, Workload):
        yield IdleSetting("substrate.parallel", "a workload file keeps its circuits as they are")
    elif wanted.parallel == "merge" and not _has_parallel_circuits(base):
        yield IdleSetting("substrate.parallel", "the network has no parallel circuits")


def _has_parallel_circuits(base: Workload | Dataset | None) -> bool:
    if not isinstance(base, Dataset):
        return False
    pairs = [frozenset((link.source, link.target)) for link in base.topology.links()]
    return len(set(pairs)) < len(pairs)


def _of_chains(completed: Completed) -> Iterator[IdleSetting]:
    settings = completed.blueprint.settings
    wanted = settings.scenario().requests
    causes = {}
    if not wanted.chains:
        for key in ("functions", "chain_stretch", "chain_delay"):
            causes[key] = "no chain is drawn without requests.chains"
    elif wanted.chain_delay:
        causes["chain_stretch"] = "requests.chain_delay gives the chains' bounds"
    if wanted.chains == 1:
        for key in ("nodes", "link_probability", "max_distance"):
            causes[key] = "every request is a chain, whose length requests.functions sets"
    for key, cause in causes.items():
        if f"requests.{key}" in settings.given:
            yield IdleSetting(f"requests.{key}", cause)


def _of_groups(completed: Completed) -> Iterator[IdleSetting]:
    blueprint = completed.blueprint
    given = blueprint.settings.given
    wanted = blueprint.settings.scenario().failures
    base = blueprint.base
    has_own_groups = bool(blueprint.groups or blueprint.own_groups)
    if isinstance(base, Dataset):
        has_own_groups |= bool(base.topology.groups() or base.topology.group_details)
    elif base is not None:
        has_own_groups |= bool(base.substrate.groups or base.substrate.group_details)
    if blueprint.layers is not None:
        has_own_groups |= bool(blueprint.layers.routes)
    if has_own_groups:
        for key in ("failures.group_size", "failures.known_groups"):
            if given.get(key):
                yield IdleSetting(key, "the files give the risk groups, so none is drawn")
    elif "failures.group_size" in given and not wanted.group_share and not wanted.known_groups:
        yield IdleSetting("failures.group_size", "no group fails while failures.group_share is 0")


def _of_rates(completed: Completed) -> Iterator[IdleSetting]:
    settings = completed.blueprint.settings
    wanted = settings.scenario().failures
    if not settings.under("failures"):
        return
    rated = completed.rated
    links = rated.links
    if not links or any(link.mtbf is None or link.mttr is None for link in links):
        return
    keys = ["failures.spread", "failures.by_length"]
    nodes_fail = wanted.node_share or any(node.mtbf for node in rated.nodes)
    groups_fail = wanted.group_share or any(group.mtbf for group in rated.group_details.values())
    if not nodes_fail and not groups_fail and not wanted.domain_share:
        keys.append("failures.repair_time")
    for key in keys:
        if key in settings.given:
            yield IdleSetting(key, "every link has an mtbf and an mttr of its own")


def _of_economics(completed: Completed) -> Iterator[IdleSetting]:
    wanted = completed.blueprint.settings.scenario().economics
    requests = completed.workload.requests
    # Drawn requests take their classes from the setting.
    if completed.blueprint.has_requests:
        for name in wanted.service_classes:
            if all(request.service_class != name for request in requests):
                yield IdleSetting(f"economics.service_classes.{name}", "no request has this class")
    for kind in wanted.resource_prices:
        if all(kind not in request.resources for request in requests):
            yield IdleSetting(f"economics.resource_prices.{kind}", "no request needs this resource")
