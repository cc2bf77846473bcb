"""Stage 5: what was joined and drawn must be a valid workload."""

from collections.abc import Iterable

from ..model import Failure, Workload
from ..model.errors import InputError
from ..model.values import LinkName
from .complete import Completed
from .scenario import as_file_names
from .validation import check_workload


def check(completed: Completed) -> Completed:
    """Check the parts of a workload that no earlier stage could, and return it unchanged.

    A workload file was checked as it was read, and what is drawn alone is valid by construction.

    Raises:
        InputError: If the workload is not valid.
    """
    blueprint = completed.blueprint
    if blueprint.base is None:
        _check_drawn_links(completed)
    if blueprint.requests is not None:
        named = blueprint.settings.scenario().requests
        files = [*as_file_names(named.file), *as_file_names(named.traffic), blueprint.name]
        check_workload(completed.workload, files[0])
    elif blueprint.has_requests and not isinstance(blueprint.base, Workload):
        check_workload(completed.workload, blueprint.name)
    return completed


def _check_drawn_links(completed: Completed) -> None:
    """Check the tables' links, which were looked up before the random graph was drawn."""
    blueprint = completed.blueprint
    scenario = blueprint.settings.scenario()
    links_by_file = [
        (scenario.failures.log, _links_of(blueprint.log or ())),
        (scenario.failures.groups, _links_of(blueprint.groups.values())),
        (scenario.failures.rates, [link for link, _ in blueprint.rates.links]),
        (scenario.substrate.groups, _links_of(blueprint.own_groups.values())),
    ]
    drawn = {(link.source, link.target) for link in completed.workload.substrate.links}
    for file, links in links_by_file:
        for link in links:
            if link not in drawn:
                raise InputError(f"{file}: the drawn substrate has no link {'–'.join(link)}")


def _links_of(failures: Iterable[Failure]) -> list[LinkName]:
    return [link for failure in failures for link in failure.links]
